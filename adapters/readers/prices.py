"""Rows of prices as arrays, and their grouping into one event a day."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from attrs import evolve, frozen
from numpy.typing import NDArray

from ...domain.codes import code_of
from ...domain.events import PricesRecorded
from ...domain.numbers import PRICE_PLACES
from ...domain.vectors import Vector

ABSENT = -1
# Traded values reach 10**15 yen, which leaves three decimals in 63 bits.
PLACES = {"closes": PRICE_PLACES, "quotes": PRICE_PLACES, "traded_value": 3}


@frozen(eq=False)
class Prices:
    """Parallel arrays: day ordinals, code keys, lines, and each field's units or ABSENT."""

    days: NDArray[np.int32]
    keys: NDArray[np.uint32]
    lines: NDArray[np.signedinteger]
    fields: dict[str, NDArray[np.int64]]
    adjusted_through: dt.date | None = None

    def take(self, rows: NDArray[np.intp] | NDArray[np.bool_]) -> "Prices":
        fields = {name: units[rows] for name, units in self.fields.items()}
        return Prices(self.days[rows], self.keys[rows], self.lines[rows], fields, self.adjusted_through)

    def adjusted(self) -> "Prices":
        """The same, marked as restated for the splits up to its last day."""
        last = dt.date.fromordinal(int(self.days.max())) if len(self.days) else None
        return evolve(self, adjusted_through=last)

    def off_tick(self) -> NDArray[np.bool_]:
        """The closes that cannot have been traded at: the finest tick is 0.1 yen."""
        closes, tick = self.fields["closes"], 10 ** (PRICE_PLACES - 1)
        parts = np.array_split(closes, len(closes) // 100_000 + 1)
        return np.concatenate([(part // tick * tick != part) & (part != ABSENT) for part in parts])


def joined(parts: Sequence[Prices]) -> Prices:
    """Parts with the same `adjusted_through`, end to end."""
    if len(parts) == 1:
        return parts[0]
    fields = {
        name: np.concatenate([part.fields.get(name, np.full(len(part.days), ABSENT)) for part in parts])
        for name in PLACES
        if any(name in part.fields for part in parts)
    }
    return Prices(
        np.concatenate([part.days for part in parts]),
        np.concatenate([part.keys for part in parts]),
        np.concatenate([part.lines for part in parts]),
        fields,
        parts[0].adjusted_through,
    )


def by_day(prices: Prices, conflict: Callable[[str, int, int], None]) -> Iterator[tuple[PricesRecorded, int]]:
    """Each day's event and first line. `conflict` is told of two lines that disagree."""
    if not len(prices.days):
        return
    prices = _ordered(prices, conflict)
    starts = (np.flatnonzero(prices.days[1:] != prices.days[:-1]) + 1).tolist()
    for start, end in zip([0, *starts], [*starts, len(prices.days)], strict=True):
        vectors = {}
        for name, units in prices.fields.items():
            vector = Vector(prices.keys[start:end], units[start:end], PLACES[name])
            if vector.units.min() == ABSENT:
                vector = vector.where(vector.units != ABSENT)
            vectors[name] = vector
        if len(vectors["closes"]) or vectors.get("quotes"):
            event = PricesRecorded(
                date=dt.date.fromordinal(int(prices.days[start])),
                closes=vectors["closes"],
                quotes=vectors.get("quotes") or None,
                traded_value=vectors.get("traded_value") or None,
                adjusted_through=prices.adjusted_through,
            )
            yield event, int(prices.lines[start:end].min())


def _ascending(prices: Prices) -> bool:
    days, keys = prices.days, prices.keys
    return bool(((days[1:] > days[:-1]) | ((days[1:] == days[:-1]) & (keys[1:] > keys[:-1]))).all())


def _ordered(prices: Prices, conflict: Callable[[str, int, int], None]) -> Prices:
    """In order of day and code, with one row for each."""
    if _ascending(prices):
        return prices
    # The calendar's days fit 16 bits, which numpy sorts in linear time: enough for a file in code order.
    prices = prices.take((prices.days - prices.days.min()).astype(np.uint16).argsort(kind="stable"))
    if _ascending(prices):
        return prices
    cells = prices.days.astype(np.int64) << 32 | prices.keys
    order = cells.argsort(kind="stable")
    prices, cells = prices.take(order), cells[order]
    starts = np.flatnonzero(np.concatenate([[True], cells[1:] != cells[:-1]]))
    if len(starts) == len(cells):
        return prices
    for name, units in prices.fields.items():
        given = np.flatnonzero(units != ABSENT)
        before, after = given[:-1], given[1:]
        clashes = (cells[before] == cells[after]) & (units[before] != units[after])
        for first, second in zip(before[clashes].tolist(), after[clashes].tolist(), strict=True):
            conflict(_clash(prices, name, first, second), int(prices.lines[first]), int(prices.lines[second]))
    fields = {name: np.maximum.reduceat(units, starts) for name, units in prices.fields.items()}
    return evolve(prices.take(starts), fields=fields)


def _clash(prices: Prices, name: str, first: int, second: int) -> str:
    code, day = code_of(int(prices.keys[first])), dt.date.fromordinal(int(prices.days[first]))
    there, here = (
        Vector(prices.keys[row : row + 1], prices.fields[name][row : row + 1], PLACES[name])[code]
        for row in (first, second)
    )
    return f"the {name.removesuffix('s').replace('_', ' ')} of {code} on {day} is {here:f} here but {there:f}"
