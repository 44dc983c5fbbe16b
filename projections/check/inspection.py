"""A replay watched for the faults that can be serious. Publishing shares it, so it looks at no later day."""

import datetime as dt
from collections.abc import Collection, Iterator

from ...domain.events import PricesRecorded, WeightsReported
from ...domain.numbers import exact
from ...domain.replay import Day, Replay
from ..history import History
from .faults import Fault, worst_first
from .gaps import unsound_day
from .jumps import Jumps
from .payouts import absurd_dividends
from .scene import Past, Scene, keys_of


class Inspection:
    def __init__(self, history: History, replay: Replay) -> None:
        self.replay, self._progress = replay, history.progress
        self._past, self._jumps, self._others = Past(replay.timeline), Jumps(), list[Fault]()

    @property
    def faults(self) -> list[Fault]:
        """Those of the days so far."""
        return [*self._jumps.faults.values(), *self._others]

    def serious_on(self, days: Collection[dt.date]) -> list[Fault]:
        wanted = set(days)
        return worst_first(fault for fault in self.faults if fault.serious and fault.date in wanted)

    def scenes(self, through: dt.date) -> Iterator[Scene]:
        """Each day still to come. The replay stands at the yielded one's close."""
        first = None
        while (day := self.replay.open_next(through)) is not None:
            first = first or day.date
            if self._progress:
                self._progress("Checking", (day.date - first).days, (through - first).days)
            yield self._close(day)

    @exact
    def _close(self, day: Day) -> Scene:
        timeline, state = self.replay.timeline, self.replay.state
        market, morning, shocks = state.market, state.market.moves, len(state.market.shocks)
        records = [fact.event for fact in day.prices if isinstance(fact.event, PricesRecorded)]
        keys = keys_of(self._past.keep(day.date, [] if timeline.calendar.is_halted(day.date) else records))
        references = market.prices.in_billionths(keys)
        # A weight file changes the index shares after the close.
        rebased = len(timeline.rows(WeightsReported, timeline.calendar.plus(day.date, -1), day.date))
        held = {
            name: dict(index.basket.shares) if rebased else index.basket.shares
            for name, index in state.indices.items()
            if index.is_live
        }
        self.replay.close(day)
        prices = market.prices.in_billionths(keys)
        scene = Scene(timeline, market, morning, day, self._past, held, keys, references, prices)
        # A what-if's shock is no fault.
        if len(market.shocks) == shocks:
            self._jumps.watch(scene)
        self._others += [*unsound_day(scene), *absurd_dividends(scene)]
        return scene
