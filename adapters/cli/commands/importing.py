"""kijun import"""

from typing import Annotated

from cyclopts import Parameter

from .. import receipts
from ..options import WRITING, Correct, Reason, Writing


def import_files(
    files: Annotated[list[str], Parameter(name="FILE", help="Files or folders.", json_list=False)],
    /,
    *,
    correct: Correct = False,
    reason: Reason = None,
    dry_run: Annotated[bool, Parameter(help="Say what would be recorded, and record nothing.")] = False,
    writing: Writing = WRITING,
) -> None:
    """Record what files hold, all or nothing. Each is recognised by its content.

    What the book already has is skipped. Give --correct to replace a recorded fact, or to add a late one
    that changes what was published.

    Examples:
        kijun import topixweight_j.csv closes.csv
        kijun import downloads/ --dry-run
        kijun import mended.csv --correct --reason "the vendor's close was wrong"
    """
    with writing.open() as book:
        receipt = book.import_files(*files, correct=correct, reason=reason, dry_run=dry_run)
        receipts.report(book, receipt, dry_run=dry_run)
