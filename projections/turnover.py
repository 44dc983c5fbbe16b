"""The days on which an index's periodic reviews took effect, and how much each changed."""

import datetime as dt
from decimal import Decimal
from typing import NamedTuple

from ..domain.numbers import exact, figure
from .history import History
from .questions import span, title_of
from .table import Table


class Turnover(NamedTuple):
    """`turnover` is the fraction of the index that changed hands, one way."""

    date: dt.date
    turnover: Decimal


@exact
def turnover(history: History, index: str, start: dt.date | None, end: dt.date | None) -> Table[Turnover]:
    days = history.summaries(*span(history.timeline, index, start, end), only=[index])
    rows = [
        Turnover(day.date, figure(close.turnover))
        for day in days
        if (close := day.closes.get(index)) and close.turnover is not None
    ]
    return Table(Turnover._fields, rows, title=f"{title_of(history.timeline, index)}: turnover at reviews")
