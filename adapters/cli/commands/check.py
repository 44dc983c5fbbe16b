"""kijun check"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from .. import output, terminal
from ..options import ASKING, Asking, End, Start

if TYPE_CHECKING:
    from ....projections.check import Fault


def check(*, start: Start = None, end: End = None, asking: Asking = ASKING) -> int:
    """List likely faults in the data, the worst first. Exits 1 if any is serious.

    Each has its effect on every index in basis points, and a line for `kijun import` that would mend it.

    Examples:
        kijun check
        kijun check --from 2026-05-01 --format csv
    """
    with asking.open() as book:
        table = book.check(start=start, end=end, known_at=asking.known_at)
    if asking.format != "table":
        return asking.show(table)
    with output.destination(asking.output) as stream:
        output.write(stream, (terminal.printable(line) + "\n" for fault in table for line in _lines(fault)))
    for text in table.notes:
        terminal.note(text)
    for text in table.warnings:
        terminal.warn(text)
    return 0 if table.ok else 1


def _lines(fault: "Fault") -> Iterator[str]:
    """A few lines a fault, since its words and its mend are too long for columns."""
    heading = [str(fault.date), fault.code, fault.kind.replace("_", " "), fault.serious and "SERIOUS"]
    yield "  ".join(part for part in (*heading, fault.effects and f"{fault.effects} bp") if part)
    yield f"    {fault.detail}"
    if fault.mend:
        yield f"    {fault.mend}"
