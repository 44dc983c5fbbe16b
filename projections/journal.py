"""The journal as a table that a person can read."""

import datetime as dt
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import attrs

from ..domain import events as ev
from ..domain.entries import Entry
from ..domain.errors import some
from ..domain.timeline import Timeline
from .table import Table

_UNSHOWN = ("date", "rules", "reasons", "names", "sectors", "size_classes")


class Line(NamedTuple):
    """`status` is empty while an entry is in force, and else names the entry that ended it."""

    position: int
    recorded_at: dt.datetime
    recorded_by: str
    type: str
    date: dt.date
    subject: str | None
    details: str
    source: str | None
    reason: str | None
    status: str | None


def lines(timeline: Timeline, entries: Iterable[Entry]) -> Table[Line]:
    catalogue, ended = timeline.catalogue, dict[int, str]()
    for what, pairs in (("superseded", catalogue.superseded), ("retracted", catalogue.retracted)):
        ended |= {target: f"{what} by {by}" for by, target in pairs if by <= timeline.position}
    rows = [
        Line(
            *(entry.position, entry.recorded_at, entry.recorded_by, entry.event.TYPE, entry.event.date),
            subject=subject_of(entry.event),
            details=details_of(entry.event) + _replaced(entry),
            source=entry.source.name if entry.source else None,
            reason=entry.reason,
            status=None if timeline.live[entry.position - 1] else ended[entry.position],
        )
        for entry in entries
    ]
    return Table(Line._fields, rows, title="Journal", notes=() if rows else ("there is no such entry",))


def _replaced(entry: Entry) -> str:
    return f"; replaces {_brief(entry.supersedes)}" if entry.supersedes else ""


def subject_of(event: ev.Event) -> str | None:
    return next(
        (getattr(event, name) for name in ("index", "code", "universe") if hasattr(event, name)), None
    )


def details_of(event: ev.Event) -> str:
    """An event's own fields in a line. Long lists are cut short."""
    if isinstance(event, ev.Retracted):
        return f"entry {event.position}"
    if isinstance(event, ev.LevelsPublished):
        levels = some((f"{name} {level.price}" for name, level in event.levels.items()), 4) or "no levels"
        return f"{levels}; as known at {event.position}, by kijun {event.engine}"
    subject = next((name for name in ("index", "code", "universe") if hasattr(event, name)), None)
    parts = []
    for field in attrs.fields(type(event)):
        value = getattr(event, field.name)
        if field.name not in (*_UNSHOWN, subject) and value is not None and value != field.default:
            parts.append(f"{field.name} {_brief(value)}")
    return "; ".join(parts)


def describe(event: ev.Event) -> str:
    """An event in a few words, for a message."""
    subject = subject_of(event)
    return f"{event.TYPE}{f' of {subject}' if subject else ''} on {event.date}"


def _brief(value: object) -> str:
    if isinstance(value, Mapping):
        if len(value) > 8:
            return f"of {len(value):,} issues"
        return ", ".join(f"{key} = {_brief(item)}" for key, item in value.items())
    return some(map(str, value), 6) if isinstance(value, tuple | list) else str(value)
