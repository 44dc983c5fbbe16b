"""The fast arithmetic: a whole market's prices, and the exact value of a basket at them.

Rules see codes and Decimals. Slots, limbs and fixed-point scales stay in here.
"""

import copy
import hashlib
from collections.abc import Collection, Mapping
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from .codes import key_of
from .numbers import PRICE_PLACES, SHARE_PLACES, ZERO
from .slots import Slots
from .vectors import Vector

_PRICE_UNIT = Decimal(f"1e-{PRICE_PLACES}")
_PER_YEN = Decimal(10**PRICE_PLACES)
_PER_SHARE = Decimal(10**SHARE_PLACES)
_VALUE_UNIT = Decimal(f"1e-{PRICE_PLACES + SHARE_PLACES}")
_REFERENCE_STEP = Decimal("1e-30")

# Index shares are four 32-bit limbs and prices four of 16 bits, so 2**16 products fit in 64 bits.
_BLOCK = 1 << 16
_SHIFTS = [32 * share + 16 * price for share in range(4) for price in range(4)]
MAX_INDEX_SHARES = Decimal(2**128 // 10**SHARE_PLACES)
MAX_REFERENCE_PRICE = Decimal(2**63 // 10**PRICE_PLACES)


class PriceBoard:
    """The latest price of every code. A reference price such as 1000/3 keeps 30 decimals."""

    def __init__(self) -> None:
        self._slots = Slots()
        self._units = np.zeros(64, np.int64)
        self._off_grid: dict[str, Decimal] = {}

    def price(self, code: str) -> Decimal | None:
        slot = self._slots.by_code.get(code)
        if slot is None:
            return None
        if code in self._off_grid:
            return self._off_grid[code]
        units = self._units.item(slot)
        return units * _PRICE_UNIT if units else None

    def set(self, code: str, price: Decimal | None) -> None:
        slot = self._slot(code)
        self._off_grid.pop(code, None)
        self._units[slot] = units = int((price or ZERO) * _PER_YEN)
        if price and price != units * _PRICE_UNIT:
            self._off_grid[code] = price.quantize(_REFERENCE_STEP)

    def update(self, prices: Vector, ignore: Collection[str] = ()) -> None:
        """Take a day's prices. Codes that it lacks, and those to ignore, keep theirs."""
        kept = [(code, self.price(code)) for code in ignore]
        slots = self._slots_of(prices.codes)
        self._units[slots] = prices.as_prices()
        if self._off_grid:
            written = np.zeros(len(self._units), np.bool_)
            written[slots] = True
            self._off_grid = {c: p for c, p in self._off_grid.items() if not written[self._slots.of(c)]}
        for code, price in kept:
            self.set(code, price)

    def in_billionths(self, keys: NDArray[np.uint32]) -> NDArray[np.int64]:
        """The prices of a vector's codes, with 0 for none."""
        slots = self._slots_of(keys)
        return self._units[slots]

    def codes(self) -> list[str]:
        """Every code that has had a price."""
        return list(self._slots.by_code)

    def copy(self) -> "PriceBoard":
        twin = copy.copy(self)
        twin._slots, twin._units, twin._off_grid = (
            self._slots.copy(),
            self._units.copy(),
            dict(self._off_grid),
        )
        return twin

    def _slot(self, code: str) -> int:
        slot = self._slots.of(code)
        self._make_room()
        return slot

    def _slots_of(self, keys: NDArray[np.uint32]) -> NDArray[np.intp]:
        slots = self._slots.of_all(keys)
        self._make_room()
        return slots

    def _make_room(self) -> None:
        while len(self._units) < len(self._slots):
            self._units = np.concatenate([self._units, np.zeros_like(self._units)])


class Basket:
    """Index shares by code, each a multiple of `SHARE_STEP`, valued on one board."""

    def __init__(self) -> None:
        self.shares: dict[str, Decimal] = {}
        self._rows: dict[str, int] = {}
        self._free: list[int] = []
        self._slots = np.zeros(0, np.intp)
        self._keys = np.zeros(0, np.uint32)
        self._limbs = np.zeros((4, 0), np.uint64)
        self._digest: str | None = None

    def hold(self, changes: Mapping[str, Decimal], board: PriceBoard) -> None:
        """Set these codes' index shares; 0 removes one."""
        rows = self._rows
        if entrants := [code for code in changes if code not in rows]:
            self._make_room(entrants, board)
        packed = b"".join([int(shares * _PER_SHARE).to_bytes(16, "little") for shares in changes.values()])
        at = np.fromiter(map(rows.__getitem__, changes), np.intp, len(changes))
        self._limbs[:, at] = np.frombuffer(packed, "<u4").reshape(-1, 4).T
        self.shares.update(changes)
        for code in [code for code, shares in changes.items() if not shares]:
            del self.shares[code]
            self._free.append(rows.pop(code))
        self._digest = None

    def value(self, board: PriceBoard) -> Decimal:
        """The exact sum of index shares x price."""
        prices = board._units.take(self._slots).astype("<i8", copy=False).view("<u2").reshape(-1, 4)
        total = 0
        for start in range(0, len(prices), _BLOCK):
            products = self._limbs[:, start : start + _BLOCK].dot(prices[start : start + _BLOCK])
            total += sum(map(int.__lshift__, products.ravel().tolist(), _SHIFTS))
        value = total * _VALUE_UNIT
        for code, price in board._off_grid.items():
            if code in self.shares:
                value += self.shares[code] * (price - board._units.item(board._slots.of(code)) * _PRICE_UNIT)
        return value

    def digest(self) -> str:
        """SHA-256 over each constituent's key (4 bytes) and index shares (16), in order of code."""
        if self._digest is None:
            held = np.flatnonzero(self._limbs.any(axis=0))
            held = held[self._keys[held].argsort(kind="stable")]
            table = np.empty((len(held), 5), "<u4")
            table[:, 0], table[:, 1:] = self._keys[held], self._limbs[:, held].T
            self._digest = hashlib.sha256(table.tobytes()).hexdigest()
        return self._digest

    def _make_room(self, entrants: list[str], board: PriceBoard) -> None:
        if (short := len(entrants) - len(self._free)) > 0:
            self._free.extend(reversed(range(len(self._slots), len(self._slots) + short)))
            self._slots = np.pad(self._slots, (0, short))
            self._keys = np.pad(self._keys, (0, short))
            self._limbs = np.pad(self._limbs, ((0, 0), (0, short)))
        for code in entrants:
            row = self._rows[code] = self._free.pop()
            self._slots[row], self._keys[row] = board._slot(code), key_of(code)
