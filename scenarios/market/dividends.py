"""Two dividends a year: estimated before the ex-date, and declared with the results some weeks after."""

import datetime as dt
from decimal import Decimal
from functools import partial

from ...domain import events as ev
from ...domain.calendar import DAY, first_of_month
from .companies import Company
from .listings import forecast
from .world import World, hundredths

_ESTIMATE_LEAD = 3


def begin(world: World) -> None:
    """Tell the dividends that a first review looks back on, and put the coming ones on the agenda."""
    first = world.today
    month = dt.date(first.year - (1 if first.month > 3 else 2), 4, 1)
    while month <= world.dates[world.plan.days + _ESTIMATE_LEAD]:
        ex_date = world.calendar.ex_date(first_of_month(month, 1) - DAY)
        if ex_date <= first:
            _recall(world, ex_date)
        else:
            day = max(0, world.numbers[ex_date] - _ESTIMATE_LEAD)
            world.after(day, partial(_estimate, world, ex_date))
        month = first_of_month(month, 1)
    for company in world.listed:
        forecast(world, company)


def _payers(world: World, ex_date: dt.date) -> list[Company]:
    return [c for c in world.listed if c.payout and (c.fiscal_month - ex_date.month) % 6 == 0]


def _half_year(company: Company, surprise: float = 1) -> Decimal:
    return hundredths(10 * max(1, round(company.dividend * surprise * 5)))


def _recall(world: World, ex_date: dt.date) -> None:
    day = world.calendar.plus(ex_date, 28)
    for company in _payers(world, ex_date):
        amount = _half_year(company, world.chance.between(0.88, 1.02))
        declared = ev.DividendDeclared(date=day, code=company.code, ex_date=ex_date, amount=amount)
        world.on(max(day, world.today), partial(world.tell, declared))


def _estimate(world: World, ex_date: dt.date) -> None:
    for company in _payers(world, ex_date):
        amount = None if world.chance.happens(0.03) else _half_year(company)
        world.tell(ev.DividendEstimated(date=world.today, code=company.code, ex_date=ex_date, amount=amount))
        company.cum_dividend = True
        world.on(ex_date, partial(_go_ex, world, company))


def _go_ex(world: World, company: Company) -> None:
    chance = world.chance
    amount = _half_year(company, chance.between(0.8, 1.3) if chance.happens(0.25) else 1)
    company.cum_dividend = False
    world.floor.revalue(company, max(0.8, 1 - float(amount) / world.floor.price(company)))
    world.after(20 + chance.below(14), partial(_declare, world, company, world.today, amount))


def _declare(world: World, company: Company, ex_date: dt.date, amount: Decimal) -> None:
    world.tell(ev.DividendDeclared(date=world.today, code=company.code, ex_date=ex_date, amount=amount))
    if company.delisted or company.cum_dividend:
        return
    if world.plan.reports:
        world.tell(
            ev.FiguresReported(
                date=world.today,
                code=company.code,
                shares=company.shares,
                as_of=world.today,
                fiscal_month=company.fiscal_month,
            )
        )
    if world.chance.happens(0.6):
        aim = company.payout * world.floor.price(company) * world.chance.between(0.7, 1.3)
        company.dividend = (company.dividend + aim) / 2
        forecast(world, company)
