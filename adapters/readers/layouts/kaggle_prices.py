"""`stock_prices.csv` of JPX's Kaggle competition."""

import datetime as dt

import numpy as np

from ....domain.calendar import Calendar
from ....domain.codes import code_of
from ..adjustment_factors import record_splits
from ..header import Header
from ..table import Table
from .long_closes import keep, rows


def recognises(header: Header) -> bool:
    return all(map(header.has, ("date", "securitiescode", "close"))) and header.has(
        "adjustmentfactor", "expecteddividend"
    )


def read(table: Table, calendar: Calendar) -> None:
    findings = table.findings
    findings.format, findings.lenient = "Kaggle prices", True
    prices = rows(table, "adjustmentfactor", "expecteddividend")
    # The competition's own formula scales the factor's row too, so that row is the last before the split.
    record_splits(table, prices, lambda day: calendar.plus(day, 1))
    expected = table.optional("expecteddividend")
    given = np.flatnonzero(expected.cells.is_not_null().to_numpy() & (prices.days != 0) & (prices.keys != 0))
    for row, amount in zip(given.tolist(), expected.only(given).numbers(), strict=True):
        if amount is not None:
            day, code = dt.date.fromordinal(int(prices.days[row])), code_of(int(prices.keys[row]))
            fields = {"date": day, "code": code, "ex_date": calendar.plus(day, 2), "amount": amount}
            findings.add(int(prices.lines[row]), "dividend_estimated", **fields)
    if table.header.has("supervisionflag"):
        findings.note(
            "skipped SupervisionFlag, which does not tell supervision from designation for delisting"
        )
    keep(findings, prices)
