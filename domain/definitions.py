"""An index's definition: its rules, and the dates on which they changed."""

import datetime as dt
from collections.abc import Iterable, Mapping
from typing import Any

from attrs import Factory, frozen

from . import values
from .errors import Refused
from .rules import Rules

Parameters = Mapping[str, Any]


@frozen
class Definition:
    """`rules` are the first edition's; each change holds from its day on."""

    rules: Rules = Factory(Rules)
    changes: tuple[tuple[dt.date, Parameters], ...] = ()

    def on(self, day: dt.date, amendments: Iterable[Parameters] = ()) -> Rules:
        """The rules in force on a day. A book's own amendments prevail over the definition's changes."""
        rules = self.rules
        for parameters in [*(change for since, change in self.changes if since <= day), *amendments]:
            rules = rules.changed(parameters)
        return rules.checked()

    def next_change(self, day: dt.date) -> dt.date:
        return min((since for since, _ in self.changes if since > day), default=dt.date.max)

    def extended(self, table: Parameters) -> "Definition":
        """With a table's parameters on every day, then its `changes`, a table of parameters by date."""
        own = {name: value for name, value in table.items() if name != "changes"}
        inherited = [(day, {n: v for n, v in change.items() if n not in own}) for day, change in self.changes]
        changes = [*inherited, *_dated(table.get("changes", {}))]
        kept = sorted((change for change in changes if change[1]), key=lambda change: change[0])
        extended = Definition(self.rules.changed(own), tuple(kept))
        for day in [dt.date.min, *(day for day, _ in kept)]:
            extended.on(day)
        return extended

    def written(self) -> dict[str, Any]:
        """The whole definition as a table that `extended` reads, and that a launch records."""
        changes: dict[str, dict[str, Any]] = {}
        for day, change in self.changes:
            written = self.rules.changed(change).written()
            changes.setdefault(day.isoformat(), {}).update({name: written[name] for name in change})
        return {**self.rules.written(), "changes": changes}


def define(parameters: Parameters, changes: Mapping[str, Parameters] | None = None) -> Definition:
    return Definition().extended({**parameters, "changes": changes or {}})


def _dated(changes: object) -> list[tuple[dt.date, Parameters]]:
    if not isinstance(changes, Mapping) or not all(isinstance(c, Mapping) for c in changes.values()):
        raise Refused("changes must be tables of parameters by date, such as [changes.2026-01-01]")
    try:
        return [(values.date(day), change) for day, change in changes.items()]
    except ValueError as error:
        raise Refused(f"changes: {error}") from None
