"""The half of a Book that only reads. Every question takes `known_at`, and none appends."""

import datetime as dt
import os
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from attrs import asdict, evolve

from ...domain import values
from ...domain.entries import Entry
from ...projections import adjustments, constituents, corrections, indices, journal, levels, reconciliation
from ...projections.audit import Audit
from ...projections.check import Fault, check
from ...projections.comparison import Comparison, compare
from ...projections.explanation import Explanation, explain
from ...projections.forks import fork_warnings
from ...projections.history import History
from ...projections.review import Review, review
from ...projections.sectors import SectorWeight, sectors
from ...projections.story import Story, story
from ...projections.table import Table
from ...projections.turnover import Turnover, turnover
from .. import readers
from ..store import Head, Subscription
from . import arguments, auditing, searching
from .arguments import Date, KnownAt, Number
from .collector import uncollected
from .reading import Reader
from .whatifs import WhatIf, load

_Row = TypeVar("_Row", bound=tuple[Any, ...])
_Answer = TypeVar("_Answer", Explanation, Review, Story)


class Questions:
    _reader: Reader

    @property
    def location(self) -> str:
        """The book's path or URL, without any password."""
        return self._reader.journal.location

    def head(self, *, known_at: KnownAt = None) -> Head:
        """The position, hash and time of the last entry."""
        store = self._reader.journal
        if known_at is None:
            return store.head()
        position = store.resolve(arguments.known_at(known_at))
        last = next(store.entries(position - 1, position)) if position else None
        return Head(position, store.hash_at(position), last.recorded_at if last else None)

    @uncollected
    def levels(
        self,
        index: str,
        *,
        start: Date | None = None,
        end: Date | None = None,
        as_published: bool = False,
        known_at: KnownAt = None,
    ) -> Table[levels.Level]:
        """Each business day's levels. Raises `Stopped` if an input is missing from some day on."""
        history, of = self._history(known_at), levels.published_levels if as_published else levels.levels
        try:
            return _stamped(of(history, arguments.index(index), *_period(start, end)), history)
        except levels.Stopped as stopped:
            stopped.levels = _stamped(stopped.levels, history)
            raise

    @uncollected
    def constituents(
        self, index: str, on: Date, *, known_at: KnownAt = None
    ) -> Table[constituents.Constituent]:
        """What the index holds at a day's close, the heaviest first."""
        history = self._history(known_at)
        return _stamped(
            constituents.constituents(history, arguments.index(index), arguments.date(on)), history
        )

    @uncollected
    def sectors(self, index: str, on: Date, *, known_at: KnownAt = None) -> Table[SectorWeight]:
        """The index's weight in each sector at a day's close, the heaviest first."""
        history = self._history(known_at)
        return _stamped(sectors(history, arguments.index(index), arguments.date(on)), history)

    @uncollected
    def turnover(
        self, index: str, *, start: Date | None = None, end: Date | None = None, known_at: KnownAt = None
    ) -> Table[Turnover]:
        """The days on which periodic reviews took effect, with the share that changed hands."""
        history = self._history(known_at)
        return _stamped(turnover(history, arguments.index(index), *_period(start, end)), history)

    @uncollected
    def adjustments(
        self,
        index: str,
        *,
        start: Date | None = None,
        end: Date | None = None,
        variant: str = "price",
        known_at: KnownAt = None,
    ) -> Table[adjustments.Adjustment]:
        """Every change of one variant's divisor, with its causes and the entries behind them."""
        history, name, number = (
            self._history(known_at),
            arguments.index(index),
            levels.variant_number(variant),
        )
        return _stamped(adjustments.adjustments(history, name, *_period(start, end), number), history)

    @uncollected
    def explain(
        self, index: str, on: Date, *, variant: str = "price", known_at: KnownAt = None
    ) -> Explanation:
        """From the previous level to a day's: adjustments, dividends, and points by issue and sector."""
        history, number = self._history(known_at), levels.variant_number(variant)
        return _all_stamped(explain(history, arguments.index(index), arguments.date(on), number), history)

    @uncollected
    def story(self, index: str, code: str, on: Date, *, known_at: KnownAt = None) -> Story:
        """Why an issue is in the index or out at a day's close, and how its index shares came about."""
        history, issue = self._history(known_at), arguments.read("code", values.code, code)
        return _all_stamped(story(history, arguments.index(index), issue, arguments.date(on)), history)

    @uncollected
    def review(self, index: str, on: Date, *, known_at: KnownAt = None) -> Review:
        """The review effective on a day or next after it. Past the book's last prices it is a preview."""
        history = self._history(known_at)
        return _all_stamped(review(history, arguments.index(index), arguments.date(on)), history)

    @uncollected
    def reconcile(
        self,
        index: str,
        series: str | os.PathLike[str] | Mapping[Date, Number],
        *,
        tolerance_bp: Number = 0,
        variant: str = "price",
        column: str | None = None,
        known_at: KnownAt = None,
    ) -> Table[reconciliation.Difference]:
        """Our levels against a published series: a file, or levels by date. It is `ok` if all are within."""
        if isinstance(series, Mapping):
            level = values.within(0, 10**12, above=True)
            theirs = {arguments.date(day): arguments.read(str(day), level, n) for day, n in series.items()}
        else:
            theirs = readers.read_series(series, column)
        tolerance = arguments.read("tolerance", values.within(0, 10**6), tolerance_bp)
        history, name, number = (
            self._history(known_at),
            arguments.index(index),
            levels.variant_number(variant),
        )
        return _stamped(reconciliation.reconcile(history, name, theirs, number, tolerance), history)

    @uncollected
    def whatif(
        self,
        edits: WhatIf,
        index: str,
        *,
        start: Date | None = None,
        end: Date | None = None,
        variant: str = "price",
        known_at: KnownAt = None,
    ) -> Comparison:
        """An index as it would be under some edits, and as it is. `edits` are a TOML file or its tables."""
        read, name = load(edits).edits(), arguments.index(index)
        return compare(
            self._history(known_at), read, name, *_period(start, end), levels.variant_number(variant)
        )

    def sweep(
        self,
        grid: WhatIf,
        index: str,
        *,
        start: Date | None = None,
        end: Date | None = None,
        variant: str = "price",
        workers: int | None = None,
        scheduler: str | None = None,
        known_at: KnownAt = None,
    ) -> Table[tuple[Any, ...]]:
        """A row for each what-if of a grid or a folder, worked out by processes here or on a Dask cluster."""
        from ..sweep import jobs, running  # they import this package

        question = jobs.Question(arguments.index(index), *_period(start, end), levels.variant_number(variant))
        count = None if workers is None else arguments.read("workers", values.whole(1, 256), workers)
        position = self._reader.journal.resolve(arguments.known_at(known_at))
        address = arguments.optional_text("scheduler", scheduler)
        return running.sweep(self._reader, position, grid, question, count, address)

    @uncollected
    def corrections(
        self,
        index: str | None = None,
        *,
        start: Date | None = None,
        end: Date | None = None,
        known_at: KnownAt = None,
    ) -> Table[corrections.Correction]:
        """Published levels beside the corrected ones, with the entries that came between."""
        history, name = self._history(known_at), None if index is None else arguments.index(index)
        return _stamped(corrections.corrections(history, name, *_period(start, end)), history)

    @uncollected
    def check(
        self, *, start: Date | None = None, end: Date | None = None, known_at: KnownAt = None
    ) -> Table[Fault]:
        """Likely faults in the data, the worst first. It is `ok` if none is serious."""
        history = self._history(known_at)
        return _stamped(check(history, *_period(start, end)), history)

    @uncollected
    def indices(self, *, known_at: KnownAt = None) -> Table[indices.Listing]:
        """The launched indices with their last levels, then the other built-in definitions."""
        history = self._history(known_at)
        return _stamped(indices.indices(history), history)

    @uncollected
    def log(
        self,
        *,
        after: int | None = None,
        limit: int | None = None,
        type: str | None = None,
        code: str | None = None,
        start: Date | None = None,
        end: Date | None = None,
        known_at: KnownAt = None,
    ) -> Table[journal.Line]:
        """The journal in brief. A `limit` keeps the first entries `after` a position, or else the last."""
        history = self._history(known_at)
        found = searching.positions(history.timeline, after, limit, type, code, *_period(start, end))
        return _stamped(
            journal.lines(history.timeline, searching.entries(self._reader.journal, found)), history
        )

    def entries(self, after: int = 0, *, known_at: KnownAt = None) -> Iterator[Entry]:
        """The whole entries after a position, in the order of recording."""
        store = self._reader.journal
        return store.entries(arguments.position("after", after), store.resolve(arguments.known_at(known_at)))

    def subscribe(self, after: int = 0, *, timeout: float | None = None) -> Subscription:
        """The entries after a position, then each new one, until stopped or `timeout` seconds bring none."""
        wait = None if timeout is None else float(arguments.read("timeout", values.within(0, 10**9), timeout))
        return self._reader.journal.subscribe(arguments.position("after", after), timeout=wait)

    def export(self, *, known_at: KnownAt = None) -> Iterator[str]:
        """The journal as lines of JSON. Imported into an empty book, they give the same head."""
        return self._reader.journal.export(self._reader.journal.resolve(arguments.known_at(known_at)))

    @uncollected
    def audit(self, *, head: str | None = None, known_at: KnownAt = None) -> Audit:
        """Verify the chain and calculate every publication again. `head` is a hash kept elsewhere."""
        return auditing.audit(self._reader.journal, head, arguments.known_at(known_at), self._reader.progress)

    def _history(self, known_at: KnownAt) -> History:
        return self._reader.history(arguments.known_at(known_at))


def reader_of(book: Questions) -> Reader:
    """For kijun's other adapters. As a method it would be part of the public API."""
    return book._reader


def _period(start: Date | None, end: Date | None) -> tuple[dt.date | None, dt.date | None]:
    return arguments.optional_date(start), arguments.optional_date(end)


def _all_stamped(answer: _Answer, history: History) -> _Answer:
    """An answer made of several tables."""
    own: Table[tuple[()]] = _stamped(Table((), (), warnings=answer.warnings), history)
    parts = asdict(answer, recurse=False).items()
    tables: dict[str, Any] = {n: evolve(t, position=own.position) for n, t in parts if isinstance(t, Table)}
    return evolve(answer, position=own.position, warnings=own.warnings, **tables)


def _stamped(table: Table[_Row], history: History) -> Table[_Row]:
    """Every answer says where the book stood, and a saved what-if's says that it is one."""
    warnings = (*fork_warnings(history.timeline), *table.warnings)
    return evolve(table, position=history.timeline.position, warnings=warnings)
