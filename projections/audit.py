"""Every publication, calculated again from the entries that were known when it was made.

It folds forward once. Only a late fact sends it back, to a checkpoint that it took for the purpose.
"""

import datetime as dt
import pickle
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

import attrs
from attrs import Factory, define, frozen

from ..domain import events as ev
from ..domain.calendar import DAY
from ..domain.catalogue import NEVER
from ..domain.errors import Refused
from ..domain.replay import Replay, State
from ..domain.timeline import Timeline
from ..domain.version import ENGINE
from .history import Progress
from .levels import VARIANTS
from .publication import levels_of, variants_of
from .table import Table

Publication = tuple[int, ev.LevelsPublished]


class Restatement(NamedTuple):
    """A level that was published again with another value, in the entry at `position`."""

    date: dt.date
    index: str  # type: ignore[assignment]
    variant: str
    published: Decimal
    restated: Decimal | None
    position: int


@frozen
class Failure:
    """The first entry that is not as it should be. `position` is None when the fault is a missing tail."""

    position: int | None
    cause: str

    def __str__(self) -> str:
        return self.cause if self.position is None else f"entry {self.position}: {self.cause}"


@frozen(kw_only=True)
class Audit:
    """What an audit found. Keep `head` somewhere else, and a later audit can prove that nothing was cut."""

    position: int
    head: str
    publications: int
    restatements: Table[Restatement]
    failure: Failure | None
    notes: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        return self.failure is None


@define
class _Stretch:
    """Publications that one timeline answers for: no entry among them reaches back to a published day."""

    # Replay must stand before this day to start on them.
    first: dt.date
    position: int = 0
    last: dt.date = dt.date.min
    by_day: dict[dt.date, list[Publication]] = Factory(dict)


def publications_of(timeline: Timeline) -> list[Publication]:
    """All that were ever made, the superseded included."""
    rows = timeline.catalogue.rows(ev.LevelsPublished)
    facts = timeline.facts(rows[rows < timeline.position])
    return [(fact.position, fact.event) for fact in facts if isinstance(fact.event, ev.LevelsPublished)]


def restatements(publications: Sequence[Publication]) -> Table[Restatement]:
    rows, latest = [], dict[dt.date, ev.LevelsPublished]()
    for position, event in publications:
        for name, old in latest[event.date].levels.items() if event.date in latest else ():
            new = variants_of(event.levels[name]) if name in event.levels else (None, None, None)
            changes = zip(VARIANTS, variants_of(old), new, strict=True)
            rows += [
                Restatement(event.date, name, v, was, now, position) for v, was, now in changes if was != now
            ]
        latest[event.date] = event
    return Table(Restatement._fields, rows, title="Restatements")


def recalculate(
    timeline: Timeline, publications: Sequence[Publication], progress: Progress | None
) -> Failure | None:
    """The first publication that the entries of its time do not give."""
    failures, sound, known = [], [], 0
    for number, (position, event) in enumerate(publications):
        if not number or publications[number - 1][0] != position - 1:
            known = position - 1
        # Publications move no level, but one that passed over any other entry could hide a correction.
        if known <= event.position < position:
            sound.append((position, event))
        else:
            cause = (
                f"it claims to use the entries up to {event.position}, but the book then had {position - 1}"
            )
            failures.append(Failure(position, cause))
    for done, ((position, event), levels) in enumerate(_recalculated(timeline, _stretches(timeline, sound))):
        if progress:
            progress("Auditing", done, len(sound))
        if levels != event.levels:
            failures.append(Failure(position, _difference(event, levels)))
    return min(failures, key=lambda failure: failure.position or 0, default=None)


def _stretches(timeline: Timeline, publications: Sequence[Publication]) -> list[_Stretch]:
    reaches = timeline.catalogue.reaches(0, timeline.position)
    stretches: list[_Stretch] = []
    known = 0
    for publication in sorted(publications, key=lambda p: (p[1].position, p[1].date)):
        event = publication[1]
        reach = dt.date.fromordinal(int(reaches[known : event.position].min(initial=NEVER)))
        if not stretches or reach <= stretches[-1].last:
            stretches.append(_Stretch(reach))
        stretch = stretches[-1]
        stretch.first, stretch.last = min(stretch.first, reach, event.date), max(stretch.last, event.date)
        stretch.position = known = event.position
        stretch.by_day.setdefault(event.date, []).append(publication)
    return stretches


def _recalculated(
    book: Timeline, stretches: list[_Stretch]
) -> Iterator[tuple[Publication, dict[str, ev.PublishedLevel] | Refused]]:
    state, checkpoints = State(), dict[dt.date, bytes]()
    wanted = Counter(stretch.first for stretch in stretches)
    for stretch in stretches:
        if state.day >= stretch.first:
            state = pickle.loads(checkpoints[stretch.first]) if stretch.first in checkpoints else State()
        wanted -= Counter([stretch.first])
        checkpoints = {
            day: kept for day, kept in checkpoints.items() if day <= stretch.first and day in wanted
        }
        replay = Replay(Timeline(book.catalogue, book.fetch, stretch.position), state)
        left: dict[str, ev.PublishedLevel] | Refused = {}
        try:
            for stop in [*sorted(d for d in wanted if state.day < d <= stretch.last), stretch.last + DAY]:
                for day in replay.days(stop - DAY):
                    if due := stretch.by_day.pop(day.date, None):
                        levels = levels_of(day, state)
                        yield from ((publication, levels) for publication in due)
                if stop in wanted:
                    checkpoints[stop] = pickle.dumps(state, pickle.HIGHEST_PROTOCOL)
        except Refused as refusal:
            state, left = State(), refusal
        yield from ((publication, left) for due in stretch.by_day.values() for publication in due)


def _difference(event: ev.LevelsPublished, levels: dict[str, ev.PublishedLevel] | Refused) -> str:
    known = f"the entries up to {event.position}"
    engines = f" (published by kijun {event.engine}, audited by {ENGINE})" if event.engine != ENGINE else ""
    if isinstance(levels, Refused):
        return f"{known} cannot be replayed to {event.date}: {levels}{engines}"
    name = min(n for n in levels.keys() | event.levels.keys() if levels.get(n) != event.levels.get(n))
    if name not in levels:
        return f"it publishes {name} for {event.date}, but {known} give it no level{engines}"
    if name not in event.levels:
        return f"it leaves out {name} for {event.date}, though {known} give it a level{engines}"
    theirs, ours = attrs.asdict(event.levels[name]), attrs.asdict(levels[name])
    part = next(part for part in theirs if theirs[part] != ours[part])
    was, now = (
        ", ".join(map(str, v)) if isinstance(v, list | tuple) else v for v in (theirs[part], ours[part])
    )
    return f"it publishes the {part} of {name} for {event.date} as {was}, but {known} give {now}{engines}"
