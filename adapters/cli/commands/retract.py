"""kijun retract"""

from typing import Annotated

from cyclopts import Parameter

from .. import receipts
from ..options import WRITING, Writing, whole


def retract(
    position: Annotated[int, Parameter(converter=whole, help="The entry, as `kijun log` numbers it.")],
    /,
    *,
    reason: Annotated[str, Parameter(metavar="TEXT", help="Why, for the record.")],
    writing: Writing = WRITING,
) -> None:
    """Record that an entry no longer counts. The entry itself stays, as does every earlier answer.

    Examples:
        kijun retract 7 --reason "the split was called off"
    """
    with writing.open_existing() as book:
        receipts.report(book, book.retract(position, reason=reason))
