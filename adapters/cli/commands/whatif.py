"""kijun whatif"""

from typing import Annotated

from cyclopts import Parameter

from .. import comparisons, terminal
from ..options import ASKING, Asking, End, Index, Start, Variant


def whatif(
    file: Annotated[str, Parameter(help="A TOML file of edits: drop, change, add, shock, rules, backtest.")],
    index: Index,
    /,
    *,
    start: Start = None,
    end: End = None,
    variant: Variant = "price",
    save: Annotated[
        str | None, Parameter(metavar="PATH_OR_URL", help="Also keep the what-if as a new book of its own.")
    ] = None,
    asking: Asking = ASKING,
) -> None:
    """An index as it would be if the book's events were edited, beside what it is. The book is not touched.

    Both paths go to standard output. The day on which they part and its cause, the statistics and the
    constituents that differ go to standard error.

    Examples:
        kijun whatif no-alert.toml topix
        kijun whatif cap.toml high-dividend-40 --variant total_return --format csv
        kijun whatif no-alert.toml topix --known-at 2025-11-04 --save no-alert.db
    """
    from ...book.whatifs import load  # slow to load

    # Read once, so that what is saved is what was shown.
    edits = load(file)
    with asking.open() as book:
        compared = book.whatif(edits, index, start=start, end=end, variant=variant, known_at=asking.known_at)
        saved = book.save_whatif(edits, save, known_at=compared.position) if save is not None else None
    comparisons.show(compared, asking.format, asking.output)
    if saved:
        terminal.note(f"saved {saved.entries:,} entries in {save}: {saved.notes[0]}")
