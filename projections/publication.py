"""What `publish` records: the reviews then due, and the levels that the record lacks or has wrong."""

import datetime as dt
from collections.abc import Iterator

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
from .history import History
from .questions import days_without_prices


@define
class Due:
    """The entries to record, the days that are new to the record, and those whose levels are restated."""

    drafts: list[Draft] = Factory(list)
    published: list[dt.date] = Factory(list)
    restated: list[dt.date] = Factory(list)


def due(history: History, through: dt.date, restate: bool | None) -> Due:
    """`restate` covers days already published: all, none, or by default those changed since the last time."""
    timeline = history.timeline
    first = _first_day(timeline, through, restate)
    record = {event.date: (at, event) for at, event in timeline.of(ev.LevelsPublished, first, through)}
    new_days = [day for day in timeline.calendar.days(first, through) if day not in record]
    if missing := days_without_prices(timeline, new_days):
        raise Refused(
            f"there are no prices for {some(map(str, missing), 5)}: import them, publish through an earlier "
            "day, or record calendar_changed with status halted or closed"
        )
    found, reviews, publications = Due(), list[Draft](), []
    replay = history.replay(min(first, through + DAY))
    for day in history.days(replay, through):
        _refuse_if_stopped(replay.state)
        reviews += _unrecorded_reviews(timeline, day)
        position, old = record.get(day.date, (0, None))
        moved = old is not None and any(
            name not in day.closes or day.closes[name].levels != variants_of(level)
            for name, level in old.levels.items()
        )
        if moved or day.closes.keys() - (old.levels if old else ()):
            (found.restated if moved else found.published).append(day.date)
            publications.append((day.date, levels_of(day, replay.state), (position,) if old else ()))
    position = timeline.position + len(reviews)
    found.drafts = reviews + [
        Draft(ev.LevelsPublished(date=date, position=position, engine=ENGINE, levels=levels), supersedes=old)
        for date, levels, old in publications
    ]
    return found


def levels_of(day: Day, state: State) -> dict[str, ev.PublishedLevel]:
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
    launched, last = min(timeline.launches_on), last_publication(timeline)
    if through < launched:
        raise Refused(f"there is nothing to publish through {through}: the first launch is on {launched}")
    if last is None or restate:
        return launched
    changed = dt.date.max if restate is False else timeline.parts_from(last.position)
    return max(launched, min(last.date + DAY, changed))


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
