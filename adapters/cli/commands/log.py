"""kijun log"""

from typing import Annotated

from cyclopts import Parameter

from ..options import ASKING, Asking, End, Start, whole


def log(
    *,
    after: Annotated[
        int | None, Parameter(metavar="POSITION", converter=whole, help="Only entries after this one.")
    ] = None,
    limit: Annotated[
        int | None,
        Parameter(metavar="N", converter=whole, help="At most N: the first with --after, and else the last."),
    ] = None,
    type: Annotated[str | None, Parameter(metavar="TYPE", help="Only events of this type.")] = None,
    code: Annotated[str | None, Parameter(metavar="CODE", help="Only events about this issue.")] = None,
    start: Start = None,
    end: End = None,
    asking: Asking = ASKING,
) -> int:
    """The journal in brief: who recorded what, when and why. --from and --to go by the event's date.

    Examples:
        kijun log --limit 20
        kijun log --type split --from 2026-05-01
        kijun log --code 1001 --format json
    """
    with asking.open() as book:
        table = book.log(
            after=after, limit=limit, type=type, code=code, start=start, end=end, known_at=asking.known_at
        )
    return asking.show(table)
