"""A day's figures for the whole market, packed as fixed-point integers."""

import math
import struct
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Self

import numpy as np
from numpy.typing import NDArray

from . import sets
from .codes import code_of, key_of
from .numbers import CONTEXT, PRICE_PLACES, plain

_HEADER = struct.Struct("<IBB")
_LARGEST = 2**63 - 1


class Vector(Mapping[str, Decimal]):
    """An immutable map from code to a number that is not negative.

    `codes` holds ascending, distinct keys (`codes.key_of`); each value is `units / 10**places`.
    """

    __slots__ = ("codes", "places", "units")

    def __init__(self, codes: NDArray[np.uint32], units: NDArray[np.int64], places: int) -> None:
        self.codes = codes
        self.units = units
        self.places = places

    @classmethod
    def of(cls, values: Mapping[str, Decimal]) -> Self:
        """Pack a plain map. Raises ValueError if its numbers do not fit one scale in 63 bits."""
        rows = sorted((key_of(code), int(v.scaleb(PRICE_PLACES, CONTEXT))) for code, v in values.items())
        units, places = [unit for _, unit in rows], PRICE_PLACES
        while places and not any(unit % 10 for unit in units):
            units, places = [unit // 10 for unit in units], places - 1
        if units and max(units) > _LARGEST:
            raise ValueError("its largest value and its longest decimals need more than 18 digits together")
        return cls(np.array([key for key, _ in rows], np.uint32), np.array(units, np.int64), places)

    def __getitem__(self, code: str) -> Decimal:
        try:
            key = key_of(code)
        except ValueError:
            raise KeyError(code) from None
        row = int(self.codes.searchsorted(np.uint32(min(key, 2**32 - 1))))
        if row == len(self.codes) or self.codes[row] != key:
            raise KeyError(code)
        return plain(Decimal(int(self.units[row])).scaleb(-self.places, CONTEXT))

    def __iter__(self) -> Iterator[str]:
        return map(code_of, self.codes.tolist())

    def __len__(self) -> int:
        return len(self.codes)

    def __eq__(self, other: object) -> bool:
        return self.pack() == other.pack() if isinstance(other, Vector) else super().__eq__(other)

    def __hash__(self) -> int:
        return hash(self.pack())

    def __repr__(self) -> str:
        return f"Vector({dict(self)!r})" if len(self) <= 8 else f"Vector(<{len(self)} codes>)"

    def where(self, keep: NDArray[np.bool_]) -> "Vector":
        """The rows that a mask keeps."""
        return Vector(self.codes[keep], self.units[keep], self.places)

    def among(self, codes: Iterable[str]) -> NDArray[np.bool_]:
        """A mask of the rows that belong to these codes."""
        return sets.among(self.codes, np.array([key_of(code) for code in codes], np.uint32))

    def as_prices(self) -> NDArray[np.int64]:
        """The values in billionths, the scale that prices are held at."""
        scaled: NDArray[np.int64] = self.units * 10 ** (PRICE_PLACES - self.places)
        return scaled

    def scaled(self, rows: NDArray[np.bool_], ratio: Fraction) -> "Vector":
        """These prices with some multiplied by a ratio, to the nearest billionth. Raises ValueError."""
        units, top, bottom = self.as_prices(), ratio.numerator, ratio.denominator
        fits = 2 * int(units[rows].max(initial=1)) * top + 2 * bottom <= _LARGEST
        chosen = units[rows] if fits else units[rows].astype(object)
        moved = np.maximum(1, (2 * top * chosen + bottom) // (2 * bottom))
        if moved.max(initial=1) > _LARGEST:
            raise ValueError("a price would pass 9 billion yen")
        units[rows] = moved
        return Vector(self.codes, units, PRICE_PLACES)

    def pack(self) -> bytes:
        """The one stored form of these values: count, places, width, keys, units; little-endian."""
        units, places = self.units, self.places
        # A few values rule out most scales, and numpy finds a whole vector's common divisor slowly.
        common = math.gcd(*units[:16].tolist()) if places else 1
        for spare in range(places, 0, -1):
            if common % 10**spare == 0 and ((fewer := units // 10**spare) * 10**spare == units).all():
                units, places = fewer, places - spare
                break
        width = 8 if len(units) and units.max() >= 2**32 else 4
        body = self.codes.astype("<u4").tobytes() + units.astype(f"<u{width}").tobytes()
        return _HEADER.pack(len(units), places, width) + body

    @classmethod
    def unpack(cls, data: bytes, offset: int = 0) -> tuple[Self, int]:
        """Read what `pack` wrote; also gives the offset just past it."""
        count, places, width = _HEADER.unpack_from(data, offset)
        start = offset + _HEADER.size
        codes = np.frombuffer(data, "<u4", count, start).astype(np.uint32)
        units = np.frombuffer(data, f"<u{width}", count, start + 4 * count).astype(np.int64)
        return cls(codes, units, places), start + (4 + width) * count


EMPTY = Vector.of({})


def packed(values: Mapping[str, Decimal] | None) -> Vector:
    """A map from code to number as a Vector, which it usually is already."""
    if isinstance(values, Vector):
        return values
    return Vector.of(values) if values else EMPTY
