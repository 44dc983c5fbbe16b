"""kijun report"""

import sys
from typing import Annotated

from cyclopts import Parameter

from .. import terminal
from ..options import READING, End, Index, KnownAt, Output, Reading, Start
from ..output import destination


def report(
    index: Index,
    /,
    *,
    start: Start = None,
    end: End = None,
    whatif: Annotated[
        str | None, Parameter(metavar="FILE", help="A what-if to lay over the actual levels.")
    ] = None,
    output: Output = None,
    known_at: KnownAt = None,
    reading: Reading = READING,
) -> int:
    """The audit page for a period, as one HTML file that names the position and head it was made from.

    At a terminal and without --output, the file is INDEX-FIRST-LAST.html. The book is audited on the way,
    and the exit status is 1 if that fails.

    Examples:
        kijun report topix --output topix.html
        kijun report topix --from 2026-05-01 --to 2026-05-29 --known-at 2026-06-01
        kijun report high-dividend-40 --whatif cap.toml --output cap.html
    """
    from ....domain.whatif import read_edits  # slow to load
    from ...readers.toml_files import read_toml_and_text
    from ...report import gather, markup

    edits = None if whatif is None else read_toml_and_text(whatif)
    if edits:
        # Its faults are named with its file, and before any replay.
        read_edits(edits[0], whatif)
    with reading.open() as book:
        found = gather(book, index, start=start, end=end, whatif=edits, known_at=known_at)
    if output is None and sys.stdout.isatty():
        output = f"{found['index']}-{found['first']}-{found['last']}{'-whatif' * bool(edits)}.html"
    text, head, audit = markup(found), found["answers"]["head"], found["answers"]["audit"]
    with destination(output) as stream:
        stream.write(text)
    size = f"{len(text.encode()) / 1e6:.1f} MB"
    terminal.note(
        f"wrote {output or 'the report'} ({size}) at position {head['position']}, head {head['hash']}"
    )
    if not audit["ok"]:
        terminal.warn(f"the audit fails, and the report says so: {audit['failure']['cause']}")
    return 0 if audit["ok"] else 1
