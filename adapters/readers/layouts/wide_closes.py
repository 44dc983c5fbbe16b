"""Closes as a grid: a row for each day and a column for each code, or the other way round."""

import re

import numpy as np
import polars as pl

from ....domain import dates
from ....domain.calendar import Calendar
from ....domain.errors import Problem, Refused
from ..adjusted_closes import refuse_if_dividends_are_out
from ..columns import Column
from ..header import CODE, DATE, Header, looks_like_code
from ..prices import Prices
from ..table import Table
from .long_closes import THROUGH, keep, keep_through, price_units, without_padding


def _label_column(header: Header) -> int | None:
    """Where the rows' dates or codes are. pandas leaves that column's name blank."""
    named = next((header.names.index(name) for name in (*DATE, *CODE) if header.has(name)), None)
    return named if named is not None or header.names[:1] not in ([""], ["index"]) else 0


def _titles(header: Header) -> list[int]:
    label = _label_column(header)
    return [at for at, name in enumerate(header.names) if name not in ("", THROUGH) and at != label]


def _is_date(cell: str) -> bool:
    try:
        return len(cell) > 5 and bool(dates.read_date(cell))
    except ValueError as error:
        return isinstance(error, dates.Ambiguous)


def _by_day(header: Header) -> bool:
    titles = [header.cells[position] for position in _titles(header)]
    return 2 * sum(map(looks_like_code, titles)) > len(titles) or (
        header.has(*DATE) and bool(titles) and all(re.fullmatch("[A-K]", title) for title in titles)
    )


def recognises(header: Header) -> bool:
    if _label_column(header) is None:
        return False
    if _by_day(header):
        return not header.has(*CODE)
    titles = _titles(header)
    return not header.has(*DATE) and bool(titles) and all(_is_date(header.cells[at]) for at in titles[-3:])


def read(table: Table, calendar: Calendar) -> None:
    header, findings = table.header, table.findings
    findings.format = "closes, wide"
    labels, positions = _label_column(header), _titles(header)
    label = table.at(labels)
    for position, name in enumerate(header.names):
        if not name and position not in (0, labels) and any(table.at(position).texts()):
            raise Refused(Problem(f"column {position + 1} has values but no heading", line=header.line))
    if _by_day(header):
        words = [at for at in positions if header.cells[at].isalpha() and len(header.cells[at]) > 1]
        positions = _without(table, positions, words)
        days = np.tile(label.days(), len(positions))
        keys = _headings(table, positions).keys().repeat(len(table.lines))
    else:
        positions = _without(
            table, positions, [at for at in positions if not re.search(r"\d", header.cells[at])]
        )
        days = _headings(table, positions).days().repeat(len(table.lines))
        keys = np.tile(label.keys(), len(positions))
    through = table.optional(THROUGH).days(required=False) if header.has(THROUGH) else None
    closes = table.stacked(positions, "the close")
    prices = Prices(days, keys, closes.lines, {"closes": price_units(closes)})
    # Columns called 7203.T are usually cut from a yfinance download.
    if any(title.upper().endswith(".T") for title in closes.titles):
        refuse_if_dividends_are_out(prices)
        prices = without_padding(findings, prices, calendar)
    if through is None:
        keep(findings, prices)
    else:
        keep_through(findings, prices, through[table.lines.searchsorted(prices.lines)])


def _without(table: Table, positions: list[int], others: list[int]) -> list[int]:
    if others:
        names = ", ".join(repr(table.header.cells[at][:20]) for at in others[:8])
        table.findings.note(f"skipped columns that are not an issue's closes: {names}")
    return sorted(set(positions) - set(others))


def _headings(table: Table, positions: list[int]) -> Column:
    cells = pl.Series([table.header.cells[at] for at in positions], dtype=pl.String)
    return Column("a heading", cells, np.full(len(positions), table.header.line), table.findings)
