"""The yen traded in every code on each day of a period."""

import datetime as dt
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from .events import PricesRecorded
from .slots import Slots
from .vectors import packed


class Trading:
    """Records come in journal order, so that a correction covers what it corrects."""

    def __init__(self, records: Iterable[PricesRecorded]) -> None:
        self._slots = Slots()
        self._days: dict[dt.date, NDArray[np.int64]] = {}
        for record in records:
            if traded := packed(record.traded_value):
                slots = self._slots.of_all(traded.codes)
                today = np.zeros(len(self._slots), np.int64)
                if (earlier := self._days.get(record.date)) is not None:
                    today[: len(earlier)] = earlier
                today[slots] = traded.units // 10**traded.places
                self._days[record.date] = today

    def totals(self, since: Mapping[str, dt.date]) -> dict[str, int]:
        """Whole yen in each code, from its own first day on."""
        slots = {code: self._slots.of(code) for code in since}
        total, found = np.zeros(len(self._slots), np.int64), {}
        days = sorted(self._days)
        for code in sorted(since, key=since.__getitem__, reverse=True):
            while days and days[-1] >= since[code]:
                yen = self._days[days.pop()]
                total[: len(yen)] += yen
            found[code] = total.item(slots[code])
        return found
