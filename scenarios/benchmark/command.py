"""`kijun run benchmark`."""

import sys
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from ...adapters.cli import output, terminal
from ...adapters.cli.options import LOGGING, Logging, whole
from ...domain.errors import Refused, nearest
from ...projections.table import Table
from .inputs import Inputs
from .jobs import JOBS
from .measuring import Bench
from .targets import MEGABYTE, Result, rounded

_ISSUES, _DAYS = 4000, 2500


def benchmark(
    *jobs: Annotated[str, Parameter(help=f"Any of {', '.join(JOBS)}. Default: all.")],
    folder: Annotated[
        Path, Parameter(help="Where inputs and peers are kept for reuse. Default: kijun-benchmark.")
    ] = Path("kijun-benchmark"),
    peers: Annotated[
        bool,
        Parameter(help="Download py-beacon, vectorbt and pandas into the folder, if they are not there."),
    ] = False,
    issues: Annotated[
        int, Parameter(converter=whole, help="The market's size, 100 to 16,000. Default: 4,000.")
    ] = _ISSUES,
    days: Annotated[
        int, Parameter(converter=whole, help="Its business days, 20 to 2,600. Default: 2,500.")
    ] = _DAYS,
    repeats: Annotated[
        int, Parameter(converter=whole, help="Runs of each side, of which the median counts. Default: 3.")
    ] = 3,
    logging: Logging = LOGGING,
) -> int:
    """Measure speed and memory against the targets. Each side of a job runs in a fresh process.

    No side's clock includes starting Python or importing; its peak memory includes both. At full size it
    takes about 20 minutes and 3 GB of disk. Exit status 1 means that two sides gave different answers.

    Examples:
        kijun run benchmark --peers
        kijun run benchmark cold questions --issues 1000 --days 500
    """
    _check(jobs, issues, days, repeats)
    folder.mkdir(parents=True, exist_ok=True)
    bench = Bench(folder.resolve(), repeats, terminal.note)
    inputs = Inputs(bench.folder, issues, days, terminal.note)
    if peers:
        bench.install_peers()
    results, sides = list[Result](), []
    for name in dict.fromkeys(jobs or JOBS):
        bench.runs = []
        results += JOBS[name](bench, inputs)
        sides += [
            (name, r.name, rounded(r.cpu, 3), rounded(r.wall, 3), r.peak // MEGABYTE) for r in bench.runs
        ]
    title = f"{issues:,} issues x {days:,} days"
    notes = () if (issues, days) == (_ISSUES, _DAYS) else ("The targets are set for the default size.",)
    output.show_sections(
        [
            Table(("job", "side", "cpu_seconds", "wall_seconds", "peak_mb"), sides, title=title),
            Table(Result._fields, results, title="Against the targets", notes=notes),
        ],
        (),
        None,
    )
    return int(any(result.agree == "NO" for result in results))


def _check(jobs: tuple[str, ...], issues: int, days: int, repeats: int) -> None:
    checks = [
        *((job in JOBS, f"there is no job {job!r}{nearest(job, JOBS)}") for job in jobs),
        (100 <= issues <= 16_000, "--issues must be from 100 to 16,000"),
        (20 <= days <= 2600, "--days must be from 20 to 2,600"),
        (repeats >= 1, "--repeats must be at least 1"),
        (sys.platform != "win32", "the benchmark measures memory as Linux and macOS report it"),
    ]
    if causes := [cause for fine, cause in checks if not fine]:
        raise Refused(*causes)
