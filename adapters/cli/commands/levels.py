"""kijun levels"""

from typing import Annotated

from cyclopts import Parameter

from ..options import ASKING, Asking, End, Index, Start


def levels(
    index: Index,
    /,
    *,
    start: Start = None,
    end: End = None,
    as_published: Annotated[bool, Parameter(help="The record, instead of today's calculation.")] = False,
    asking: Asking = ASKING,
) -> int:
    """An index's price, total return and net total return levels, with its market value and divisor.

    Where an input is missing from some day on, the levels up to that day come before the error.

    Examples:
        kijun levels topix
        kijun levels topix --from 2026-05-01 --to 2026-05-29 --format csv
        kijun levels topix --as-published --known-at 2026-05-08T16:00+09:00
    """
    from ....projections.levels import Stopped  # slow to load

    with asking.open() as book:
        try:
            table = book.levels(
                index, start=start, end=end, as_published=as_published, known_at=asking.known_at
            )
        except Stopped as stopped:
            if stopped.levels:
                asking.show(stopped.levels)
            raise
    return asking.show(table)
