"""Yahoo Finance's closes, as yfinance saves them: `history()`, and `download()` with its three headers."""

import datetime as dt
from decimal import Decimal

import numpy as np
import polars as pl
from attrs import evolve
from numpy.typing import NDArray

from ....domain.calendar import Calendar
from ....domain.errors import Refused, counted, some
from ....domain.numbers import MAX_PRICE, PRICE_PLACES, plain
from ..adjusted_closes import as_traded, by_issue, refuse_if_dividends_are_out, show_a_split
from ..adjustment_factors import simplest_ratio
from ..columns import Column
from ..findings import Findings
from ..header import DATE, Header, folded, looks_like_code
from ..prices import ABSENT, Prices
from ..table import Table
from .long_closes import keep, keep_adjusted, price_units, rows, without_padding

_ACTIONS = ("dividends", "stocksplits")
_Actions = dict[str, NDArray[np.int64]]


def _levels(header: Header) -> tuple[list[str], list[str]] | None:
    """Each column's field and ticker, from the two rows above `download()`'s date row."""
    named = {folded(row[0]): row for row in header.above[-2:] if row}
    if named.keys() == {"price", "ticker"} and header.names[0] in DATE and not any(header.names[1:]):
        return [folded(cell) for cell in named["price"]], named["ticker"]
    return None


def recognises(header: Header) -> bool:
    its_own = header.has("adjclose", "stocksplits") or (header.has("dividends") and header.has("volume"))
    return (header.has(*DATE) and header.has("close") and its_own) or _levels(header) is not None


def read(table: Table, calendar: Calendar) -> None:
    findings, levels = table.findings, _levels(table.header)
    findings.format, findings.lenient = "yfinance closes", True
    fields = levels[0] if levels else table.header.names
    prices, actions = _grid(table, *levels) if levels else _flat(table)
    if findings.problems:
        return
    # Yahoo's Close never shows a split, so this is somebody else's table with the same names.
    if "adjclose" in actions and show_a_split(prices, actions["adjclose"]):
        findings.format, findings.lenient = "closes", False
        return keep(findings, prices)
    _refuse_if_not_daily(prices)
    # With `auto_adjust`, which is the default, Close is the adjusted close and Adj Close is gone.
    dividends_are_out = "adjclose" not in fields
    if "stocksplits" in actions and ("dividends" in actions or not dividends_are_out):
        _undo(findings, prices, actions, dividends_are_out)
        findings.prices.append(without_padding(findings, prices, calendar))
    else:
        if dividends_are_out:
            refuse_if_dividends_are_out(prices)
        keep_adjusted(findings, without_padding(findings, prices, calendar))
    if "dividends" in actions and (actions["dividends"] > 0).any():
        findings.note("its dividends were not recorded: Yahoo's are unreliable for Japanese issues")


def _flat(table: Table) -> tuple[Prices, _Actions]:
    prices = rows(table, *_ACTIONS, "adjclose")
    given = [name for name in _ACTIONS if table.header.has(name)]
    actions = {name: table.column(name).units(PRICE_PLACES, MAX_PRICE) for name in given}
    # Nothing is recorded from the adjusted closes, so a fault in them (Yahoo has negative ones) is none.
    unheard = evolve(table.optional("adjclose"), findings=Findings(table.findings.source))
    return prices, actions | {"adjclose": unheard.units(PRICE_PLACES, MAX_PRICE)}


def _grid(table: Table, fields: list[str], tickers: list[str]) -> tuple[Prices, _Actions]:
    header, findings = table.header, table.findings
    columns = list(zip(fields, tickers, header.cells, strict=False))
    at = {(field, ticker): position for position, (field, ticker, _) in enumerate(columns) if position}
    if len(at) < len([field for field, _, _ in columns[1:] if field]):
        raise Refused("two columns have the same field and ticker: remove one")
    given = [ticker for field, ticker in at if field == "close"]
    issues = [ticker for ticker in given if looks_like_code(ticker)]
    if not issues:
        raise Refused(
            f"it has no Close column of a Tokyo issue such as 7203.T, only of {some(given) or 'none'}"
        )
    if others := set(given) - set(issues):
        findings.note(f"skipped tickers that are not Tokyo issues: {some(others)}")

    def stacked(field: str) -> Column:
        return evolve(table.stacked([at[field, ticker] for ticker in issues], field), titles=issues)

    codes = Column("Ticker", pl.Series(issues), np.full(len(issues), header.line - 1), findings)
    days, closes = np.tile(table.at(0).days(), len(issues)), stacked("close")
    prices = Prices(
        days, codes.keys().repeat(len(table.lines)), closes.lines, {"closes": price_units(closes)}
    )
    findings.one_issue = len(issues) == 1
    complete = [name for name in _ACTIONS if all((name, ticker) in at for ticker in issues)]
    return prices, {name: stacked(name).units(PRICE_PLACES, MAX_PRICE) for name in complete}


def _refuse_if_not_daily(prices: Prices) -> None:
    days = np.unique(prices.days)
    if len(days) > 3 and np.median(np.diff(days)) >= 7:
        raise Refused(
            "its rows are weeks or months, which Yahoo dates by their first day but prices by their last: "
            "download it with interval='1d'"
        )


def _undo(findings: Findings, prices: Prices, actions: _Actions, dividends_are_out: bool) -> None:
    closes, lost = prices.fields["closes"], 0
    for code, own in by_issue(prices, np.ones(len(closes), np.bool_)):
        splits = _record_splits(findings, code, prices.take(own), actions["stocksplits"][own])
        dividends = actions["dividends"][own] / 10**PRICE_PLACES if dividends_are_out else np.zeros(len(own))
        traded = as_traded(closes[own], dividends, splits)
        misses = int(np.count_nonzero((traded == ABSENT) & (closes[own] != ABSENT)))
        if 50 * misses > len(own):
            raise Refused(
                f"the closes of {code} are adjusted for dividends or splits that the file does not list, "
                f"so {misses:,} of them cannot be put back as traded: download it without an end date"
            )
        closes[own], lost = traded, lost + misses
    what = "dividends and splits" if dividends_are_out else "splits"
    findings.note(f"put the closes back as traded, undoing the {what} that the file lists")
    if lost:
        findings.note(f"skipped {counted(lost, 'close')} that did not come back to a tick of the exchange")


def _record_splits(
    findings: Findings, code: str, prices: Prices, units: NDArray[np.int64]
) -> NDArray[np.float64]:
    """Each row's ratio of new shares to old, or 0. Yahoo may list a split again on its effective date."""
    ratios, last = np.zeros(len(units)), None
    for row in np.flatnonzero((units > 0) & (units != 10**PRICE_PLACES)).tolist():
        day = dt.date.fromordinal(int(prices.days[row]))
        ratio = simplest_ratio(plain(Decimal(int(units[row])).scaleb(-PRICE_PLACES)))
        if last and last[1] == ratio and (day - last[0]).days <= 7:
            findings.note(f"skipped the split of {code} on {day}, which repeats that of {last[0]}")
            continue
        ratios[row], last = float(ratio), (day, ratio)
        new, old = ratio.as_integer_ratio()
        findings.add(int(prices.lines[row]), "split", date=day, code=code, old=old, new=new)
    return ratios
