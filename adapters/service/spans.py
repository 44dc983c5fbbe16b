"""The days that a request may make the service replay."""

import contextlib
import datetime as dt
from collections.abc import Iterator, Mapping
from typing import Any

from ...domain import values
from ...domain.errors import Refused
from ...domain.event_format import DATE_FIELDS
from ...domain.timeline import Timeline
from ...domain.whatif.edits import read_edits
from ...projections.questions import span
from ..book import Book, arguments, reader_of
from . import limits

_BEYOND = dt.timedelta(days=limits.DAYS_BEYOND_PRICES)


def timeline(book: Book, known_at: str | None) -> Timeline:
    return reader_of(book).history(arguments.known_at(known_at)).timeline


def day(book: Book, on: str | None, known_at: str | None) -> dt.date:
    """The day asked for, by default the last with a level."""
    last = timeline(book, known_at).last_day
    if last is None:
        raise Refused("the book has no prices and no index yet")
    date = arguments.optional_date(on) or last
    if date > last + _BEYOND:
        raise Refused(
            f"{date} is more than the limit of {limits.DAYS_BEYOND_PRICES} days "
            f"after the book's last prices, of {last}"
        )
    return date


def adjustments(
    book: Book, index: str, start: str | None, end: str | None, known_at: str | None
) -> tuple[dt.date, dt.date]:
    period = arguments.optional_date(start), arguments.optional_date(end)
    first, last = span(timeline(book, known_at), arguments.index(index), *period)
    if (last - first).days >= limits.ADJUSTMENT_DAYS:
        raise Refused(
            f"adjustments are limited to {limits.ADJUSTMENT_DAYS} days a request, and {first} to {last} "
            "is longer: give from and to"
        )
    return first, last


def check_edits(book: Book, tables: Mapping[str, Any], known_at: str | None) -> None:
    """A what-if is replayed from its first event to its last."""
    known = timeline(book, known_at)
    if known.first_day is None or known.last_day is None:
        return
    first, last = known.first_day - _BEYOND, known.last_day + _BEYOND
    if causes := [
        f"{label}: {date} is more than the limit of {limits.DAYS_BEYOND_PRICES} days outside the book's days"
        for label, date in _dates(tables)
        if not first <= date <= last
    ]:
        raise Refused(*causes)


def _dates(tables: Mapping[str, Any]) -> Iterator[tuple[str, dt.date]]:
    edits = read_edits(tables)
    given = [(label, getattr(e, name, None)) for label, e in edits.additions.items() for name in DATE_FIELDS]
    given += [
        (label, a.new.get(name)) for label, a in edits.alterations.items() if a.new for name in DATE_FIELDS
    ]
    given += [(label, backtest.on) for label, backtest in edits.backtests.items()]
    for label, value in given:
        # The what-if itself refuses what is no date.
        with contextlib.suppress(ValueError):
            if value is not None:
                yield label, values.date(value)
