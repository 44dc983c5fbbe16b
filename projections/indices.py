"""The indices that a book has launched, and the built-in ones that it could."""

import datetime as dt
from decimal import Decimal
from typing import NamedTuple

from ..domain.guidebooks import BUILT_IN, definition_of
from ..domain.rules import Rules
from .history import History
from .table import Table


class Listing(NamedTuple):
    """`level` is the price index on `date`, the last day that has one."""

    name: str
    title: str
    universe: str
    weighting: str
    review_months: tuple[int, ...]
    launched: dt.date | None
    date: dt.date | None
    level: Decimal | None


def indices(history: History) -> Table[Listing]:
    timeline, rows = history.timeline, []
    last = timeline.last_day
    days = history.summaries(last, last) if last and timeline.launches else []
    stops = days[0].stops if days else {}
    for name, launch in timeline.launches.items():
        close = days[0].closes.get(name) if days else None
        rules = definition_of(launch).on(last or launch.date)
        rows.append(
            _row(name, rules, launch.date, close.day if close else None, close.levels[0] if close else None)
        )
    rows += [
        _row(n, d.on(dt.date.max), None, None, None)
        for n, d in BUILT_IN.items()
        if n not in timeline.launches
    ]
    return Table(Listing._fields, rows, title="Indices", warnings=tuple(stop.text for stop in stops.values()))


def _row(
    name: str, rules: Rules, launched: dt.date | None, date: dt.date | None, level: Decimal | None
) -> Listing:
    universe, months = " + ".join(rules.universe), rules.review_months or ()
    return Listing(name, rules.title, universe, rules.weighting, months, launched, date, level)
