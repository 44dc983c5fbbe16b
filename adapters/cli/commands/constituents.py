"""kijun constituents"""

from ..options import ASKING, Asking, Index, On


def constituents(index: Index, /, *, on: On, asking: Asking = ASKING) -> int:
    """What an index holds at a day's close, the heaviest first.

    Examples:
        kijun constituents topix --on 2026-05-29
        kijun constituents topix --on 2026-05-29 --format csv --output topix.csv
    """
    with asking.open() as book:
        return asking.show(book.constituents(index, on, known_at=asking.known_at))
