"""When each fact takes effect, and the order of a day. The order of recording plays no part."""

import datetime as dt
from collections.abc import Callable
from typing import Any

from attrs import evolve

from .. import events as ev
from ..calendar import DAY, Calendar
from ..entries import Fact
from ..share_changes import day_of_effect
from . import capital, dividends, listings, pricing, reports
from .moves import Moves
from .state import Market

_Step = Callable[[Market, Any, int], None]

SPIN_OFF_ENTRY_FROM = dt.date(2025, 7, 31)
REMOVAL_AFTER_DESIGNATION = 4


def _await_child(market: Market, event: ev.SpunOff, position: int) -> None:
    """Look for the child's listing each morning, from the ex-date through the effective date."""
    child = market.issue(event.child)
    if child.listed and child.listed_on == market.day:
        if market.day >= SPIN_OFF_ENTRY_FROM:
            listings.admit_child(market, event, position)
    elif not child.listed and market.day < (event.effective or event.date + dividends.MEMORY):
        _put(market, market.day + DAY, _await_child, Fact(position, event))


def _note_on_closed_day(market: Market, event: ev.DividendEstimated, position: int) -> None:
    """An amount given over a weekend is known before Monday's ex-date; one given on Monday is not."""
    dividends.note_amount(market, event, position)


MORNING: tuple[_Step, ...] = (
    listings.list_issue,
    reports.report_issues,
    capital.split,
    capital.spin_off,
    _await_child,
    capital.change_shares,
    capital.report_figures,
    capital.change_float,
    listings.change_sector,
    listings.change_fiscal_year,
    listings.change_holding_status,
    listings.announce,
    listings.transfer,
    listings.change_members,
    listings.designate,
    listings.remove_designated,
    listings.delist,
    listings.replace_by_new_company,
    _note_on_closed_day,
    dividends.go_ex,
    dividends.note_amount,
    dividends.true_up,
    dividends.note_annual,
)
_STEPS = (*MORNING, pricing.begin_shock, reports.report_weights, reports.warn_of_stale_prices)
_ORDER = {step: number for number, step in enumerate(_STEPS)}

# What happens on an event's own date. `schedule` adds what happens on other days.
_ON_ITS_DATE: dict[type[ev.Event], tuple[_Step, ...]] = {
    ev.Listed: (listings.list_issue,),
    ev.IssuesReported: (reports.report_issues,),
    ev.Split: (capital.split,),
    ev.SpunOff: (capital.spin_off, _await_child),
    ev.FiguresReported: (capital.report_figures,),
    ev.FloatChanged: (capital.change_float,),
    ev.SectorChanged: (listings.change_sector,),
    ev.FiscalYearChanged: (listings.change_fiscal_year,),
    ev.MarketTransferred: (listings.transfer,),
    ev.SpecialAlertDesignated: (listings.designate,),
    ev.SpecialAlertLifted: (listings.designate,),
    ev.DelistingDesignated: (listings.designate,),
    ev.Delisted: (listings.delist,),
    ev.DividendForecast: (dividends.note_annual,),
    ev.DividendOverridden: (dividends.note_annual,),
    ev.PricesShocked: (pricing.begin_shock,),
    ev.WeightsReported: (reports.report_weights,),
}
_DESIGNATIONS = (ev.SpecialAlertDesignated, ev.DelistingDesignated)
_ANNOUNCED = (ev.Delisted, ev.MarketTransferred)


