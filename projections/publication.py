"""What `publish` records: the reviews then due, and the levels that the record lacks or has wrong."""

import datetime as dt
from collections.abc import Collection, Iterable, Iterator

import attrs
from attrs import Factory, define

from ..domain import events as ev
from ..domain.calendar import DAY
from ..domain.entries import Draft
from ..domain.errors import Refused, some
from ..domain.index.records import Variants
from ..domain.numbers import plain
from ..domain.replay import Day, State
from ..domain.review.outcome import Review
from ..domain.timeline import Timeline
from ..domain.version import ENGINE
from .check import Fault, Inspection
from .history import History
from .questions import days_without_prices

Levels = dict[str, ev.PublishedLevel]


@define
class Due:
    """The entries to record, and the days that are new to the record, restated, or left though they moved."""

    drafts: list[Draft] = Factory(list)
    published: list[dt.date] = Factory(list)
    restated: list[dt.date] = Factory(list)
    left: list[dt.date] = Factory(list)
    # The serious faults of the days that are new.
    faults: list[Fault] = Factory(list)


def due(history: History, through: dt.date, restate: bool | None) -> Due:
    """`restate` covers days already published: all, none, or by default those moved since the last time."""
    timeline = history.timeline
    for _, fork in timeline.of(ev.BookForked):
        raise Refused(f"this book is a what-if of {fork.parent}, not a record, so it cannot be published")
    first = _first_day(timeline, through, restate)
    record = {event.date: (at, event) for at, event in timeline.of(ev.LevelsPublished, first, through)}
    start = max(first, min(timeline.launches_on))
    _refuse_unpriced(timeline, [day for day in timeline.calendar.days(start, through) if day not in record])
    inspection = Inspection(history, history.replay(min(start, through + DAY)))
    reviews, calculated = _calculate(inspection, through)
    # A published day that no longer has a level is restated with none.
    calculated = {day: {} for day in record} | calculated
    moved = {day: old for day, (_, old) in record.items() if _differs(old, calculated[day])}
    found = Due(reviews)
    if not restate:
        found.left = sorted(moved if restate is False else fixed_forward(history, moved.values()))
    position, left = timeline.position + len(reviews), set(found.left)
    for day, levels in sorted(calculated.items()):
        at, old = record.get(day, (0, None))
        if day not in left and (day in moved or levels.keys() - (old.levels if old else ())):
            (found.restated if day in moved else found.published).append(day)
            event = ev.LevelsPublished(date=day, position=position, engine=ENGINE, levels=levels)
            found.drafts.append(Draft(event, supersedes=(at,) if old else ()))
    _refuse_unpriced(timeline, [day for day in found.restated + found.published if calculated[day]])
    found.faults = inspection.serious_on(found.published)
    return found


def levels_of(day: Day, state: State) -> Levels:
    """A day's levels in the form that is published. The state stands at that day's close."""
    return {
        name: ev.PublishedLevel(
            price=(levels := close.levels)[0],
            total_return=levels[1],
            net_total_return=levels[2],
            market_value=plain(close.market_value),
            divisors=(plain(close.divisors[0]), plain(close.divisors[1]), plain(close.divisors[2])),
            constituents=state.indices[name].basket.digest(),
        )
        for name, close in sorted(day.closes.items())
    }


def variants_of(level: ev.PublishedLevel) -> Variants:
    return level.price, level.total_return, level.net_total_return


def last_publication(timeline: Timeline) -> ev.LevelsPublished | None:
    """The publication of the latest day."""
    rows = timeline.rows(ev.LevelsPublished)
    if not len(rows):
        return None
    (event,) = timeline.fetch([int(rows[timeline.catalogue.date[rows].argmax()]) + 1])
    assert isinstance(event, ev.LevelsPublished)
    return event


def fixed_forward(history: History, moved: Collection[ev.LevelsPublished]) -> set[dt.date]:
    """The days that had already moved to today's levels when a later day was published, and were left."""
    last = last_publication(history.timeline) if moved else None
    passed = [event for event in moved if last and event.position < last.position]
    if not (last and passed):
        return set()
    days = [event.date for event in passed]
    then, now = (levels_by_day(h, min(days), max(days)) for h in (history.as_at(last.position), history))
    return {e.date for e in passed if all(then.get((e.date, n)) == now.get((e.date, n)) for n in e.levels)}


def levels_by_day(
    history: History, first: dt.date, last: dt.date, only: Collection[str] | None = None
) -> dict[tuple[dt.date, str], Variants]:
    """The levels as calculated, by day and index."""
    days = history.summaries(first, last, only)
    return {(day.date, name): close.levels for day in days for name, close in day.closes.items()}


def decision_of(review: Review, *, with_factors: bool = True) -> ev.ReviewDecided:
    """A review that the rules worked out, as the event that records it."""
    return ev.ReviewDecided(
        date=review.dates.effective,
        index=review.index,
        members=review.members,
        factors=dict(review.factors) if with_factors else None,
        computed=True,
        reasons={code: verdict.rule for code, verdict in sorted(review.verdicts.items())} or None,
    )


def _first_day(timeline: Timeline, through: dt.date, restate: bool | None) -> dt.date:
    if not timeline.launches:
        raise Refused("there is nothing to publish: no index is launched")
    if through < (launched := min(timeline.launches_on)):
        raise Refused(f"there is nothing to publish through {through}: the first launch is on {launched}")
    if restate or (last := last_publication(timeline)) is None:
        return dt.date.min
    # A day that has been restated since may have to be put back.
    rows = timeline.rows(ev.LevelsPublished)
    dates = timeline.catalogue.date[rows]
    since = int(dates[dates.argmax() + 1 :].min(initial=last.date.toordinal() + 1))
    return min(dt.date.fromordinal(since), timeline.parts_from(last.position))


def _calculate(inspection: Inspection, through: dt.date) -> tuple[list[Draft], dict[dt.date, Levels]]:
    reviews, calculated = list[Draft](), {}
    replay = inspection.replay
    for day in (scene.day for scene in inspection.scenes(through)):
        _refuse_if_stopped(replay.state)
        reviews += _unrecorded_reviews(replay.timeline, day)
        calculated[day.date] = levels_of(day, replay.state)
    return reviews, calculated


def _differs(old: ev.LevelsPublished, levels: Levels) -> bool:
    return any(
        name not in levels or variants_of(levels[name]) != variants_of(level)
        for name, level in old.levels.items()
    )


def _refuse_unpriced(timeline: Timeline, days: Iterable[dt.date]) -> None:
    if missing := days_without_prices(timeline, days):
        raise Refused(
            f"there are no prices for {some(map(str, missing), 5)}: import them, publish through an earlier "
            "day, or record calendar_changed with status halted or closed"
        )


def _refuse_if_stopped(state: State) -> None:
    if causes := [index.stop.text for index in state.indices.values() if index.stop and not index.stop.ended]:
        raise Refused(*causes)


def _unrecorded_reviews(timeline: Timeline, day: Day) -> Iterator[Draft]:
    for _, review in sorted(day.reviews.items()):
        if review.status == "provisional":
            yield Draft(decision_of(review))
        elif review.status == "computed" and review.position:
            (event,) = timeline.fetch([review.position])
            # One recorded ahead of its effective date has its members only.
            if isinstance(event, ev.ReviewDecided) and not event.factors:
                yield Draft(attrs.evolve(event, factors=dict(review.factors)), supersedes=(review.position,))
