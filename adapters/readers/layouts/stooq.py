"""stooq's closes, which are adjusted. A flattened yfinance download has the same six columns."""

import re

from ....domain.calendar import Calendar
from ..adjusted_closes import refuse_if_dividends_are_out
from ..header import Header
from ..table import Table
from .long_closes import keep, keep_adjusted, rows, without_padding

_BARS = {"date", "open", "high", "low", "close", "volume"}
_FILE_NAME = re.compile(r"\d[._]jp(?:_[dwmqy])?\.[^/\\]*$", re.IGNORECASE)


def _is_stooq(header: Header) -> bool:
    named = set(header.names) - {""} == _BARS and bool(_FILE_NAME.search(header.file_name))
    return named or {"data", "zamkniecie"} <= set(header.names) or {"per", "openint"} <= set(header.names)


def recognises(header: Header) -> bool:
    return _is_stooq(header) or set(header.names) - {""} == _BARS


def read(table: Table, calendar: Calendar) -> None:
    findings, is_stooq = table.findings, _is_stooq(table.header)
    findings.format, findings.lenient = "stooq closes" if is_stooq else "closes by issue", is_stooq
    prices = without_padding(findings, rows(table), calendar)
    refuse_if_dividends_are_out(prices)
    # Anybody's file may have these six columns, so only closes off the ticks show that it is adjusted.
    if is_stooq or prices.off_tick().any():
        keep_adjusted(findings, prices)
    else:
        keep(findings, prices)
