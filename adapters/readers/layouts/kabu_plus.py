"""kabu+'s daily file of every issue's prices."""

import numpy as np

from ....domain.calendar import Calendar
from ....domain.errors import counted
from ....domain.numbers import MAX_TRADED_VALUE
from ..header import DATE, Header
from ..prices import PLACES, Prices
from ..table import Table
from .long_closes import keep, price_units

_ELSEWHERE = ("名証", "札証", "福証")


def recognises(header: Header) -> bool:
    return header.has("sc") and header.has("株価") and header.has(*DATE)


def read(table: Table, calendar: Calendar) -> None:
    findings = table.findings
    findings.format, findings.lenient = "kabu+ prices", True
    _skip(table, [code.lstrip("0") in ("1", "2") for code in table.column("sc").texts()], "of index levels")
    markets = table.optional("市場").texts()
    _skip(table, [market.startswith(_ELSEWHERE) for market in markets], "of other exchanges")
    # An issue that has not traded may have no time either.
    table.keep(np.array([bool(price) for price in table.column("株価").texts()], np.bool_))
    fields = {"closes": price_units(table.column("株価"))}
    if table.header.has("売買代金千円"):
        thousands = table.column("売買代金千円")
        fields["traded_value"] = thousands.units(PLACES["traded_value"] + 3, MAX_TRADED_VALUE // 1000)
    keep(findings, Prices(table.column(*DATE).days(), table.column("sc").keys(), table.lines, fields))


def _skip(table: Table, rows: list[bool], what: str) -> None:
    if any(rows):
        table.findings.note(f"skipped {counted(sum(rows), 'row')} {what}")
        table.keep(~np.array(rows))
