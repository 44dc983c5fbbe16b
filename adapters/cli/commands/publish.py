"""kijun publish"""

from typing import Annotated

from cyclopts import Parameter

from ....domain.errors import Refused
from .. import receipts
from ..options import WRITING, Reason, Writing


def publish(
    *,
    through: Annotated[str, Parameter(metavar="DATE", help="The last day to publish.")],
    restate: Annotated[bool, Parameter(help="Also restate days that were once fixed forward.")] = False,
    fix_forward: Annotated[bool, Parameter(help="Leave corrected days as they were published.")] = False,
    force: Annotated[bool, Parameter(help="Go on in spite of serious faults. Needs --reason.")] = False,
    reason: Reason = None,
    writing: Writing = WRITING,
) -> None:
    """Record the reviews then due, and every index's levels for each day not yet published.

    Days that corrections have moved since the last publication are restated, unless you fix forward.
    A serious fault in the new days, as `kijun check` lists them, stops it.

    Examples:
        kijun publish --through 2026-05-29
        kijun publish --through 2026-06-01 --fix-forward --reason "under a basis point"
    """
    if restate and fix_forward:
        raise Refused("choose one of --restate and --fix-forward")
    with writing.open_existing() as book:
        receipt = book.publish(
            through, restate=restate if restate or fix_forward else None, force=force, reason=reason
        )
        receipts.report(book, receipt)
