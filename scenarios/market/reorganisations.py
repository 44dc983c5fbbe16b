"""Stories in which a company leaves its market or gives rise to another."""

import datetime as dt
from decimal import Decimal

from ...domain import events as ev
from ...domain.universes import TOPIX
from .companies import Company
from .listings import announce_listing, fill_vacancy, found, join_universes
from .world import World

_REMOVAL_LAG = 4
_CHILDREN_ENTER_FROM = dt.date(2025, 7, 31)


def _cast(world: World, *markets: str) -> Company | None:
    """A company for a story that lasts until it says so."""
    company = world.pick(lambda c: not markets or c.market in markets)
    if company:
        company.engaged = True
    return company


def _notice(world: World) -> int:
    """Business days from an announcement to its event; fewer in a short market, so that it sees both."""
    return 6 + world.chance.below(min(35, 1 + world.plan.days // 8))


def _delist(world: World, company: Company, in_days: int, *, frozen_for: int = 0) -> None:
    def stop_trading() -> None:
        company.delisted = True
        world.listed.remove(company)
        world.floor.set_trading(company, False)

    world.after(in_days, stop_trading)
    world.after(in_days + frozen_for, lambda: world.leave_universes(company))


def buy_out(world: World) -> None:
    """A tender offer at a premium, then a plain delisting."""
    if company := _cast(world, "prime", "standard", "growth"):
        days = _notice(world)
        world.tell(ev.Delisted(date=world.date_in(days), code=company.code, announced=world.today))
        world.floor.revalue(company, world.chance.between(1.2, 1.5))
        _delist(world, company, days)
        fill_vacancy(world, company)


def fail(world: World) -> None:
    """A designation for delisting, a collapse, and the delisting."""
    if company := _cast(world, "prime", "standard", "growth"):
        days = _notice(world)
        world.tell(
            ev.DelistingDesignated(date=world.today, code=company.code),
            ev.Delisted(date=world.date_in(days), code=company.code, announced=world.today),
        )
        world.floor.revalue(company, world.chance.between(0.2, 0.6))
        world.after(_REMOVAL_LAG, lambda: world.leave_universes(company))
        _delist(world, company, days)
        fill_vacancy(world, company)


def alert(world: World) -> None:
    """A Special Alert that is later lifted, after which the company is let back in."""
    company = _cast(world, "prime", "standard", "growth")
    if company is None:
        return
    days = 6 + world.chance.below(min(140, 1 + world.plan.days // 4))
    world.tell(ev.SpecialAlertDesignated(date=world.today, code=company.code))
    world.floor.revalue(company, world.chance.between(0.65, 0.85))
    world.after(_REMOVAL_LAG, lambda: world.leave_universes(company))
    world.after(days, lambda: world.tell(ev.SpecialAlertLifted(date=world.today, code=company.code)))
    world.after(days + 2, lambda: join_universes(world, company))
    world.engage(company, days + 3)


def form_holding_company(world: World) -> None:
    """A share transfer: a new company lists two business days after the old one goes."""
    old = _cast(world, "prime", "standard", "growth")
    if old is None:
        return
    days = _notice(world)
    new = found(world, old.market, old.fiscal_month, old.shares * world.floor.price(old), old.sector)
    new.name, new.ffw_percent = old.name.removesuffix("グループ") + "グループ", old.ffw_percent
    new.holding_company = old.sector in ("7050", "7150")
    world.tell(
        ev.Delisted(
            date=world.date_in(days),
            code=old.code,
            announced=world.today,
            successor=new.code,
            successor_lists_on=world.date_in(days + 2),
        )
    )
    announce_listing(world, new, days + 2)
    world.after(days + 2, lambda: _inherit(world, old, new))
    _delist(world, old, days, frozen_for=2)


def _inherit(world: World, source: Company, heir: Company) -> None:
    for universe in world.universes_of(source):
        world.members[universe][heir] = None


def merge(world: World) -> None:
    """A listed survivor absorbs a smaller company, and pays in new shares."""
    first = _cast(world)
    second = first and _cast(world, first.market)
    if first is None or second is None:
        if first:
            first.engaged = False
        return
    survivor, absorbed = world.largest_first([first, second])
    days, price = _notice(world), world.floor.price
    if world.share_changes_left:
        world.share_changes_left -= 1
        change = max(1, round(absorbed.shares * price(absorbed) / price(survivor)))
        survivor.shares += change
        world.tell(
            ev.SharesChanged(
                date=world.date_in(days + 2),
                id=absorbed.code,
                code=survivor.code,
                cause="merger",
                change=change,
                absorbed=absorbed.code,
            )
        )
    world.tell(
        ev.Delisted(
            date=world.date_in(days), code=absorbed.code, announced=world.today, successor=survivor.code
        )
    )
    _delist(world, absorbed, days)
    world.engage(survivor, days + 3)
    fill_vacancy(world, absorbed)


def spin_off(world: World) -> None:
    """A parent hands out a tenth to a quarter of its value as a child that lists on the ex-date."""
    parent = world.pick(lambda c: c.market == "prime" and world.floor.price(c) > 200)
    if parent is None:
        return
    price = world.floor.price(parent)
    child = found(world, "prime", parent.fiscal_month, 0)
    child_price = round(price * world.chance.between(0.2, 0.5))
    child.shares, child.dividend = parent.shares // 2, child.payout * child_price
    world.floor.admit(child, child_price)
    announce_listing(world, child, 0)
    world.tell(
        ev.SpunOff(
            date=world.today,
            code=parent.code,
            child=child.code,
            ratio=Decimal("0.5"),
            child_price=Decimal(child_price),
        )
    )
    world.floor.go_ex_rights(parent, 1 - child_price / 2 / price)
    world.surplus["prime"] += 1
    world.engage(parent, 1)
    world.engage(child, 3)
    if world.today >= _CHILDREN_ENTER_FROM:
        _inherit(world, parent, child)
    else:
        world.after(2, lambda: join_universes(world, child))


def transfer(world: World) -> None:
    """A company moves to another market, and joins that market's universe the next day."""
    company = _cast(world, "standard", "growth")
    if company is None:
        return
    market = "standard" if company.market == "growth" and world.chance.happens(0.5) else "prime"
    days = _notice(world)
    world.tell(
        ev.MarketTransferred(
            date=world.date_in(days), code=company.code, market=market, announced=world.today
        )
    )
    fill_vacancy(world, company)

    def move() -> None:
        world.leave_universes(company)
        company.market = market
        world.surplus[market] += 1

    world.after(days, move)
    world.after(days + 1, lambda: join_universes(world, company))
    world.engage(company, days + 2)


def drop_from_topix(world: World) -> None:
    """A Prime company is taken out of TOPIX for a while."""
    if company := world.pick(lambda c: c in world.members[TOPIX]):
        world.change_members(TOPIX, remove=[company])
        world.leave_universes(company)
        days = _notice(world)
        world.after(days, lambda: join_universes(world, company))
        world.engage(company, days + 1)
