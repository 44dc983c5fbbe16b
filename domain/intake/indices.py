"""Events about an index: it is launched once, with its whole definition, and its rules must hold."""

from collections.abc import Sequence

import attrs

from .. import events as ev
from ..calendar import DAY, first_of_month
from ..definitions import Parameters
from ..entries import Draft
from ..errors import Refused, nearest
from ..guidebooks import BUILT_IN, definition_for, definition_of
from ..timeline import Timeline
from .sifting import Sifting


def settle(timeline: Timeline, sifting: Sifting) -> None:
    """Check the kept drafts that concern an index, and fill in what the book adds to them."""
    drafts = [draft for draft in sifting.kept if isinstance(draft.event, ev.IndexEvent)]
    if not drafts:
        return
    gone = {position for draft in drafts for position in draft.supersedes}
    launches = {e.index: (f"entry {at}", e) for at, e in timeline.of(ev.IndexLaunched) if at not in gone}
    for draft in drafts:
        if isinstance(draft.event, ev.IndexLaunched):
            _launch(draft, draft.event, launches, sifting)
    named = {*BUILT_IN, *launches, *(d.event.index for d in drafts if isinstance(d.event, ev.IndexLaunched))}
    for draft in drafts:
        event = draft.event
        if isinstance(event, ev.IndexEvent) and event.index not in named:
            sifting.refuse(
                draft, f"unknown index {event.index!r}{nearest(event.index, named)}: launch it first"
            )
        elif isinstance(event, ev.ReviewDecided) and not event.computed:
            draft.supersedes += _computed_that_month(timeline, event)
    changes = [Draft(e) for at, e in timeline.of(ev.RulesChanged) if at not in gone]
    _check_rules(changes, drafts, {name: launch for name, (_, launch) in launches.items()}, sifting)


def _launch(
    draft: Draft, event: ev.IndexLaunched, launches: dict[str, tuple[str, ev.IndexLaunched]], sifting: Sifting
) -> None:
    if event.index in launches:
        where, other = launches[event.index]
        text = f"{event.index} is already launched on {other.date} ({where})"
        return sifting.refuse(
            draft, f"{text}: retract that, or launch this under another name with a definition"
        )
    try:
        definition = (
            definition_for(event.index, event.definition) if event.rules is None else definition_of(event)
        )
    except Refused as refusal:
        for problem in refusal.problems:
            sifting.refuse(draft, problem.message)
        return
    draft.event = event = attrs.evolve(event, rules=definition.written())
    launches[event.index] = ("in this batch", event)


def _computed_that_month(timeline: Timeline, official: ev.ReviewDecided) -> tuple[int, ...]:
    """An official list supersedes the review that the book worked out, even if their days differ a little."""
    first, launch = official.date.replace(day=1), timeline.launches.get(official.index)
    last = first_of_month(first, 1) - DAY
    # A launch's own first review stands apart from one later that month.
    if launch and first <= launch.date <= last:
        first, last = (launch.date,) * 2 if official.date == launch.date else (launch.date + DAY, last)
    reviews = timeline.of(ev.ReviewDecided, first, last)
    return tuple(position for position, event in reviews if event.computed and event.index == official.index)


def _check_rules(
    recorded: Sequence[Draft],
    drafts: Sequence[Draft],
    launches: dict[str, ev.IndexLaunched],
    sifting: Sifting,
) -> None:
    """Each new change, on top of those before it."""
    new = {id(draft) for draft in drafts}
    changes = [(d.event, d) for d in (*recorded, *drafts) if isinstance(d.event, ev.RulesChanged)]
    changes.sort(key=lambda change: (change[0].date, change[0].id or ""))
    so_far: dict[str, list[Parameters]] = {}
    for event, draft in changes:
        launch, earlier = launches.get(event.index), so_far.setdefault(event.index, [])
        definition = definition_of(launch) if launch else BUILT_IN.get(event.index)
        same_day = [e.parameters for e, _ in changes if (e.index, e.date) == (event.index, event.date)]
        try:
            if definition and id(draft) in new:
                definition.rules.changed(event.parameters)
                definition.on(event.date, [*earlier, *same_day])
        except Refused as refusal:
            for problem in refusal.problems:
                sifting.refuse(draft, f"rules of {event.index}: {problem.message}")
        else:
            earlier.append(event.parameters)