def schedule(market: Market, fact: Fact, calendar: Calendar) -> None:
    """Put a fact on the agenda of every day on which it does something."""
    event = fact.event
    if type(event) is ev.SharesChanged:
        return _put(market, day_of_effect(event, calendar), capital.change_shares, fact)
    if type(event) is ev.DividendEstimated or type(event) is ev.DividendDeclared:
        note = dividends.note_amount if calendar.is_open(event.date) else _note_on_closed_day
        _put(market, event.date, note, fact)
        if event.date < event.ex_date:
            _put(market, event.ex_date, dividends.go_ex, fact)
        elif type(event) is ev.DividendDeclared:
            _put(market, dividends.true_up_day(event, calendar), dividends.true_up, fact)
        return
    if type(event) is ev.MembershipChanged:
        # In two halves, so that every addition of a date can come before its removals.
        for half in (evolve(event, remove=()), evolve(event, add=())):
            _put(market, event.date, listings.change_members, Fact(fact.position, half))
        return
    for step in _ON_ITS_DATE.get(type(event), ()):
        _put(market, event.date, step, fact)
    if isinstance(event, _DESIGNATIONS):
        due = calendar.plus(calendar.on_or_after(event.date), REMOVAL_AFTER_DESIGNATION)
        _put(market, due, listings.remove_designated, fact)
    elif isinstance(event, ev.WeightsReported) and not calendar.is_halted(event.date):
        _put(market, event.date, reports.warn_of_stale_prices, fact)
    elif isinstance(event, ev.HoldingStatusChanged):
        _put(
            market, event.adjust_on or calendar.month_end(event.date, 1), listings.change_holding_status, fact
        )
    elif isinstance(event, _ANNOUNCED):
        if event.announced:
            _put(market, event.announced, listings.announce, fact)
        if isinstance(event, ev.Delisted) and event.successor_lists_on:
            _put(market, event.successor_lists_on, listings.replace_by_new_company, fact)


def open_market(market: Market, day: dt.date) -> Moves:
    """Apply what falls due before the open, including what fell on the closed days before."""
    due: dict[int, list[Fact]] = {}
    for earlier in sorted(earlier for earlier in market.agenda if earlier <= day):
        for number, facts in market.agenda.pop(earlier, {}).items():
            due.setdefault(number, []).extend(facts)
    market.day, market.moves = day, Moves(day)
    for number in sorted(due):
        if number < len(MORNING):
            _apply(market, number, due[number])
        else:
            market.agenda.setdefault(day, {})[number] = due[number]
    return market.moves


def close_market(market: Market, records: list[ev.PricesRecorded]) -> None:
    number = _ORDER[pricing.begin_shock]
    _apply(market, number, market.agenda.get(market.day, {}).pop(number, []))
    pricing.take_prices(market, records)


def after_close(market: Market) -> Moves:
    """Apply the weights reported for this close, once its levels are set."""
    market.moves = Moves(market.day)
    for number, facts in market.agenda.pop(market.day, {}).items():
        _apply(market, number, facts)
    return market.moves


def _put(market: Market, day: dt.date, step: _Step, fact: Fact) -> None:
    steps = market.agenda.get(day) or market.agenda.setdefault(day, {})
    number = _ORDER[step]
    if number in steps:
        steps[number].append(fact)
    else:
        steps[number] = [fact]


def _apply(market: Market, number: int, facts: list[Fact]) -> None:
    step = _STEPS[number]
    if len(facts) > 1:
        facts.sort(key=_OWN_ORDER.get(step, _order))
    for fact in facts:
        step(market, fact.event, fact.position)


def _share_change_order(fact: Fact) -> tuple[object, ...]:
    event: Any = fact.event
    return (event.date, event.cause, event.id or "")


def _dividend_order(fact: Fact) -> tuple[object, ...]:
    """On one date a declaration follows an estimate."""
    event: Any = fact.event
    return (event.date, type(event) is ev.DividendDeclared, event.code, event.id or "")


_OWN_ORDER: dict[_Step, Callable[[Fact], tuple[object, ...]]] = {
    capital.change_shares: _share_change_order,
    **dict.fromkeys(
        (_note_on_closed_day, dividends.go_ex, dividends.note_amount, dividends.true_up), _dividend_order
    ),
}


def _order(fact: Fact) -> tuple[object, ...]:
    event = fact.event
    # On one date a lifted alert follows its designation, and a removal an addition.
    later = type(event) is ev.SpecialAlertLifted or bool(getattr(event, "remove", ()))
    return (event.date, later, getattr(event, "code", None) or "", event.id or "")
