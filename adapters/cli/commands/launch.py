"""kijun launch"""

import re
from typing import Annotated

from cyclopts import Parameter

from .. import receipts, terminal
from ..options import WRITING, Correct, Index, On, Reason, Writing


def launch(
    index: Index,
    /,
    *,
    on: On,
    level: Annotated[
        str | None, Parameter(metavar="X", help="Its level then, by default its base value.")
    ] = None,
    total_return: Annotated[
        str | None, Parameter(metavar="X", help="Its total return level then, by default --level.")
    ] = None,
    members: Annotated[
        list[str] | None,
        Parameter(metavar="CODES", help="Its first constituents.", consume_multiple=True, json_list=False),
    ] = None,
    holdings: Annotated[
        str | None, Parameter(metavar="FILE", help="Its index shares: a code,shares table or a fund's file.")
    ] = None,
    definition: Annotated[str | None, Parameter(metavar="FILE", help="Your own index, in TOML.")] = None,
    correct: Correct = False,
    reason: Reason = None,
    writing: Writing = WRITING,
) -> None:
    """Start an index at a day's close.

    Examples:
        kijun launch topix --on 2026-04-30 --level 3727.21
        kijun launch high-dividend-40 --on 2026-04-30 --holdings fund.csv
        kijun launch growth-core --on 2026-04-30 --members 1001,1002,130A
        kijun launch banks --on 2026-04-30 --definition banks.toml
    """
    codes = None if members is None else re.findall(r"[^\s,、，]+", " ".join(members))
    with writing.open() as book:
        receipt = book.launch(
            index,
            on,
            level=level,
            total_return=total_return,
            members=codes,
            holdings=holdings,
            definition=definition,
            correct=correct,
            reason=reason,
        )
        receipts.report(book, receipt)
    if level is None and receipt.entries:
        terminal.note(
            f"{index} starts at its base value. To follow a published series, "
            "launch it again with that day's --level, --correct and a --reason"
        )
