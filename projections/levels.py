"""An index's levels: as calculated from what is known, or as they were published."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from ..domain.errors import Refused
from ..domain.events import LevelsPublished, PublishedLevel
from ..domain.index.records import Close
from ..domain.numbers import shown
from ..domain.timeline import Timeline
from .history import History
from .questions import no_dividends, nominal_scale, span, title_of, unpriced, warnings_of
from .table import Table

VARIANTS = ("price", "total_return", "net_total_return")


class Level(NamedTuple):
    date: dt.date
    price: Decimal
    total_return: Decimal
    net_total_return: Decimal
    market_value: Decimal
    divisor: Decimal

    @classmethod
    def of(cls, close: Close) -> "Level":
        return cls(close.day, *close.levels, shown(close.market_value), shown(close.divisors[0]))

    @classmethod
    def published(cls, date: dt.date, level: PublishedLevel) -> "Level":
        levels = level.price, level.total_return, level.net_total_return
        return cls(date, *levels, shown(level.market_value), shown(level.divisors[0]))


class Stopped(Refused):
    """An index lacks an input from some day on. `levels` are those up to that day."""

    levels: Table[Level]

    def __init__(self, text: str, levels: Table[Level] | None = None) -> None:
        super().__init__(text)
        self.levels = levels or Table(Level._fields, ())


def levels(history: History, index: str, start: dt.date | None, end: dt.date | None) -> Table[Level]:
    timeline = history.timeline
    days = history.summaries(*span(timeline, index, start, end), only=[index])
    rows = [Level.of(day.closes[index]) for day in days if index in day.closes]
    stop = days[-1].stops.get(index) if days else None
    notices = (notice for day in days if index in day.closes for notice in day.notices)
    warnings = unpriced(timeline, (row.date for row in rows)) + warnings_of(notices, index)
    if stop and stop.ended:
        warnings += (f"{stop.text}, and stops there",)
    notes = nominal_scale(timeline, index) + no_dividends(timeline)
    table = Table(Level._fields, rows, title=title_of(timeline, index), notes=notes, warnings=warnings)
    if stop and not (stop.ended and rows):
        raise Stopped(stop.text, table)
    return table


def published_levels(
    history: History, index: str, start: dt.date | None, end: dt.date | None
) -> Table[Level]:
    """Each day's latest publication. It stands even if the index's launch has since been retracted."""
    timeline = history.timeline
    publications = timeline.of(LevelsPublished, start or dt.date.min, end or dt.date.max)
    rows = sorted(Level.published(e.date, p) for _, e in publications if (p := e.levels.get(index)))
    if not rows:
        span(timeline, index, start, end)
    title = title_of(timeline, index) if index in timeline.launches else index
    warnings = () if rows else (f"no level of {index} has been published for those days",)
    return Table(Level._fields, rows, title=f"{title}, as published", warnings=warnings)


def published_otherwise(
    timeline: Timeline, index: str, date: dt.date, variant: int, level: Decimal
) -> Iterator[str]:
    """A note for each publication of a day at another level, with the position that explains that one."""
    rows = timeline.catalogue.rows(LevelsPublished)
    rows = rows[(rows < timeline.position) & (timeline.catalogue.date[rows] == date.toordinal())]
    for fact in timeline.facts(rows):
        event = fact.event
        assert isinstance(event, LevelsPublished)
        if index in event.levels and (was := getattr(event.levels[index], VARIANTS[variant])) != level:
            standing = "which stands" if timeline.live[fact.position - 1] else "since superseded"
            yield (
                f"entry {fact.position} published {was:,}, {standing}: "
                f"for that level, ask as known at {event.position}"
            )


def variant_number(variant: str) -> int:
    spelt = variant.strip().lower().replace("-", "_")
    if spelt not in VARIANTS:
        raise Refused(f"the variant is one of {', '.join(VARIANTS)}, not {variant[:40]!r}")
    return VARIANTS.index(spelt)
