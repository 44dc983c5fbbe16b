"""Published levels beside today's calculation, with the entries that part them."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ..domain import events as ev
from ..domain.calendar import DAY
from .audit import publications_of
from .history import History
from .levels import VARIANTS
from .publication import variants_of
from .questions import launch_of
from .reconciliation import basis_points
from .table import Table

_MOST_ENTRIES = 20


class Correction(NamedTuple):
    """`published` is the day's first publication. `status` is restated, or else unpublished.

    `entries` were recorded after that publication and bear on that day or an earlier one.
    """

    date: dt.date
    index_name: str
    variant: str
    published: Decimal
    corrected: Decimal | None
    difference_bp: Decimal | None
    status: str
    entries: tuple[int, ...]


COLUMNS = ("date", "index", *Correction._fields[2:])


def corrections(
    history: History, index: str | None, start: dt.date | None = None, end: dt.date | None = None
) -> Table[Correction]:
    timeline = history.timeline
    first: dict[tuple[dt.date, str], ev.LevelsPublished] = {}
    latest: dict[dt.date, ev.LevelsPublished] = {}
    for _, event in publications_of(timeline):
        if (start or event.date) <= event.date <= (end or event.date):
            latest[event.date] = event
            for name in event.levels if index is None else event.levels.keys() & {index}:
                first.setdefault((event.date, name), event)
    if index and not first:
        launch_of(timeline, index)
    rows = list(_rows(history, first, latest)) if first else []
    days, open_days = {row.date for row in rows}, {row.date for row in rows if row.status != "restated"}
    notes = (
        (f"the levels of {len(days):,} published days differ; {len(days - open_days):,} are restated",)
        if rows
        else ("no published level has been corrected",)
    )
    return Table(COLUMNS, rows, title="Published and corrected levels", notes=notes)


def _rows(
    history: History,
    first: dict[tuple[dt.date, str], ev.LevelsPublished],
    latest: dict[dt.date, ev.LevelsPublished],
) -> Iterator[Correction]:
    timeline, names = history.timeline, {name for _, name in first}
    oldest = min(event.position for event in first.values())
    reaches = timeline.catalogue.reaches(oldest, timeline.position)
    # Neither a review that the book worked out itself nor another index's launch corrects anything.
    inert = [at for at, event in timeline.of(ev.ReviewDecided) if event.computed]
    inert += [at for at, event in timeline.of(ev.IndexLaunched) if not _supersedes(history, at)]
    reaches[[at - oldest - 1 for at in inert if at > oldest]] = (max(latest) + DAY).toordinal()
    closes = {day.date: day.closes for day in history.summaries(min(latest), max(latest), names)}
    for (date, name), event in sorted(first.items(), key=lambda item: item[0]):
        close, standing = closes.get(date, {}).get(name), latest[date].levels.get(name)
        was, now = variants_of(event.levels[name]), close.levels if close else (None, None, None)
        stands = variants_of(standing) if standing else (None, None, None)
        if was == now == stands:
            continue
        later = np.flatnonzero(reaches[event.position - oldest :] <= date.toordinal()) + event.position + 1
        entries = tuple(later[-_MOST_ENTRIES:].tolist())
        for variant, published, corrected, recorded in zip(VARIANTS, was, now, stands, strict=True):
            if not published == corrected == recorded:
                bp = None if corrected is None else basis_points(corrected, published)
                status = "restated" if recorded == corrected else "unpublished"
                yield Correction(date, name, variant, published, corrected, bp, status, entries)


def _supersedes(history: History, position: int) -> bool:
    return any(by == position for by, _ in history.timeline.catalogue.superseded)
