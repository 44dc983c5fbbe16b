"""What the index provider does: launches, official lists and rare departures from the rules."""

import datetime as dt
from decimal import Decimal
from functools import partial

from ...domain import events as ev
from ...domain.calendar import Calendar
from ...domain.universes import TOPIX
from .companies import Company
from .world import Plan, World, codes, hundredths

_HIGH_DIVIDEND = "high-dividend-40"
_AVERAGES = {"standard-top20": "standard", "growth-core": "growth"}
_ANNOUNCEMENT_LEAD = 5


def calendar_changes(plan: Plan) -> dict[dt.date, str]:
    """A special holiday and a halted day, in mid-month so that neither is a date of a review."""
    if not plan.decisions or plan.days < 25:
        return {}
    calendar = Calendar()
    first = calendar.plus(plan.start, max(2, plan.days // 2 - 15))
    days = calendar.days(first, calendar.plus(plan.start, plan.days - 2))
    quiet = (day for day in days if 15 <= day.day <= 19 and not calendar.is_halted(day))
    return dict(zip(quiet, ("closed", "halted"), strict=False))


def launch(world: World) -> None:
    """Launch every index whose caps this market can meet with a few issues to spare."""

    def settling_in(universe: str, *months: int) -> int:
        return sum(company.fiscal_month in months for company in world.members[universe])

    stocks = min(settling_in("topix-1000", 3, 9), settling_in("topix-1000", 6, 12))
    reits = min(settling_in("reit", 3, 9), settling_in("reit", 6, 12))
    sustained = {
        TOPIX: True,
        "topix-ex-financials": True,
        _HIGH_DIVIDEND: len(world.members["topix-100"]) >= 26,
        "dividend-focus-100": stocks >= 8 and reits >= 2,
        **{index: len(world.members[universe]) >= 32 for index, universe in _AVERAGES.items()},
    }
    world.launched = [index for index, possible in sustained.items() if possible]
    for index in world.launched:
        given = index in _AVERAGES and not world.plan.traded_value
        members = codes(_twenty_largest(world, index)) if given else None
        world.tell(ev.IndexLaunched(date=world.today, index=index, members=members))


def schedule(world: World) -> None:
    plan = world.plan
    # Reviews are left to the rules unless all their price dates lie inside the market's days.
    ends = [day for day in world.dates[45 : plan.days] if day == world.calendar.month_end(day)]
    octobers, junes = ([day for day in ends if day.month == month] for month in (10, 6))
    for index in (index for index in _AVERAGES if index in world.launched):
        for day in octobers if not plan.traded_value else octobers[1:2] if plan.decisions else []:
            world.after(world.numbers[day] - _ANNOUNCEMENT_LEAD, partial(_list_average, world, index))
    if plan.decisions and _HIGH_DIVIDEND in world.launched:
        for day in junes[:1]:
            world.after(world.numbers[day] - _ANNOUNCEMENT_LEAD, partial(_list_high_dividend, world))
        world.after(1 + plan.days // 3, partial(_admit_for_a_week, world))
        world.after(1 + plan.days // 2, partial(_override_dividend, world))
        world.after(1 + plan.days * 2 // 3, partial(_raise_cap, world))


def _settled(world: World, universe: str) -> list[Company]:
    """Members that are in no story, and had a price on every date that a review looks back to."""
    return [c for c in world.members[universe] if not c.engaged and c.listed_on <= max(0, world.now - 45)]


def _twenty_largest(world: World, index: str) -> list[Company]:
    return world.largest_first(_settled(world, _AVERAGES[index]))[:20]


def _announce_list(world: World, index: str, members: list[Company]) -> None:
    world.tell(ev.ReviewDecided(date=world.date_in(_ANNOUNCEMENT_LEAD), index=index, members=codes(members)))


def _list_average(world: World, index: str) -> None:
    _announce_list(world, index, _twenty_largest(world, index))


def _list_high_dividend(world: World) -> None:
    ranked = sorted(_settled(world, "topix-100"), key=lambda c: -c.dividend / world.floor.price(c))
    if len(ranked) >= 20:
        _announce_list(world, _HIGH_DIVIDEND, ranked[:40])


def _admit_for_a_week(world: World) -> None:
    """An issue that no review can have chosen is put in, has its factor halved, and is taken out."""
    if 6 in (world.today.month, world.date_in(5).month):
        world.after(1, partial(_admit_for_a_week, world))
        return
    outsiders = _settled(world, "standard")
    for company in world.largest_first(outsiders)[:1]:
        index, code = _HIGH_DIVIDEND, company.code
        steps = (
            ev.ConstituentsOverridden(date=world.today, index=index, add=(code,)),
            ev.FactorRevised(date=world.date_in(2), index=index, code=code, factor=Decimal("0.5")),
            ev.ConstituentsOverridden(date=world.date_in(5), index=index, remove=(code,)),
        )
        for event in steps:
            world.on(event.date, partial(world.tell, event))
        world.engage(company, 6)


def _override_dividend(world: World) -> None:
    if company := world.pick(lambda c: c in world.members["topix-100"] and c.payout > 0):
        annual = hundredths(100 * round(company.dividend * 0.75))
        world.tell(ev.DividendOverridden(date=world.today, code=company.code, annual=annual))


def _raise_cap(world: World) -> None:
    world.tell(ev.RulesChanged(date=world.today, index=_HIGH_DIVIDEND, parameters={"cap": "0.06"}))
