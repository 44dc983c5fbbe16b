"""Each job: its sides, and the targets that their figures are held to."""

import shutil
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

from attrs import evolve

from ...adapters.book import Book
from .daily import EVES
from .inputs import ARRAYS, BOOK, CSV, Inputs
from .measuring import Bench, Side
from .targets import MEGABYTE, Result, judged, ratio

Results = Iterator[Result]

_MONTHS_ASKED = 12
# A close and a traded value, each a key of 4 bytes and a number of 8.
_BYTES_A_PRICE = 24


def one_index(bench: Bench, inputs: Inputs) -> Results:
    arrays = (inputs.plain / ARRAYS,)
    ours, loop, beacon, vectorbt = bench.measure(
        Side("one index", "ours:one_index", (inputs.plain / BOOK,)),
        Side("Decimal loop", "theirs:decimal_loop", arrays),
        Side("py-beacon", "theirs:beacon", arrays, needs_peers=True),
        Side("vectorbt", "theirs:vectorbt", arrays, needs_peers=True),
    )
    yield ratio(ours, loop, most=2, same_job=True, what="one index / Decimal loop")
    yield ratio(beacon, ours, least=10, same_job=True, what="py-beacon / one index")
    yield ratio(vectorbt, ours, least=5, same_job=True, what="vectorbt / one index")
    yield ratio(beacon, ours, "peak", least=4, what="py-beacon / one index")
    yield ratio(vectorbt, ours, "peak", least=4, what="vectorbt / one index")


def cold(bench: Bench, inputs: Inputs) -> Results:
    ours, pandas, first = bench.measure(
        _cold(inputs),
        Side("pandas", "theirs:pandas_index", (inputs.closes / CSV,), needs_peers=True),
        Side("first question", "ours:first_question", (inputs.market / BOOK,)),
    )
    assert ours
    yield ratio(ours, pandas, most=1, what="cold replay / pandas")
    yield judged("cold replay, MB", ours.peak / MEGABYTE, most=500)
    yield ratio(first, ours, same_job=True, what="first question / cold replay")


def importing(bench: Bench, inputs: Inputs) -> Results:
    csv = inputs.closes / CSV
    with tempfile.TemporaryDirectory(dir=bench.folder) as scratch:
        ours, polars = bench.measure(
            Side("import", "ours:import_csv", (csv, Path(scratch, BOOK)), before=partial(_empty, scratch)),
            Side("read_csv", "theirs:polars_read", (csv,)),
        )
    assert ours
    yield ratio(ours, polars, most=4, same_job=True, what="import / read_csv")
    yield ratio(ours, polars, "wall", most=4, what="import / read_csv")
    yield judged("import, MB", ours.peak / MEGABYTE, most=1500)


def questions(bench: Bench, inputs: Inputs) -> Results:
    """Month-ends are the hardest days: the busiest, and the furthest from a snapshot."""
    days = list({(day.year, day.month): day for day in inputs.dates}.values())[-_MONTHS_ASKED:]
    for name in ("constituents", "explain"):
        sides = [Side(f"{name} {day}", f"ours:{name}", (inputs.market / BOOK, day)) for day in days]
        replay, *runs = filter(None, bench.measure(_cold(inputs), *sides))
        runs.sort(key=lambda run: run.cpu)
        bench.runs = [run for run in bench.runs if run not in runs[:-1]]
        yield ratio(replay, runs[-1], least=30, what=f"cold replay / slowest {name}")
        yield judged(f"cold replay / median {name}, CPU", replay.cpu / median(run.cpu for run in runs))


def next_day(bench: Bench, inputs: Inputs) -> Results:
    with tempfile.TemporaryDirectory(dir=bench.folder) as scratch:
        short, long = bench.measure(
            *(
                Side(
                    f"next day, {eve} history",
                    "ours:one_more_day",
                    (Path(scratch, f"{eve}.db"), inputs.daily / f"{eve}.pickle"),
                    before=partial(_copy_with_snapshots, inputs.daily / f"{eve}.db", scratch),
                )
                for eve in EVES
            )
        )
    yield ratio(long, short, most=1.5, what="next day, long / short history")


def audit(bench: Bench, inputs: Inputs) -> Results:
    ours, replay = bench.measure(Side("audit", "ours:audit", (inputs.daily / BOOK,)), _cold(inputs))
    yield ratio(ours, replay, most=3, same_job=True, what="audit / cold replay")


def growth(bench: Bench, inputs: Inputs) -> Results:
    whole, fewer_days, fewer_issues = bench.measure(
        _cold(inputs),
        Side("a tenth of the days", "ours:cold", (inputs.fewer_days / BOOK,)),
        Side("a tenth of the issues", "ours:cold", (inputs.fewer_issues / BOOK,)),
    )
    assert whole and fewer_days
    yield ratio(whole, fewer_days, most=12, what="ten times the days")
    yield ratio(whole, fewer_issues, most=12, what="ten times the issues")
    prices = inputs.issues * (inputs.days - inputs.days // 10) * _BYTES_A_PRICE
    yield judged("memory added / prices added", max(whole.peak - fewer_days.peak, 0) / prices, most=1)


def show_help(bench: Bench, inputs: Inputs) -> Results:
    (run,) = bench.measure(Side("--help", "starting:show_help"))
    assert run
    yield judged(f"heavy modules in --help {' '.join(run.answer)}".strip(), len(run.answer), most=0)


def live(bench: Bench, inputs: Inputs) -> Results:
    arrays = inputs.updates / ARRAYS
    ours, loop = bench.measure(
        Side("live updates", "ours:live", (inputs.market / BOOK, arrays)),
        Side("Decimal updates", "theirs:decimal_updates", (arrays,)),
    )
    yield ratio(loop, ours, least=10, same_job=True, what="Decimal updates / live updates")


def whatif(bench: Bench, inputs: Inputs) -> Results:
    side = Side("what-if", "ours:whatif", (inputs.market / BOOK, inputs.dates[-(inputs.days // 10)]))
    ours, replay = bench.measure(side, _cold(inputs))
    assert replay
    topix = evolve(replay, answer=replay.answer[:1])
    yield ratio(ours, topix, most=0.2, same_job=True, what="what-if / cold replay")


def sweep(bench: Bench, inputs: Inputs) -> Results:
    """A hundred variants at full size."""
    arguments = (inputs.market / BOOK, inputs.dates[-(inputs.days // 10)], max(inputs.days // 25, 4))
    one, two = bench.measure(
        Side("sweep, one worker", "ours:sweep", (*arguments, 1), slow=True),
        Side("sweep, two workers", "ours:sweep", (*arguments, 2), slow=True),
    )
    yield ratio(one, two, "wall", least=1.7, same_job=True, what="sweep, one worker / two")


JOBS: dict[str, Callable[[Bench, Inputs], Results]] = {
    "one-index": one_index,
    "cold": cold,
    "import": importing,
    "questions": questions,
    "next-day": next_day,
    "audit": audit,
    "growth": growth,
    "help": show_help,
    "live": live,
    "whatif": whatif,
    "sweep": sweep,
}


def _cold(inputs: Inputs) -> Side:
    return Side("cold replay", "ours:cold", (inputs.market / BOOK,))


def _empty(folder: str) -> None:
    for file in Path(folder).iterdir():
        file.unlink()


def _copy_with_snapshots(path: Path, folder: str) -> None:
    with Book.open(path) as book:
        book.indices()
    _empty(folder)
    for file in path.parent.glob(f"{path.name}*"):
        shutil.copy(file, folder)
