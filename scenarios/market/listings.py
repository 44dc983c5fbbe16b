"""Companies coming to the market, and their places in its universes."""

import math
from decimal import Decimal

from ...domain import events as ev
from ...domain.sectors import NO_SECTOR
from ...domain.universes import TOPIX
from .companies import REIT_FISCAL_MONTHS, SECTOR_DRAW, STOCK_FISCAL_MONTHS, Company
from .world import World, hundredths

_SIZE_CLASSES = {"topix-core30": 30, "topix-100": 100, "topix-500": 500, "topix-1000": 1000}
# Yen: the value of each market's largest company, and of a typical new listing.
_VALUES = {"prime": (3e13, 9e10), "standard": (9e11, 1e10), "growth": (3e11, 8e9), "reit": (1e12, 7e10)}
_PAYERS = {"prime": 0.94, "standard": 0.8, "growth": 0.25, "reit": 1.0}


def market_sizes(issues: int) -> dict[str, int]:
    """Near the exchange's own proportions, but a small market keeps enough for a 5% cap in TOPIX."""
    reits = min(60, max(2, issues // 12))
    stocks = issues - reits
    prime = max(min(stocks - 2, 26), stocks * 43 // 100)
    growth = max(min((stocks - prime) // 2, 32), stocks * 16 // 100)
    return {"prime": prime, "standard": stocks - prime - growth, "growth": growth, "reit": reits}


def found(world: World, market: str, fiscal_month: int, value: float, sector: str | None = None) -> Company:
    """A company of about this value, with a price on the floor but not yet listed."""
    chance = world.chance
    if market == "reit":
        sector, price, ffw = NO_SECTOR, 1000 * (60 + chance.below(400)), chance.pick((90, 95, 100))
    else:
        price = 10 * round(30 + chance.between(2, 25) * chance.between(2, 25))
        sector, ffw = sector or chance.pick(SECTOR_DRAW), 5 * (5 + chance.below(14))
    payout = chance.between(0.035, 0.055) if market == "reit" else chance.between(0.006, 0.048)
    payout *= chance.happens(_PAYERS[market])
    code, name = world.registrar.code(), world.registrar.name(sector)
    shares = max(10_000, round(value / price))
    company = Company(code, name, market, sector, fiscal_month, shares, ffw, payout, payout * price)
    world.floor.admit(company, price)
    return company


def announce_listing(world: World, company: Company, in_days: int, *, base_price: bool = True) -> None:
    world.tell(
        ev.Listed(
            date=world.date_in(in_days),
            code=company.code,
            name=company.name,
            market=company.market,
            sector=company.sector,
            shares=company.shares,
            ffw=hundredths(company.ffw_percent),
            fiscal_month=company.fiscal_month,
            base_price=Decimal(round(world.floor.price(company))) if base_price else None,
            holding_company=company.holding_company,
        )
    )

    def begin_trading() -> None:
        company.listed_on = world.now
        world.listed.append(company)
        world.floor.set_trading(company, True)
        if base_price:
            forecast(world, company)

    world.after(in_days, begin_trading)


def forecast(world: World, company: Company) -> None:
    annual = hundredths(10 * round(company.dividend * 10))
    world.tell(ev.DividendForecast(date=world.today, code=company.code, annual=annual))


def open_market(world: World) -> None:
    """The first day's companies, whose values fall away with their rank."""
    for market, count in market_sizes(world.plan.issues).items():
        months = REIT_FISCAL_MONTHS if market == "reit" else STOCK_FISCAL_MONTHS
        for rank in range(count):
            value = _VALUES[market][0] / (1 + rank * 0.35) / math.sqrt(1 + rank / 150)
            company = found(world, market, months[rank % len(months)], value)
            announce_listing(world, company, 0, base_price=False)
    world.work_through_agenda()
    for market in _VALUES:
        members = [company for company in world.listed if company.market == market]
        world.change_members(home_universe(market), add=members)
    review_size_classes(world)


def home_universe(market: str) -> str:
    return TOPIX if market == "prime" else market


def join_universes(world: World, company: Company) -> None:
    """Join the market's own universe, and the size classes that are wide enough for all of TOPIX."""
    universes = [home_universe(company.market)]
    if company.market == "prime":
        count = market_sizes(world.plan.issues)["prime"]
        universes += [universe for universe, size in _SIZE_CLASSES.items() if size >= count]
    for universe in universes:
        world.change_members(universe, add=[company])


def fill_vacancy(world: World, leaver: Company) -> None:
    """List a company like one that is going, so that every market keeps its size."""
    if world.surplus[leaver.market]:
        world.surplus[leaver.market] -= 1
        return
    value = _VALUES[leaver.market][1] * world.chance.between(0.3, 3)
    company = found(world, leaver.market, leaver.fiscal_month, value)
    announce_listing(world, company, 2)
    world.after(4, lambda: join_universes(world, company))
    world.engage(company, 5)


def review_size_classes(world: World) -> None:
    ranked = world.largest_first(world.members[TOPIX])
    for universe, size in _SIZE_CLASSES.items():
        world.change_members(universe, add=ranked[:size], remove=ranked[size:])
    world.floor.set_fine_ticks(ranked[:100])
