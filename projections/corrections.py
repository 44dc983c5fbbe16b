"""Published levels beside today's calculation, with the entries that part them."""

import datetime as dt
from collections import deque
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ..domain import events as ev
from .audit import publications_of
from .history import History
from .levels import VARIANTS
from .publication import fixed_forward, levels_by_day, variants_of
from .questions import launch_of
from .reconciliation import difference_bp
from .table import Table

_MOST_ENTRIES = 20
# How much may be replayed to tell the entries that moved a level from those that only might have.
_MOST_REPLAYS = 64
_MOST_DAYS_REPLAYED = 10_000

# One index on one day.
_Cell = tuple[dt.date, str]
_Levels = tuple[Decimal | None, ...]
_NONE: _Levels = (None, None, None)


class Correction(NamedTuple):
    """`published` is the day's first publication. `status` is restated, fixed forward or pending.

    `entries` are those recorded since that moved the index on that day: the last 20, if there are more.
    """

    date: dt.date
    index: str  # type: ignore[assignment]
    variant: str
    published: Decimal
    corrected: Decimal | None
    difference_bp: Decimal | None
    status: str
    entries: tuple[int, ...]


def corrections(
    history: History, index: str | None, start: dt.date | None = None, end: dt.date | None = None
) -> Table[Correction]:
    timeline = history.timeline
    first: dict[_Cell, ev.LevelsPublished] = {}
    latest: dict[dt.date, ev.LevelsPublished] = {}
    for _, event in publications_of(timeline):
        if (start or event.date) <= event.date <= (end or event.date):
            latest[event.date] = event
            for name in event.levels if index is None else event.levels.keys() & {index}:
                first.setdefault((event.date, name), event)
    if index and not first:
        launch_of(timeline, index)
    rows = list(_rows(history, first, latest)) if first else []
    days = {
        status: len({row.date for row in rows if row.status == status})
        for status in ("restated", "fixed forward", "pending")
    }
    counts = ", ".join(f"{count:,} {status}" for status, count in days.items() if count)
    note = (
        f"published days whose levels differ: {counts}" if rows else "no published level has been corrected"
    )
    return Table(Correction._fields, rows, title="Published and corrected levels", notes=(note,))


def _rows(
    history: History, first: Mapping[_Cell, ev.LevelsPublished], latest: Mapping[dt.date, ev.LevelsPublished]
) -> Iterator[Correction]:
    calculated = levels_by_day(history, min(latest), max(latest), {name for _, name in first})
    now = {cell: calculated.get(cell, _NONE) for cell in first}
    # Each is set against its first publication or, if it is back at that, against its last.
    moved = {
        cell: event
        for cell in sorted(first)
        for event in (latest[cell[0]], first[cell])
        if _published(event, cell) != now[cell]
    }
    standing = {cell[0]: latest[cell[0]] for cell in moved if _published(latest[cell[0]], cell) != now[cell]}
    left, causes = fixed_forward(history, standing.values()), _causes(history, moved, now) if moved else {}
    for cell in moved:
        sides = (
            VARIANTS,
            variants_of(first[cell].levels[cell[1]]),
            now[cell],
            _published(latest[cell[0]], cell),
        )
        entries = tuple(sorted(causes[cell])[-_MOST_ENTRIES:])
        for variant, published, corrected, stands in zip(*sides, strict=True):
            if not published == corrected == stands:
                bp = None if corrected is None else difference_bp(corrected, published)
                status = (
                    "restated" if stands == corrected else "fixed forward" if cell[0] in left else "pending"
                )
                yield Correction(*cell, variant, published, corrected, bp, status, entries)


def _published(event: ev.LevelsPublished, cell: _Cell) -> _Levels:
    return variants_of(event.levels[cell[1]]) if cell[1] in event.levels else _NONE


def _causes(
    history: History, moved: Mapping[_Cell, ev.LevelsPublished], now: Mapping[_Cell, _Levels]
) -> dict[_Cell, list[int]]:
    """Bisect the entries that reach back to a moved level. Past the limit, all that are left count."""
    positions, reaches = _late_entries(history, moved)
    published = {cell: _published(event, cell) for cell, event in moved.items()}
    span = (max(moved)[0] - min(moved)[0]).days + 1
    replays = min(_MOST_REPLAYS, _MOST_DAYS_REPLAYED // span)
    causes: dict[_Cell, list[int]] = {cell: [] for cell in moved}
    ranges = deque([(0, len(positions), published, now)])
    while ranges:
        low, high, before, after = ranges.popleft()
        changed = [cell for cell in before if before[cell] != after[cell]]
        if changed and high - low > 1 and replays:
            middle, replays = (low + high) // 2, replays - 1
            at = int(positions[middle - 1])
            then = levels_by_day(history.as_at(at), changed[0][0], changed[-1][0], {n for _, n in changed})
            between = {c: then.get(c, _NONE) if moved[c].position < at else published[c] for c in changed}
            ranges += [
                (low, middle, {c: before[c] for c in changed}, between),
                (middle, high, between, after),
            ]
            continue
        for cell in changed:
            bearing = (positions[low:high] > moved[cell].position) & (
                reaches[low:high] <= cell[0].toordinal()
            )
            causes[cell] += positions[low:high][bearing][-_MOST_ENTRIES:].tolist()
    return causes


def _late_entries(
    history: History, moved: Mapping[_Cell, ev.LevelsPublished]
) -> tuple[np.ndarray, np.ndarray]:
    """Position and reach of each entry that bears on a moved day which was published before it."""
    end, oldest = history.timeline.position, min(event.position for event in moved.values())
    # Entries after the position asked about must play no part, or the answer would change as the book grows.
    reaches = history.timeline.catalogue.part(0, end).reaches(oldest, end)
    published = np.zeros(end - oldest, np.uint32)
    for (date, _), event in moved.items():
        published[event.position - oldest] = max(published[event.position - oldest], date.toordinal())
    late = np.flatnonzero(reaches <= np.maximum.accumulate(published))
    return late + oldest + 1, reaches[late]
