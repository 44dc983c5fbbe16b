"""kijun corrections"""

from typing import Annotated

from cyclopts import Parameter

from ..options import ASKING, Asking, End, Start


def corrections(
    index: Annotated[str | None, Parameter(help="One index, instead of all.")] = None,
    /,
    *,
    start: Start = None,
    end: End = None,
    asking: Asking = ASKING,
) -> int:
    """Published levels beside the corrected ones, with the entries that came between.

    Examples:
        kijun corrections
        kijun corrections topix --from 2026-05-01
    """
    with asking.open() as book:
        return asking.show(book.corrections(index, start=start, end=end, known_at=asking.known_at))
