"""Dividends that are too large to believe, and estimates that no declaration ever settled."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal

import attrs

from ...domain import events as ev
from ...domain.calendar import DAY
from ...domain.codes import key_of
from ...domain.market.moves import Payment
from ...domain.numbers import ZERO, exact, plain
from .faults import Fault, fault, yen
from .scene import Scene

# One payment as a part of the price: above the first it is listed, and above the second it cannot be real.
_ODD, _ABSURD = Decimal("0.1"), Decimal("0.2")
_USUAL = Decimal("0.05")
# A year-end dividend is settled by the general meeting, within three months of its record date.
_OVERDUE = dt.timedelta(days=120)


def absurd_dividends(scene: Scene) -> Iterator[Fault]:
    for payment in (*scene.morning.dividends, *scene.morning.true_ups):
        price = scene.market.prices.price(payment.code)
        if price and payment.amount > price * _ODD and (found := _judge(scene, payment, price)):
            yield found


@exact
def undeclared_dividends(scene: Scene) -> list[Fault]:
    """Those that fall overdue today."""
    timeline, found = scene.timeline, {}
    after, through = timeline.calendar.plus(scene.date, -1) - _OVERDUE, scene.date - _OVERDUE
    rows = timeline.rows(ev.DividendEstimated)
    ex_dates = timeline.catalogue.linked[rows]
    for fact in timeline.facts(rows[(ex_dates > after.toordinal()) & (ex_dates <= through.toordinal())]):
        assert isinstance(fact.event, ev.DividendEstimated)
        code, ex_date = fact.event.code, fact.event.ex_date
        dividend = scene.market.dividends.get(code, {}).get(ex_date)
        if not dividend or dividend.declared is not None or dividend.taken is None:
            continue
        if _is_declared_later(scene, code, ex_date):
            continue
        amount = plain(round(dividend.taken, 9))
        errors = scene.parts(code, scene.market.issue(code).restated(amount, ex_date - DAY))
        if errors or not timeline.launches:
            detail = f"the dividend with ex-date {ex_date} is still an estimate of {yen(amount)} yen"
            mend = ev.DividendDeclared(date=scene.date, code=code, ex_date=ex_date, amount=amount)
            found[code, ex_date] = fault(scene.date, code, "undeclared_dividend", detail, errors, mend=mend)
    return list(found.values())


def _is_declared_later(scene: Scene, code: str, ex_date: dt.date) -> bool:
    catalogue, rows = scene.timeline.catalogue, scene.timeline.rows(ev.DividendDeclared, scene.date)
    mine = (catalogue.linked[rows] == ex_date.toordinal()) & (catalogue.subject[rows] == key_of(code))
    return bool(mine.any())


def _judge(scene: Scene, payment: Payment, price: Decimal) -> Fault | None:
    """A dividend is real, however large, if the price fell by half of it as it went ex."""
    calendar, code, issue = scene.timeline.calendar, payment.code, scene.market.issue(payment.code)
    ex_day = calendar.on_or_after(payment.ex_date)
    cum = scene.past.price(code, calendar.plus(ex_day, -1)) or price / issue.restated(
        Decimal(1), ex_day - DAY
    )
    ex = scene.past.price(code, ex_day)
    whole = scene.market.dividends[code][payment.ex_date].taken or ZERO
    fall = cum - ex / issue.restated(Decimal(1), ex_day - DAY, ex_day) if ex else ZERO
    if payment.amount <= cum * _ODD or (whole < cum and 2 * fall >= whole):
        return None
    likely = whole
    while likely > cum * _USUAL:
        likely /= 10
    errors = scene.parts(code, issue.restated(whole - likely, ex_day - DAY))
    detail = (
        f"the dividend of {yen(whole)} yen with ex-date {payment.ex_date} (entry {payment.position}) is "
        f"{whole / cum:.0%} of the price, which did not fall with it: import the true amount with --correct"
    )
    serious = whole > cum * _ABSURD and scene.matters(errors)
    mend = _with_amount(scene, payment, plain(round(likely, 9)))
    return fault(scene.date, code, "absurd_dividend", detail, errors, mend=mend, serious=serious)


def _with_amount(scene: Scene, payment: Payment, amount: Decimal) -> ev.Event:
    """The entry behind a payment with another amount, or an estimate where the payment had none."""
    (event,) = scene.timeline.fetch([payment.position])
    if isinstance(event, ev.DividendEstimated) or (
        isinstance(event, ev.DividendDeclared)
        and (event.date < event.ex_date or payment in scene.morning.true_ups)
    ):
        return attrs.evolve(event, amount=amount)
    eve = payment.ex_date - DAY
    return ev.DividendEstimated(date=eve, code=payment.code, ex_date=payment.ex_date, amount=amount)
