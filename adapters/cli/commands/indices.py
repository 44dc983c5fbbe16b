"""kijun indices"""

from pathlib import Path

from .. import terminal
from ..options import ASKING, Asking


def indices(*, asking: Asking = ASKING) -> int:
    """The launched indices with their last levels, then the other built-in definitions.

    Examples:
        kijun indices
    """
    # A newcomer asks this before there is any book.
    if asking.book == ASKING.book and not Path(asking.book).exists():
        from ...book import Book  # slow to load

        terminal.note(f"there is no book at {asking.book} yet, so none is launched")
        with Book.open(":memory:", cache=False) as book:
            return asking.show(book.indices())
    with asking.open() as book:
        return asking.show(book.indices(known_at=asking.known_at))
