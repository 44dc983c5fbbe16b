"""kijun adjustments"""

from ..options import ASKING, Asking, End, Index, Start, Variant


def adjustments(
    index: Index,
    /,
    *,
    start: Start = None,
    end: End = None,
    variant: Variant = "price",
    asking: Asking = ASKING,
) -> int:
    """Every change of an index's divisor, issue by issue, with its cause and the entries behind it.

    The total return variants also list dividends and true-ups.

    Examples:
        kijun adjustments topix
        kijun adjustments topix --from 2026-05-01 --variant total_return --format csv
    """
    with asking.open() as book:
        return asking.show(
            book.adjustments(index, start=start, end=end, variant=variant, known_at=asking.known_at)
        )
