"""The daily round, and how often each story happens."""

import datetime as dt
from collections.abc import Callable, Iterator
from functools import partial

from attrs import evolve, frozen

from ...domain import events as ev
from ...domain.calendar import Calendar
from . import capital, decisions, dividends, listings, reorganisations, reports
from .world import Plan, World

# Times a year for each issue. Each is also tried at least once, however small the market.
_STORIES: dict[Callable[[World], None], float] = {
    capital.split: 0.05,
    capital.change_factor: 0.01,
    capital.change_sector: 0.004,
    capital.change_fiscal_year: 0.003,
    capital.change_holding_status: 0.001,
    reorganisations.buy_out: 0.012,
    reorganisations.fail: 0.003,
    reorganisations.alert: 0.003,
    reorganisations.form_holding_company: 0.005,
    reorganisations.merge: 0.007,
    reorganisations.spin_off: 0.001,
    reorganisations.transfer: 0.007,
    reorganisations.drop_from_topix: 0.002,
}
_HOLIDAY_NOTICE = 30


@frozen
class MarketDay:
    """A business day, and the events that a user learns of on it."""

    date: dt.date
    events: tuple[ev.Event, ...]


def simulate(plan: Plan) -> Iterator[MarketDay]:
    changes = decisions.calendar_changes(plan)
    world = World(plan, Calendar(changes=changes))
    listings.open_market(world)
    dividends.begin(world)
    decisions.launch(world)
    decisions.schedule(world)
    _schedule_stories(world)
    for day, status in changes.items():
        lead = _HOLIDAY_NOTICE if status == "closed" else 0
        known = max(0, world.numbers[world.calendar.on_or_after(day)] - lead)
        world.after(known, partial(world.tell, ev.CalendarChanged(date=day, status=status)))
    share_changes = capital.ShareChanges(world)
    for world.now in range(plan.days):
        yield _live_day(world, share_changes)


def _schedule_stories(world: World) -> None:
    days = world.plan.days
    for story, rate in _STORIES.items():
        for count in range(world.plan.times(rate)):
            # The first of each kind begins early enough to end within the market's days.
            world.after(1 + world.chance.below(days if count else days // 2), partial(story, world))


def _live_day(world: World, share_changes: capital.ShareChanges) -> MarketDay:
    today = world.today
    month_end = today == world.calendar.month_end(today) and world.now > 0
    world.work_through_agenda()
    share_changes.make_todays()
    if month_end:
        capital.review_floats(world)
        if today.month == 10:
            listings.review_size_classes(world)
    prices = []
    if not world.calendar.is_halted(today):
        prices.append(world.floor.trade(today, traded_value=world.plan.traded_value))
    if month_end and world.plan.reports:
        reports.report(world)
    return MarketDay(today, (*_one_change_a_universe(world.take_news()), *prices))


def _one_change_a_universe(news: list[ev.Event]) -> list[ev.Event]:
    """The day's news with each universe's changes netted, after the listings that they may need."""
    changes: dict[str, ev.MembershipChanged] = {}
    for event in news:
        if isinstance(event, ev.MembershipChanged):
            earlier = changes.get(event.universe) or evolve(event, add=(), remove=())
            add, remove = {*earlier.add, *event.add}, {*earlier.remove, *event.remove}
            changes[event.universe] = evolve(
                event, add=tuple(sorted(add - remove)), remove=tuple(sorted(remove - add))
            )
    others = [event for event in news if not isinstance(event, ev.MembershipChanged)]
    launches = [event for event in others if isinstance(event, ev.IndexLaunched)]
    return [
        *(event for event in others if not isinstance(event, ev.IndexLaunched)),
        *(change for change in changes.values() if change.add or change.remove),
        *launches,
    ]
