"""Which of a book's facts an edit means, and one issue's part of a fact that lists many."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np
from attrs import Factory, frozen

from .. import events as ev
from .. import values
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

    def find(self, timeline: Timeline) -> list[Fact]:
        return [fact for kind in self._kinds() for fact in self._among(timeline, kind)]

    def _kinds(self) -> Iterator[type[ev.Event]]:
        """A code alone means the whole issue, but for its prices, which count for nothing once it is gone."""
        whole_issue = self == Selector(fields={"code": self.code})
        for kind in [self.kind] if self.kind else _KINDS.values():
            reaches_lists = self.kind or self.position or (whole_issue and kind is not ev.PricesRecorded)
            if self.fields.keys() <= (_names(kind) if reaches_lists else _FIELDS[kind]):
                yield kind

    def _among(self, timeline: Timeline, kind: type[ev.Event]) -> list[Fact]:
        date = self.fields.get("date")
        rows = timeline.rows(kind, max(self.first, date or self.first), min(self.last, date or self.last))
        if self.position:
            rows = rows[rows == self.position - 1]
        # The catalogue files a share change under no code, or another's.
        if self.code and issubclass(kind, ev.IssueEvent) and kind is not ev.SharesChanged:
            rows = rows[timeline.catalogue.subject[rows] == np.uint32(key_of(self.code))]
        return [fact for fact in timeline.facts(rows) if self._matches(fact.event)]

    def _matches(self, event: ev.Event) -> bool:
        return all(
            lists(event, value) if name == "code" and lists_codes(event) else getattr(event, name) == value
            for name, value in self.fields.items()
        )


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
