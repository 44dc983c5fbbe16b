"""Random draws that are the same everywhere.

Only raw generator output and basic arithmetic are used: the libraries' own distributions may change
between releases, and `exp` and `log` differ in the last bit between machines.
"""

import random
from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

_T = TypeVar("_T")


class Chance:
    def __init__(self, seed: int) -> None:
        self._single = random.Random(f"market {seed}").random
        self._bulk = np.random.PCG64(self.below(2**53))

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self._single()

    def below(self, count: int) -> int:
        return int(self._single() * count)

    def happens(self, probability: float) -> bool:
        return self._single() < probability

    def pick(self, items: Sequence[_T]) -> _T:
        return items[self.below(len(items))]

    def shuffled(self, items: Sequence[_T]) -> list[_T]:
        return sorted(items, key=lambda _: self._single())

    def uniforms(self, count: int) -> NDArray[np.float64]:
        return (self._bulk.random_raw(count) >> np.uint64(11)).astype(np.float64) / 2**53

    def normals(self, count: int) -> NDArray[np.float64]:
        """Nearly normal, with mean 0 and variance 1: the sum of a draw's four 16-bit parts."""
        raw = self._bulk.random_raw(count)
        total = np.zeros(count, np.uint64)
        for shift in (0, 16, 32, 48):
            total += (raw >> np.uint64(shift)) & np.uint64(0xFFFF)
        return (total.astype(np.float64) - 131_070) / 37_837
