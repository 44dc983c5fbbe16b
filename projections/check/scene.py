"""One day as the checks see it: reference prices beside the day's own, and what each index held."""

import datetime as dt
from collections.abc import Mapping
from decimal import Decimal

import numpy as np
from attrs import define
from numpy.typing import NDArray

from ...domain.codes import code_of
from ...domain.events import PricesRecorded
from ...domain.market.moves import Moves
from ...domain.market.state import Market
from ...domain.numbers import PRICE_PLACES, plain
from ...domain.replay import Day
from ...domain.timeline import Timeline
from ...domain.vectors import Vector, packed
from .faults import SERIOUS_BP

_DAYS_KEPT = 32


@define
class Scene:
    """It holds until the replay moves on. `references` and `prices` are in billionths, by `keys`."""

    timeline: Timeline
    market: Market
    morning: Moves
    day: Day
    past: "Past"
    # The index shares of the indices that were running at the open.
    held: Mapping[str, Mapping[str, Decimal]]
    keys: NDArray[np.uint32]
    references: NDArray[np.int64]
    prices: NDArray[np.int64]

    @property
    def date(self) -> dt.date:
        return self.day.date

    def row(self, row: int) -> tuple[str, Decimal, Decimal]:
        """A row's code, reference price and price."""
        reference, price = (
            plain(Decimal(u.item(row)).scaleb(-PRICE_PLACES)) for u in (self.references, self.prices)
        )
        return code_of(self.keys.item(row)), reference, price

    def parts(self, code: str, per_share: Decimal) -> dict[str, Decimal]:
        """So many yen a share of an issue, as a part of the market value of each index that holds it."""
        return {
            name: shares[code] * per_share / self.day.closes[name].market_value
            for name, shares in self.held.items()
            if code in shares and name in self.day.closes
        }

    def errors(self, code: str, excess: Decimal) -> dict[str, Decimal]:
        """How far off each level is, if an issue counts for so many yen a share too much."""
        return {name: part / (1 - part) for name, part in self.parts(code, excess).items() if part < 1}

    def matters(self, errors: Mapping[str, Decimal]) -> bool:
        """Whether a fault that cannot be real is serious. With no index to measure it by, it is."""
        return not self.timeline.launches or any(abs(e) * 10_000 >= SERIOUS_BP for e in errors.values())


class Past:
    """Earlier days' prices as they were recorded, read only when a check asks for them."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._days: dict[dt.date, list[Vector]] = {}

    def keep(self, day: dt.date, records: list[PricesRecorded]) -> list[Vector]:
        """A day's vectors, each covering those before it."""
        figures = [record.closes for record in records] + [record.quotes for record in records]
        if len(self._days) >= _DAYS_KEPT:
            del self._days[min(self._days)]
        self._days[day] = [packed(prices) for prices in figures if prices]
        return self._days[day]

    def vectors(self, day: dt.date) -> list[Vector]:
        if day in self._days:
            return self._days[day]
        return self.keep(
            day, [self._timeline.as_traded(e) for _, e in self._timeline.of(PricesRecorded, day, day)]
        )

    def price(self, code: str, day: dt.date) -> Decimal | None:
        return next((price for prices in reversed(self.vectors(day)) if (price := prices.get(code))), None)


def keys_of(vectors: list[Vector]) -> NDArray[np.uint32]:
    if len(vectors) == 1:
        return vectors[0].codes
    keys = np.sort(np.concatenate([np.zeros(0, np.uint32), *(v.codes for v in vectors)]), kind="stable")
    return keys[np.diff(keys, prepend=np.uint32(0)) > 0]
