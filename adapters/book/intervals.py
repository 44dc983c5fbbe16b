"""When live levels fall due: by the wall clock, or by the ticks' own times once they have them."""

import datetime as dt
import time

from ...domain.dates import TOKYO


class Intervals:
    """Intervals run from midnight in Tokyo. A tick on the very end of one belongs to it."""

    def __init__(self, length: dt.timedelta) -> None:
        self.length = length
        self._latest: dt.datetime | None = None
        self._heard = 0.0
        self._end = self._end_of(self.now())
        self._ended: dt.datetime | None = None

    def now(self) -> dt.datetime:
        if self._latest is None:
            return dt.datetime.now(TOKYO)
        return max(self._latest, self._ended or self._latest)

    def last(self) -> dt.datetime:
        """The time of a session's last levels."""
        return self._end_of(self.now()) if self._latest else self.now()

    def is_late(self, tick: dt.datetime) -> bool:
        return self._latest is not None and self._ended is not None and tick <= self._ended

    def before(self, tick: dt.datetime | None) -> list[dt.datetime]:
        """The ends that have passed when a tick comes."""
        self._heard = time.monotonic()
        if tick is None:
            return [] if self._latest else self.passed()
        if self._latest is None:
            self._end, self._ended = self._end_of(tick), None
        self._latest = max(tick, self._latest or tick)
        return self._until(tick)

    def passed(self) -> list[dt.datetime]:
        """The ends that have passed by now. After a whole interval of silence, the ticks' time runs on."""
        if self._latest is None:
            return self._until(self.now())
        silence = dt.timedelta(seconds=time.monotonic() - self._heard)
        return self._until(self._latest + silence) if silence >= self.length else []

    def _until(self, moment: dt.datetime) -> list[dt.datetime]:
        ends = []
        while self._end < moment:
            ends.append(self._end)
            self._ended, self._end = self._end, self._end + self.length
        return ends

    def _end_of(self, moment: dt.datetime) -> dt.datetime:
        midnight = moment.replace(hour=0, minute=0, second=0, microsecond=0)
        return moment + (midnight - moment) % self.length
