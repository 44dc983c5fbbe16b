"""Levels during a day: the book's open, valued at the ticks so far."""

import datetime as dt
from decimal import Decimal
from typing import NamedTuple

from ..domain.calendar import DAY
from ..domain.errors import Refused
from ..domain.events import PricesShocked
from ..domain.index.state import Index
from ..domain.numbers import CONTEXT, exact, round_level
from ..domain.tape import Tape, Valuer
from ..domain.timeline import Timeline
from .forks import fork_warnings
from .history import History
from .questions import unpriced, warnings_of


class LiveLevel(NamedTuple):
    """A price index, and its change in points since the last close."""

    time: dt.datetime
    index: str  # type: ignore[assignment]
    level: Decimal
    change: Decimal


class Open:
    """Every index at a day's open: adjustments applied, reference prices set."""

    @exact
    def __init__(self, history: History, day: dt.date, tape: Tape) -> None:
        timeline = history.timeline
        _refuse_if_shut(timeline, day)
        replay = history.replay(day)
        indices = replay.state.indices
        before = {name: _level(i.market_value, *_scale(i)) for name, i in indices.items() if i.is_live}
        opened = replay.open_next(day)
        running = {name: index for name, index in sorted(indices.items()) if index.is_live}
        stops = tuple(index.stop.text for index in indices.values() if index.stop and not index.stop.ended)
        if opened is None or not running:
            raise Refused(
                *stops or [f"no index is running at the open of {day}: launch one on an earlier day"]
            )
        market = replay.state.market
        baskets = [index.basket for index in running.values()]
        self._valuer = Valuer(baskets, market.prices, market.frozen, tape)
        self.position, self.known = timeline.position, {*market.issues, *market.prices.codes()}
        eve = timeline.calendar.plus(day, -1)
        gap = unpriced(timeline, [eve] if eve > min(timeline.launches_on) else [])
        self.warnings = fork_warnings(timeline) + stops + gap + warnings_of(opened.notices)
        self._terms = [(n, i.basket.digest(), i.divisors) for n, i in running.items()], market.frozen
        self._indices = [(name, *_scale(index), before[name]) for name, index in running.items()]
        self._at_open = [basket.value(market.prices) for basket in baskets]

    def differs_from(self, other: "Open") -> bool:
        return (self._terms, self._at_open) != (other._terms, other._at_open)

    def levels(self, time: dt.datetime) -> list[LiveLevel]:
        rows = []
        for (name, multiplier, divisor, before), value in zip(
            self._indices, self._valuer.values(), strict=True
        ):
            level = _level(value, multiplier, divisor)
            rows.append(LiveLevel(time, name, level, CONTEXT.subtract(level, before)))
        return rows


def next_day(timeline: Timeline) -> dt.date:
    """The first day of trading after the last that has a level."""
    if not timeline.launches or timeline.last_day is None:
        raise Refused("there are no live levels to give: no index is launched")
    day = timeline.calendar.on_or_after(max([*timeline.priced_days[-1:], min(timeline.launches_on)]) + DAY)
    while timeline.calendar.is_halted(day):
        day = timeline.calendar.on_or_after(day + DAY)
    return day


def _scale(index: Index) -> tuple[Decimal, Decimal]:
    assert index.divisors
    return index.multiplier, index.divisors[0]


def _level(market_value: Decimal, multiplier: Decimal, divisor: Decimal) -> Decimal:
    return round_level(CONTEXT.divide(CONTEXT.multiply(market_value, multiplier), divisor))


def _refuse_if_shut(timeline: Timeline, day: dt.date) -> None:
    if not timeline.calendar.is_open(day):
        raise Refused(f"the exchange is closed on {day}")
    if timeline.calendar.is_halted(day):
        raise Refused(f"trading is halted on {day}")
    if len(timeline.rows(PricesShocked, last=day)):
        raise Refused("this book is a what-if with shocked prices, which live prices would not follow")
