"""A day in progress: ticks in, levels out, and only the close recorded."""

import datetime as dt
import threading
import weakref
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Self

from ...domain import values
from ...domain.errors import Refused, some
from ...domain.events import PricesRecorded
from ...domain.tape import Tape
from ...projections.live import LiveLevel, Open, next_day
from ...projections.table import Table
from . import arguments, ticks
from .intervals import Intervals
from .reading import Reader
from .ticks import Price, Prices, Time
from .writing import Receipt

# Seconds between a waiting stream's looks at the clock.
_GLANCE = 0.05
_MICROSECOND = dt.timedelta(microseconds=1)


class LiveSession:
    """Made by `Book.live`. Safe between threads. A tick that is refused changes nothing."""

    date: dt.date

    def __init__(
        self, reader: Reader, record: Callable[..., Receipt], on: dt.date | None, interval: dt.timedelta
    ) -> None:
        history = reader.history()
        self.date = on or next_day(history.timeline)
        self._reader, self._record = reader, record
        self._tape, self._packer, self._intervals = Tape(), ticks.Packer(), Intervals(interval)
        self._open = Open(history, self.date, self._tape)
        self._position = self._open.position
        self._warnings: dict[str, str] = {}
        self._changed = threading.Condition()
        self._streams: weakref.WeakSet[LevelStream] = weakref.WeakSet()
        self._ended, self._codes_checked = False, 0

    @property
    def is_open(self) -> bool:
        return not self._ended

    def trade(self, code: str, price: Price, *, time: Time | None = None) -> None:
        """A trade. It ends the issue's quote."""
        code = arguments.read("code", values.code, code)
        paid = ticks.price(code, price)
        with self._changed:
            self._tape.take(code, paid, self._arrive(time), quote=False)

    def quote(self, code: str, price: Price | None, *, time: Time | None = None) -> None:
        """A special or sequential trade quote. It stands until a later trade, or until None clears it."""
        code = arguments.read("code", values.code, code)
        quoted = None if price is None else ticks.price(code, price)
        with self._changed:
            self._tape.take(code, quoted, self._arrive(time), quote=True)

    def update(
        self,
        trades: Prices | None = None,
        quotes: Prices | None = None,
        *,
        codes: Sequence[str] | None = None,
        time: Time | None = None,
    ) -> None:
        """Many trades, then many quotes: maps from code, or arrays in the order of `codes`.

        None or NaN is no trade, and clears a quote.
        """
        with self._changed:
            traded = self._packer.pack("trades", trades, codes)
            quoted = self._packer.pack("quotes", quotes, codes)
            self._tape.take_all(traded, quoted, self._arrive(time))

    def levels(self) -> Table[LiveLevel]:
        """Every index's price level now, from the book as it now stands."""
        with self._changed:
            return self._tables([self._intervals.now()])[0]

    def stream(self) -> "LevelStream":
        """The levels at the end of each interval from now on, and once more when the session ends."""
        with self._changed:
            self._give(self._intervals.passed())
            stream = LevelStream(self._changed, lambda: self._give(self._intervals.passed()), self._ended)
            self._streams.add(stream)
            return stream

    def close(self, *, correct: bool = False, reason: str | None = None, user: str | None = None) -> Receipt:
        """Record the last trades and standing quotes as the day's prices. If refused, it stays open."""
        with self._changed:
            self._refuse_if_ended()
            closes, quotes = self._tape.closes(), self._tape.quotes()
            if not (closes or quotes):
                raise Refused(f"there is no close to record: no trade or quote has come on {self.date}")
            prices = PricesRecorded(date=self.date, closes=closes, quotes=quotes or None)
            receipt = self._record(prices, correct=correct, reason=reason, user=user)
            self.abandon()
            return receipt

    def abandon(self) -> None:
        """End the session and record nothing."""
        with self._changed:
            try:
                self._give([self._intervals.last()])
            finally:
                self._ended = True
                for stream in self._streams:
                    stream.stop()

    def _arrive(self, time: Time | None) -> int | None:
        """Give out the levels that fell due before a tick. Its time comes back in microseconds."""
        self._refuse_if_ended()
        moment = None if time is None else ticks.moment(time, self.date)
        if moment and self._intervals.is_late(moment):
            self._warnings["late"] = "some ticks came after the levels of their interval had been given"
        self._give(self._intervals.before(moment))
        return None if moment is None else (moment - moment.min.replace(tzinfo=moment.tzinfo)) // _MICROSECOND

    def _give(self, times: Sequence[dt.datetime]) -> None:
        if times and self._streams and not self._ended:
            tables = self._tables(times)
            for stream in self._streams:
                stream._add(tables)

    def _tables(self, times: Sequence[dt.datetime]) -> list[Table[LiveLevel]]:
        if not self._ended and self._reader.journal.recent_end() != self._position:
            self._open_again()
        if len(self._tape) != self._codes_checked:
            self._check_codes()
        rows, warnings = self._open.levels(times[0]), (*self._warnings.values(), *self._open.warnings)
        each = [rows, *([row._replace(time=time) for row in rows] for time in times[1:])]
        return [
            Table(LiveLevel._fields, rows, title="Live levels", position=self._position, warnings=warnings)
            for rows in each
        ]

    def _check_codes(self) -> None:
        self._codes_checked = len(self._tape)
        if unknown := set(self._tape.codes()) - self._open.known:
            self._warnings["codes"] = f"ticks of {some(unknown)} move no index: the book has no such code"
        else:
            self._warnings.pop("codes", None)

    def _open_again(self) -> None:
        """Take up what the book has gained. The ticks so far stand."""
        history = self._reader.history()
        self._position = position = history.timeline.position
        if history.timeline.parts_from(self._open.position) > self.date:
            return
        try:
            old, self._open = self._open, Open(history, self.date, self._tape)
        except Refused as refusal:
            self._warnings["book"] = f"these levels leave out entries after {self._open.position}: {refusal}"
            return
        self._check_codes()
        if self._open.differs_from(old) or "book" in self._warnings:
            self._warnings["book"] = (
                f"the open has changed: levels now follow the book through entry {position}"
            )

    def _refuse_if_ended(self) -> None:
        if self._ended:
            raise Refused(f"the live session of {self.date} has ended")


class LevelStream(Iterator[Table[LiveLevel]]):
    """Iterating waits for each interval's levels; `poll` does not wait. Every stream gets them all."""

    def __init__(self, changed: threading.Condition, look: Callable[[], None], stopped: bool) -> None:
        self._changed, self._look, self._stopped = changed, look, stopped
        self._tables: deque[Table[LiveLevel]] = deque()

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Table[LiveLevel]:
        with self._changed:
            while not self._tables:
                if self._stopped:
                    raise StopIteration
                self._look()
                if not self._tables:
                    self._changed.wait(_GLANCE)
            return self._tables.popleft()

    def poll(self) -> list[Table[LiveLevel]]:
        """The levels that have fallen due and have not been taken."""
        with self._changed:
            self._look()
            tables, self._tables = list(self._tables), deque()
            return tables

    def _add(self, tables: Sequence[Table[LiveLevel]]) -> None:
        if not self._stopped:
            self._tables.extend(tables)
            self._changed.notify_all()

    def stop(self) -> None:
        """End the iteration after what has already fallen due. Any thread may call it."""
        with self._changed:
            self._stopped = True
            self._changed.notify_all()
