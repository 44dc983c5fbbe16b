"""A day's trades and quotes so far, and the exact value of baskets at them."""

import math
from collections.abc import Collection, Sequence
from decimal import Decimal
from itertools import repeat
from operator import mul

import numpy as np
from numpy.typing import NDArray

from .codes import code_of, key_of
from .errors import Refused
from .kernel import Basket, PriceBoard
from .numbers import CONTEXT, PRICE_PLACES, SHARE_PLACES
from .vectors import Vector

MOST_CODES = 100_000
_SHARE_BITS = 24

_Units = NDArray[np.int64]
_Slots = NDArray[np.intp]


class Tape:
    """Each code's last trade and standing quote, in `units / 10**places` yen; 0 is none.

    A tick's `time` is any count that rises through the day. One older than its code's last is passed over.
    """

    def __init__(self) -> None:
        self.places = 0
        self._slots: dict[int, int] = {}
        self._keys = np.zeros(0, np.uint32)
        self._trades, self._quotes, self._times = np.zeros((3, 0), np.int64)
        self._quoted = False
        self._last_keys, self._last_slots = b"", np.zeros(0, np.intp)

    def __len__(self) -> int:
        return len(self._slots)

    def codes(self) -> list[str]:
        return list(map(code_of, self._slots))

    def take(self, code: str, price: Decimal | None, time: int | None, *, quote: bool) -> None:
        """A trade, which ends any quote, or a quote. A quote of None clears it."""
        slot = self.slot(key_of(code))
        if time is not None:
            if time < self._times[slot]:
                return
            self._times[slot] = time
        if price:
            self._refine(-int(price.as_tuple().exponent))
        units = int(price.scaleb(self.places, CONTEXT)) if price else 0
        if quote:
            self._quotes[slot], self._quoted = units, True
        else:
            self._trades[slot], self._quotes[slot] = units, 0

    def take_all(self, trades: Vector, quotes: Vector, time: int | None) -> None:
        """Trades, then quotes. A quote of 0 clears it."""
        self._refine(max(trades.places, quotes.places))
        traded, quoted = self._fresh(trades, time), self._fresh(quotes, time)
        if traded:
            self._trades[traded[0]] = traded[1]
            if self._quoted:
                self._quotes[traded[0]] = 0
                self._quoted = bool(self._quotes.any())
        if quoted:
            self._quotes[quoted[0]], self._quoted = quoted[1], True

    def prices(self) -> _Units:
        """By slot: the quote, else the last trade (High Dividend 40, 2020, II.3)."""
        return np.where(self._quotes, self._quotes, self._trades) if self._quoted else self._trades

    def closes(self) -> Vector:
        return self.vector(self._trades)

    def quotes(self) -> Vector:
        return self.vector(self._quotes)

    def vector(self, units: _Units) -> Vector:
        slots = np.flatnonzero(units)
        slots = slots[self._keys[slots].argsort()]
        return Vector(self._keys[slots], units[slots], self.places)

    def slot(self, key: int) -> int:
        if (slot := self._slots.get(key)) is not None:
            return slot
        slot = len(self._slots)
        if slot == MOST_CODES:
            raise Refused(f"a day is limited to {MOST_CODES:,} codes, and {code_of(key)} is one more")
        if slot == len(self._keys):
            room = (0, max(64, slot // 8))
            self._keys, self._times = np.pad(self._keys, room), np.pad(self._times, room)
            self._trades, self._quotes = np.pad(self._trades, room), np.pad(self._quotes, room)
        self._slots[key], self._keys[slot] = slot, key
        return slot

    def _refine(self, places: int) -> None:
        if places > self.places:
            self._trades *= 10 ** (places - self.places)
            self._quotes *= 10 ** (places - self.places)
            self.places = places

    def _fresh(self, prices: Vector, time: int | None) -> tuple[_Slots, _Units] | None:
        if not len(prices):
            return None
        slots, units = self._slots_of(prices.codes), prices.units
        if prices.places < self.places:
            units = units * 10 ** (self.places - prices.places)
        if time is not None:
            fresh = self._times[slots] <= time
            slots, units = slots[fresh], units[fresh]
            self._times[slots] = time
        return slots, units

    def _slots_of(self, keys: NDArray[np.uint32]) -> _Slots:
        # One update's codes are usually the last one's.
        if (spelt := keys.tobytes()) == self._last_keys:
            return self._last_slots
        slots = np.fromiter(map(self.slot, keys.tolist()), np.intp, len(keys))
        if 2 * len(keys) > len(self._last_slots):
            self._last_keys, self._last_slots = spelt, slots
        return slots


class Valuer:
    """Baskets that stay as they are for a day, valued at a tape's prices or else at the reference prices."""

    def __init__(
        self, baskets: Sequence[Basket], references: PriceBoard, frozen: Collection[str], tape: Tape
    ) -> None:
        self._baskets, self._references, self._frozen, self._tape = baskets, references, frozen, tape
        self._limbs = _Limbs([_held(basket, frozen, tape) for basket in baskets])
        self._ticked: bytes | None = None
        self._resting: list[Decimal] = []

    def values(self) -> list[Decimal]:
        """Each basket's exact sum of index shares x price."""
        prices = self._tape.prices()
        if (ticked := (prices > 0).tobytes()) != self._ticked:
            self._ticked, self._resting = ticked, self._at_reference_prices(prices)
        unit = repeat(_UNITS[self._tape.places])
        return list(map(CONTEXT.fma, self._limbs.times(prices), unit, self._resting))

    def _at_reference_prices(self, prices: _Units) -> list[Decimal]:
        """The value of the issues that have no price of today, or ignore it."""
        board, ticked = self._references.copy(), self._tape.vector(prices)
        board.update(Vector(ticked.codes, np.zeros_like(ticked.units), 0), ignore=self._frozen)
        return [basket.value(board) for basket in self._baskets]


_UNITS = [Decimal(f"1e-{SHARE_PLACES + places}") for places in range(PRICE_PLACES + 1)]


def _held(basket: Basket, frozen: Collection[str], tape: Tape) -> dict[int, int]:
    """Whole units of index shares by slot."""
    return {
        tape.slot(key_of(code)): int(shares.scaleb(SHARE_PLACES, CONTEXT))
        for code, shares in sorted(basket.shares.items())
        if code not in frozen
    }


class _Limbs:
    """Baskets' shares cut into as few limbs as hold them, in one row, so that one pass values them all."""

    def __init__(self, baskets: Sequence[dict[int, int]]) -> None:
        # Sums of share limb x price limb must fit in 63 bits.
        self._price_bits = 63 - _SHARE_BITS - max(map(len, baskets), default=0).bit_length()
        slots, limbs, starts, self._weights = list[int](), list[int](), list[int](), list[int]()
        self._runs: list[slice] = []
        for held in baskets:
            first, factor = len(starts), math.gcd(*held.values()) or 1
            shares = [whole // factor for whole in held.values()]
            for shift in range(0, max(shares, default=0).bit_length(), _SHARE_BITS):
                starts.append(len(slots))
                slots += held
                limbs += [whole >> shift & (1 << _SHARE_BITS) - 1 for whole in shares]
                self._weights.append(factor << shift)
            self._runs.append(slice(first, len(starts)))
        self._slots, self._starts = np.array(slots, np.intp), np.array(starts, np.intp)
        self._limbs = np.array(limbs, np.int64)

    def times(self, prices: _Units) -> list[int]:
        bits, widest = self._price_bits, prices.item(prices.argmax()).bit_length() if len(prices) else 0
        if widest > bits:
            high, low = self.times(prices >> bits), self.times(prices & (1 << bits) - 1)
            return [(top << bits) + bottom for top, bottom in zip(high, low, strict=True)]
        products = prices.take(self._slots, mode="clip")
        products *= self._limbs
        sums = list(map(mul, np.add.reduceat(products, self._starts).tolist(), self._weights))
        return [sum(sums[run]) for run in self._runs]
