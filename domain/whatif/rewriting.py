"""Drops, changes and new rules, worked on the few facts that they touch."""

from collections.abc import Mapping
from typing import Any

import attrs
from attrs import Factory, define

from .. import events as ev
from ..definitions import Parameters
from ..entries import Fact
from ..errors import Refused, nearest
from ..event_format import event_fields, parse_event
from ..guidebooks import definition_for, definition_of
from ..timeline import Timeline
from .edits import Alteration
from .selectors import Finder, lists, lists_codes, part_of

# The fields of a selector to try leaving out, to say what came close.
_LOOSER = ("date", "ex_date")


@define
class Rewrite:
    """What has become of one entry: the part that is `left` as recorded, and the parts that are `new`."""

    old: ev.Event
    labels: list[str]
    left: ev.Event | None
    new: list[ev.Event] = Factory(list)
    # The issues taken out of an event that lists many.
    codes: list[str] = Factory(list)

    @property
    def is_void(self) -> bool:
        if self.left is self.old:
            return True
        return self.left is None and list(map(_stored, self.new)) == [_stored(self.old)]


def _stored(event: ev.Event) -> object:
    """Equality leaves a launch's rules out."""
    return event, getattr(event, "rules", None)


class Rewriting:
    """Every edit matches the facts as the book has them, and works on what earlier edits left of them."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline, self._finder = timeline, Finder(timeline)
        self.entries: dict[int, Rewrite] = {}

    def alter(self, label: str, alteration: Alteration) -> None:
        facts = self._finder.find(alteration.selector)
        if not facts:
            raise Refused(f"it matches no event in the book{self._near_miss(alteration)}")
        for fact in facts:
            rewrite, code = self._of(fact, label), alteration.selector.code
            if alteration.new is None:
                _drop(rewrite, code)
            else:
                _change(rewrite, code, alteration.new)

    def amend(self, label: str, index: str, parameters: Parameters) -> None:
        launches = {event.index: Fact(at, event) for at, event in self._timeline.of(ev.IndexLaunched)}
        if index not in launches:
            raise Refused(
                f"{index} is not launched in this book{nearest(index, launches)}: "
                f"to try a definition that the book lacks, head it [backtest.{index}]"
            )
        rewrite = self._of(launches[index], label)
        launch = rewrite.left or next(iter(rewrite.new), None)
        if not isinstance(launch, ev.IndexLaunched):
            raise Refused(f"another edit drops the launch of {index}")
        rewrite.left, rewrite.new = None, [amended(launch, parameters)]

    def _of(self, fact: Fact, label: str) -> Rewrite:
        rewrite = self.entries.setdefault(fact.position, Rewrite(fact.event, [], fact.event))
        rewrite.labels.append(label)
        return rewrite

    def _near_miss(self, alteration: Alteration) -> str:
        selector = alteration.selector
        for name in _LOOSER:
            others = {key: value for key, value in selector.fields.items() if key != name}
            if name in selector.fields and others and selector.kind is not ev.PricesRecorded:
                facts = self._finder.find(attrs.evolve(selector, fields=others))
                days = sorted(day for fact in facts if (day := getattr(fact.event, name, None)))
                if days:
                    wanted = selector.fields[name]
                    return f" (the nearest has {name} {min(days, key=lambda day: abs(day - wanted))})"
        return ": kijun log shows what it has"


def amended(launch: ev.IndexLaunched, parameters: Parameters) -> ev.IndexLaunched:
    """A launch with these parameters on every day, whatever later editions of its guidebook said of them."""
    definition = definition_of(launch)
    rules = definition.extended(parameters).written()
    return launch if rules == definition.written() else attrs.evolve(launch, rules=rules)


def _drop(rewrite: Rewrite, code: str | None) -> None:
    if not (code and lists_codes(rewrite.old)):
        rewrite.left, rewrite.new = None, []
        return
    rewrite.codes.append(code)
    rewrite.left = rewrite.left and part_of(rewrite.left, code, kept=False)
    rewrite.new = [rest for event in rewrite.new if (rest := part_of(event, code, kept=False))]


def _change(rewrite: Rewrite, code: str | None, new: Mapping[str, Any]) -> None:
    old = rewrite.old
    if isinstance(old, ev.PricesRecorded):
        raise Refused(
            "to change a price, [[add]] a prices_recorded with that close alone, which covers the book's. "
            "To scale prices, use [[shock]]"
        )
    whole = [event for event in (rewrite.left, *rewrite.new) if event]
    if not (code and lists_codes(old)):
        parts, rewrite.left, rewrite.new = whole, None, []
    elif isinstance(old, ev.MembershipChanged | ev.ConstituentsOverridden):
        parts = [part for event in whole if lists(event, code) and (part := part_of(event, code, kept=True))]
        _drop(rewrite, code)
    else:
        raise Refused(f"a {old.TYPE} is changed as a whole: leave code out, or [[drop]] that code from it")
    if not parts:
        raise Refused(f"another edit drops the {old.TYPE} of {old.date} that it would change")
    rewrite.new += [_changed(part, new) for part in parts]


def _changed(event: ev.Event, new: Mapping[str, Any]) -> ev.Event:
    fields = event_fields(event)
    if isinstance(event, ev.ReviewDecided):
        # It is now the what-if's own decision, and another list is weighed afresh.
        fields |= {"computed": None, "reasons": None} | ({"factors": None} if "members" in new else {})
    # TOML has no null.
    changed = parse_event(fields | {name: None if value == "none" else value for name, value in new.items()})
    if isinstance(changed, ev.IndexLaunched) and "definition" in new:
        return attrs.evolve(changed, rules=definition_for(changed.index, changed.definition).written())
    return changed
