"""Holdings: a tracking fund's daily file, or a plain table of code and shares."""

import datetime as dt
from decimal import Decimal

import numpy as np

from ....domain import values
from ....domain.calendar import Calendar
from ....domain.errors import Refused, some
from ....domain.numbers import MAX_SHARES
from ..header import CLOSE, CODE, DATE, Header, folded, looks_like_code
from ..prices import Prices
from ..table import Table
from .long_closes import keep, price_units

_SHARES = (
    "indexshares",
    "shares",
    "sharesamount",
    "株数",
    "保有株数",
    "株式数",
    "数量",
    "quantity",
    "holdings",
)
_DERIVATIVE_EXCHANGES = ("ose", "xose", "cme", "xcme", "sgx", "xses")


def recognises(header: Header) -> bool:
    return header.has(*CODE) and header.has(*_SHARES)


def read(table: Table, calendar: Calendar) -> None:
    """Importing a fund's file records its prices, which are the closes before the fund date."""
    findings, fund_date = table.findings, _fund_date(table.header)
    findings.format = "fund holdings"
    if fund_date is None or not table.header.has("stockprice", *CLOSE):
        raise Refused(
            "it is a table of holdings, which start an index: use `kijun launch INDEX --holdings FILE`"
        )
    _keep_issues(table)
    day = calendar.plus(fund_date, -1)
    closes = price_units(table.column("stockprice", *CLOSE))
    days = np.full(len(closes), day.toordinal(), np.int32)
    keep(findings, Prices(days, table.column(*CODE).keys(), table.lines, {"closes": closes}))
    findings.note(f"recorded its prices as the closes of {day}; `kijun launch --holdings` takes its shares")


def shares(table: Table) -> dict[str, Decimal]:
    findings = table.findings
    if table.header.has("isin"):
        _keep_issues(table)
    if len(days := set(table.optional(*DATE).texts())) > 1:
        raise Refused(f"it has holdings for {len(days)} dates: keep the rows of one")
    counts = table.column(*_SHARES).numbers(values.within(0, MAX_SHARES), required=True)
    found: dict[str, Decimal] = {}
    lines: dict[str, int] = {}
    for code, count, line in zip(table.column(*CODE).codes(), counts, table.lines.tolist(), strict=True):
        if code and count is not None:
            if lines.setdefault(code, line) != line:
                findings.refuse(f"{code} is on line {lines[code]} too: give each issue once", line)
            found[code] = count
    if none := [code for code, count in found.items() if not count]:
        findings.note(f"left out {some(none)}, with no shares")
    if len(none) == len(found) and not findings.problems:
        raise Refused("it holds no shares")
    return {code: count for code, count in sorted(found.items()) if count}


def _fund_date(header: Header) -> dt.date | None:
    for names, cells in zip(header.above, header.above[1:], strict=False):
        for name, cell in zip(names, cells, strict=False):
            if folded(name) == "funddate":
                try:
                    return values.date(cell)
                except ValueError as error:
                    raise Refused(f"Fund Date: {error}") from None
    return None


def _keep_issues(table: Table) -> None:
    """Drop a fund's futures, cash, margin and foreign rows."""
    table.body.allows_short_rows = True
    columns = (table.optional(*names).texts() for names in (CODE, ["name"], ["exchange"], ["currency"]))
    kept, others = [], []
    for code, name, exchange, currency in zip(*columns, strict=True):
        is_issue = looks_like_code(code) and folded(exchange) not in _DERIVATIVE_EXCHANGES
        kept.append(is_issue and folded(currency) in ("", "jpy"))
        if not kept[-1]:
            others.append(repr((name or code)[:30]))
    if others:
        table.findings.note(f"skipped rows that are not Tokyo issues: {some(others)}")
        table.keep(np.array(kept))
