"""A column for each code, found for a whole vector of codes at once."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .codes import code_of, key_of

# A key's bucket is its first four characters. Those that begin with a digit have one each.
_PER_BUCKET = key_of("   0")
_BUCKETS = key_of("A") // _PER_BUCKET


class Slots:
    """Codes are numbered from 0 as they are first seen."""

    def __init__(self) -> None:
        self.by_code: dict[str, int] = {}
        self._keys = np.zeros(64, np.uint32)
        # The slot last found for each bucket of keys. Every guess is checked, so copies share them.
        self._guesses = np.zeros(_BUCKETS, np.int32)

    def __len__(self) -> int:
        return len(self.by_code)

    def __getstate__(self) -> tuple[Any, ...]:
        return self.by_code, self._keys

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        (self.by_code, self._keys), self._guesses = state, np.zeros(_BUCKETS, np.int32)
        self._guesses.put(self._keys[: len(self)] // _PER_BUCKET, np.arange(len(self)), mode="wrap")

    def copy(self) -> "Slots":
        twin = Slots.__new__(Slots)
        twin.by_code, twin._keys, twin._guesses = dict(self.by_code), self._keys.copy(), self._guesses
        return twin

    def of(self, code: str) -> int:
        if (slot := self.by_code.get(code)) is None:
            slot = self.by_code[code] = len(self.by_code)
            if slot == len(self._keys):
                self._keys = np.concatenate([self._keys, np.zeros_like(self._keys)])
            self._keys[slot] = key_of(code)
        return slot

    def of_all(self, keys: NDArray[np.uint32]) -> NDArray[np.intp]:
        buckets = keys // _PER_BUCKET
        slots: NDArray[np.intp]
        slots = np.minimum(self._guesses.take(buckets, mode="wrap"), len(self._keys) - 1, dtype=np.intp)
        wrong = (self._keys[slots] != keys).nonzero()[0]
        if len(wrong):
            slots[wrong] = [self.of(code_of(key)) for key in keys[wrong].tolist()]
            self._guesses.put(buckets[wrong], slots[wrong], mode="wrap")
        return slots
