"""Which of a book's facts an edit means, and one issue's part of a fact that lists many."""

import datetime as dt
import functools
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np
from attrs import Factory, frozen

from .. import events as ev
from .. import values
from ..catalogue import Rows
from ..codes import key_of
from ..entries import Fact
from ..errors import Refused, nearest
from ..event_format import FIELD_NAMES, MAP_FIELDS, read_field
from ..timeline import Timeline
from ..vectors import Vector

_KINDS = {name: kind for name, kind in ev.EVENT_TYPES.items() if kind not in ev.BOOKKEEPING}
_FIELDS = {kind: attrs.fields_dict(kind).keys() for kind in _KINDS.values()}
# The fields in which each kind of event lists codes.
_LISTS = {
    kind: [name for name in names if name in MAP_FIELDS or name in ("add", "remove", "members")]
    for kind, names in _FIELDS.items()
}
_BOUNDS: dict[str, Callable[[object], Any]] = {
    "type": values.one_of(_KINDS),
    "position": values.whole(1, 2**32),
    "from": values.date,
    "to": values.date,
}


@frozen
class Selector:
    """Facts of a kind, dated from `first` through `last`, that have all of these `fields`."""

    kind: type[ev.Event] | None = None
    position: int | None = None
    first: dt.date = dt.date.min
    last: dt.date = dt.date.max
    fields: Mapping[str, Any] = Factory(dict)

    @property
    def code(self) -> str | None:
        return self.fields.get("code")

    def kinds(self) -> Iterator[type[ev.Event]]:
        """A code alone means the whole issue, but for its prices, which count for nothing once it is gone."""
        whole_issue = self == Selector(fields={"code": self.code})
        for kind in [self.kind] if self.kind else _KINDS.values():
            reaches_lists = self.kind or self.position or (whole_issue and kind is not ev.PricesRecorded)
            if self.fields.keys() <= (_names(kind) if reaches_lists else _FIELDS[kind]):
                yield kind

    def matches(self, event: ev.Event) -> bool:
        return all(
            lists(event, value) if name == "code" and lists_codes(event) else getattr(event, name) == value
            for name, value in self.fields.items()
        )


class Finder:
    """Finds facts by the catalogue, and reads only those that it cannot rule out."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline

    def find(self, selector: Selector) -> list[Fact]:
        facts = (f for kind in selector.kinds() for f in self._timeline.facts(self._rows(selector, kind)))
        return [fact for fact in facts if selector.matches(fact.event)]

    def _rows(self, selector: Selector, kind: type[ev.Event]) -> Rows:
        date, first, last = selector.fields.get("date"), selector.first, selector.last
        rows = self._timeline.rows(kind, max(first, date or first), min(last, date or last))
        if selector.position:
            rows = rows[rows == selector.position - 1]
        if not (selector.code and issubclass(kind, ev.IssueEvent)):
            return rows
        if kind is not ev.SharesChanged:
            return np.extract(self._timeline.catalogue.subject[rows] == key_of(selector.code), rows)
        bounded = selector.position or date or first > dt.date.min
        return rows if bounded else rows[np.isin(rows, self._share_changes.get(selector.code, []))]

    @functools.cached_property
    def _share_changes(self) -> dict[str, list[int]]:
        """The catalogue does not file them by code, so they are read once for all the edits."""
        rows: dict[str, list[int]] = {}
        for position, event in self._timeline.of(ev.SharesChanged):
            rows.setdefault(event.code, []).append(position - 1)
        return rows


def read_selector(table: Mapping[str, Any]) -> Selector:
    found: dict[str, Any] = {}
    causes = []
    for name, given in table.items():
        try:
            if name not in _BOUNDS and name not in FIELD_NAMES:
                causes.append(f"no event has a field {name[:40]!r}{nearest(name, [*FIELD_NAMES, *_BOUNDS])}")
            else:
                found[name] = _BOUNDS[name](given) if name in _BOUNDS else read_field(name, given)
        except ValueError as error:
            close = nearest(str(given), _KINDS)
            causes.append(
                f"unknown event type {str(given)[:40]!r}{close}" if name == "type" else f"{name}: {error}"
            )
    kind = _KINDS.get(found.get("type", ""))
    fields = {name: value for name, value in found.items() if name not in _BOUNDS}
    if kind:
        causes += [
            f"{kind.TYPE} has no field {name!r}{nearest(name, _names(kind))}"
            for name in fields
            if name not in _names(kind)
        ]
    if causes or not table:
        raise Refused(*causes or ["it needs the fields of the events that it means, such as type and code"])
    first, last = found.get("from", dt.date.min), found.get("to", dt.date.max)
    return Selector(kind, found.get("position"), first, last, fields)


def _names(kind: type[ev.Event]) -> set[str]:
    return {*_FIELDS[kind], *["code"] * bool(_LISTS[kind])}


def lists_codes(event: ev.Event) -> bool:
    return bool(_LISTS[type(event)])


def lists(event: ev.Event, code: str) -> bool:
    return any(code in (getattr(event, name) or ()) for name in _LISTS[type(event)])


def part_of(event: ev.Event, code: str, *, kept: bool) -> ev.Event | None:
    """An event that lists codes, with this one alone or with all but this one. None if nothing is left."""
    parts: dict[str, Any] = {}
    for name in _LISTS[type(event)]:
        listed = getattr(event, name)
        if isinstance(listed, Vector):
            parts[name] = listed.where(listed.among([code]) == kept)
        elif isinstance(listed, Mapping):
            parts[name] = {key: value for key, value in listed.items() if (key == code) == kept}
        elif listed is not None:
            parts[name] = tuple(key for key in listed if (key == code) == kept)
    if not any(parts.values()):
        return None
    optional = {field.name for field in attrs.fields(type(event)) if field.default is None}
    parts |= {name: None for name in optional & parts.keys() if not parts[name]}
    return attrs.evolve(event, **parts)
