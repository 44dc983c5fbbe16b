"""Closes with a row for each day and issue: plain tables, J-Quants' daily bars, and files of one issue."""

import datetime as dt
import re
from pathlib import PurePath

import numpy as np
from attrs import evolve
from numpy.typing import NDArray

from ....domain.calendar import Calendar
from ....domain.codes import code_of, key_of, read_code
from ....domain.errors import Refused, counted, some
from ....domain.numbers import MAX_PRICE, MAX_TRADED_VALUE
from ..adjustment_factors import FACTOR, record_splits
from ..columns import Column
from ..findings import Findings
from ..header import CLOSE, CODE, DATE, Header
from ..prices import ABSENT, PLACES, Prices
from ..table import Table

THROUGH = "adjustedthrough"
_SPLIT_ADJUSTED = ("adjustmentclose", "adjc")
_DIVIDEND_ADJUSTED = ("adjclose", "adjustedclose", "調整後終値", "終値調整値")
_VALUE = ("tradedvalue", "tradingvalue", "turnovervalue", "va", "売買代金", "売買代金円")
_QUOTE = ("quote", "specialquote", "気配")
_CODE_IN_NAME = re.compile(r"(?<![0-9A-Z])[1-9][0-9A-Z][0-9][0-9A-Z][0-9]?(?![0-9A-Z])")


def _close_names(header: Header) -> tuple[str, ...]:
    return (*CLOSE, "c") if header.has(*CODE) else CLOSE


def recognises(header: Header) -> bool:
    return header.has(*DATE) and header.has(*_close_names(header), *_SPLIT_ADJUSTED, *_DIVIDEND_ADJUSTED)


def read(table: Table, calendar: Calendar) -> None:
    header, findings = table.header, table.findings
    is_jquants = header.has(*FACTOR, *_SPLIT_ADJUSTED)
    findings.format = (
        "J-Quants prices" if is_jquants else "closes" if header.has(*CODE) else "closes by issue"
    )
    findings.lenient = is_jquants
    if not header.has(*_close_names(header), *_SPLIT_ADJUSTED):
        raise Refused(
            "its only closes are adjusted ones, which usually take dividends out as well as splits: "
            "an index needs the closes as traded"
        )
    prices = rows(table, *FACTOR, "exrt", THROUGH)
    record_splits(table, prices)
    if not header.has(*_close_names(header)):
        keep_adjusted(findings, prices)
    elif header.has(THROUGH):
        keep_through(findings, prices, table.optional(THROUGH).days(required=False))
    else:
        keep(findings, prices)


def rows(table: Table, *more_columns: str) -> Prices:
    """The table's prices, row for row. Of its other columns only those named stay at hand."""
    header = table.header
    date, code = header.find(*DATE), header.find(*CODE)
    close = header.find(*_close_names(header), *_SPLIT_ADJUSTED)
    quote, value = header.find(*_QUOTE), header.find(*_VALUE)
    named = code_in_name(header.file_name) if code is None else ""
    table.load(close, quote, value, *map(header.find, more_columns), repeating=(date, code))
    days = table.at(date).days()
    keys = np.full(len(days), key_of(named), np.uint32) if named else table.at(code).keys()
    fields = {"closes": price_units(table.at(close))}
    if quote is not None:
        fields["quotes"] = price_units(table.at(quote))
    if value is not None:
        fields["traded_value"] = table.at(value).units(PLACES["traded_value"], MAX_TRADED_VALUE)
    table.findings.one_issue = bool(len(keys)) and bool(keys[0] == keys[-1] and (keys == keys[0]).all())
    if named:
        table.findings.note("the code was taken from the file's name")
    return Prices(days, keys, table.lines, fields)


def price_units(column: Column) -> NDArray[np.int64]:
    """Prices in fixed point. Vendors write a day without trades as a blank, a dash or zero."""
    units = column.units(PLACES["closes"], MAX_PRICE)
    if not units.all():
        units[units == 0] = ABSENT
        column.findings.note("a price of zero was taken as no trade")
    return units


def code_in_name(name: str) -> str:
    stem = PurePath(name).name.upper()
    found = _CODE_IN_NAME.findall(re.sub(r"(?:19|20)\d\d[-_.]\d\d[-_.]\d\d", "", stem))
    marked = [code for code in found if re.search(rf"{code}[._](?:T|JP)(?![0-9A-Z])", stem)]
    not_years = [code for code in found if not re.fullmatch(r"19[89]\d|20[0-3]\d", code)]
    # A number that may be a year is a code only if the name has nothing else: 2002.csv, not topix_2024.csv.
    codes = {
        read_code(code) for code in marked or not_years or [c for c in found if stem.startswith(f"{c}.")]
    }
    if len(codes) != 1:
        raise Refused(
            f"it has no code column, and its name gives {'several codes' if codes else 'no code'}: "
            "add the column or name the file like 7203.csv. A series of index levels is for `reconcile`"
        )
    return codes.pop()


def whole_rows(prices: Prices) -> Prices:
    """Without the rows whose date or code was refused."""
    if prices.days.all() and prices.keys.all():
        return prices
    return prices.take((prices.days != 0) & (prices.keys != 0))


def without_padding(findings: Findings, prices: Prices, calendar: Calendar) -> Prices:
    """Yahoo repeats the last close on some holidays. Any other close on one is for the book to refuse."""
    closed = [
        day
        for day in np.unique(prices.days).tolist()
        if day and not calendar.is_open(dt.date.fromordinal(day))
    ]
    if not closed:
        return prices
    order = np.lexsort((prices.days, prices.keys))
    closes, keys = prices.fields["closes"][order], prices.keys[order]
    repeats = np.zeros(len(order), np.bool_)
    repeats[order[1:]] = (closes[1:] == closes[:-1]) & (keys[1:] == keys[:-1]) & (closes[1:] != ABSENT)
    padding = repeats & np.isin(prices.days, closed)
    if padding.any():
        findings.note(
            f"skipped {counted(int(padding.sum()), 'close')} repeated on days when the exchange was closed"
        )
    return prices.take(~padding)


def keep(findings: Findings, prices: Prices) -> None:
    """Record closes that are given as traded, with a warning if they cannot have been."""
    prices = whole_rows(prices)
    findings.prices.append(prices)
    if (off_tick := prices.off_tick()).any():
        codes = some(map(code_of, np.unique(prices.keys[off_tick]).tolist()), 5)
        findings.note(
            f"closes of {codes} are finer than the exchange's 0.1 yen tick, so they may be restated for "
            "splits. They are recorded as given: to record those splits too, add a column adjusted_through"
        )


def keep_through(findings: Findings, prices: Prices, through: NDArray[np.int32]) -> None:
    """Record closes whose rows say up to which day they are restated for splits. 0 is as traded."""
    for day in np.unique(through).tolist():
        part = evolve(prices.take(through == day), adjusted_through=dt.date.fromordinal(day) if day else None)
        findings.prices.append(whole_rows(part))


def keep_adjusted(findings: Findings, prices: Prices) -> None:
    """Record closes that a vendor restated for splits."""
    findings.prices.append(whole_rows(prices).adjusted())
    findings.note(
        "the closes are restated for splits, taken to be those up to the file's last day. "
        "Replay undoes that for the splits that the book has"
    )
