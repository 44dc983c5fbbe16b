"""What a company does to its own shares and standing while it stays listed."""

from collections import Counter
from decimal import Decimal

from attrs import evolve

from ...domain import events as ev
from ...domain.share_changes import CAUSES, PAID_BY_HOLDERS
from .companies import SECTOR_DRAW, Company
from .world import World, hundredths

# By cause: how many in a hundred changes, and the least and most of the listed shares that one adds.
_CHANGES = {
    "warrant_exercise": (52, 0.0001, 0.004),
    "treasury_cancellation": (16, -0.04, -0.003),
    "other": (12, -0.002, 0.003),
    "third_party_allotment": (7, 0.002, 0.05),
    "public_offering": (4, 0.02, 0.12),
    "preferred_conversion": (3, 0.002, 0.03),
    "merger": (2, 0.005, 0.06),
    "company_split": (1, 0.002, 0.02),
    "government_sale": (1, 0.005, 0.03),
    "shareholder_allotment": (1, 0.05, 0.2),
    "rights_offering": (1, 0.05, 0.3),
}
_CAUSE_DRAW = tuple(cause for cause, (percent, _, _) in _CHANGES.items() for _ in range(percent))


class ShareChanges:
    """Spreads the planned number of changes evenly over the days, beginning with one of each cause."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._unused = world.chance.shuffled(list(CAUSES))

    def make_todays(self) -> None:
        world = self._world
        days_left = world.plan.days - world.now
        if world.now == 0 and days_left > 1:
            return
        count = (world.share_changes_left + world.chance.below(days_left)) // days_left
        world.share_changes_left -= count
        seen: Counter[tuple[str, str]] = Counter()
        for _ in range(count):
            cause = self._unused.pop() if self._unused else world.chance.pick(_CAUSE_DRAW)
            company = world.pick()
            if company is None:
                company, cause = world.chance.pick(world.listed), "other"
            repeats = seen[company.code, cause]
            seen[company.code, cause] += 1
            self._change(company, cause, str(repeats + 1) if repeats else None)

    def _change(self, company: Company, cause: str, id: str | None) -> None:
        world, price = self._world, None
        change = round(company.shares * world.chance.between(*_CHANGES[cause][1:])) or 1
        if cause in PAID_BY_HOLDERS:
            before = world.floor.price(company)
            price = Decimal(max(1, round(before * world.chance.between(0.6, 0.9))))
            after = (company.shares * before + change * float(price)) / (company.shares + change)
            world.floor.go_ex_rights(company, after / before)
        company.shares += change
        world.tell(
            ev.SharesChanged(
                date=world.today, id=id, code=company.code, cause=cause, change=change, price=price
            )
        )


def split(world: World) -> None:
    """A dear share is split, or a cheap one consolidated."""
    price = world.floor.price
    cheap = world.chance.happens(0.15)
    company = world.pick(lambda c: not c.cum_dividend and (price(c) < 600 if cheap else price(c) > 2500))
    company = company or world.pick(lambda c: not c.cum_dividend and price(c) > 600)
    if company is None:
        return
    ratios = [(5, 1), (10, 1)] if price(company) < 600 else [(1, 2), (1, 2), (1, 3), (1, 4), (1, 5), (2, 3)]
    old, new = world.chance.pick(ratios)
    world.tell(ev.Split(date=world.today, code=company.code, old=old, new=new))
    world.floor.go_ex_rights(company, old / new)
    company.shares = company.shares * new // old
    company.dividend *= old / new
    world.engage(company, 1)


def review_floats(world: World) -> None:
    """At a month's end, free-float weights are reviewed seven months after the fiscal year's end."""
    chance = world.chance
    for company in world.listed:
        if (world.today.month - company.fiscal_month) % 12 == 7 and chance.happens(0.3):
            company.ffw_percent = min(100, max(15, company.ffw_percent + chance.pick((-10, -5, 5, 10))))
            ffw = hundredths(company.ffw_percent)
            world.tell(ev.FloatChanged(date=world.today, code=company.code, ffw=ffw))


def change_factor(world: World) -> None:
    """A TOPIX issue gets a liquidity, cap or transition factor for half a year."""
    company = world.pick(lambda c: c.market == "prime")
    if company is None:
        return
    name = world.chance.pick(("liquidity", "liquidity", "cap", "transition"))

    def set_to(factor: Decimal) -> None:
        if not company.delisted:
            event = ev.FloatChanged(date=world.today, id=name, code=company.code)
            world.tell(evolve(event, **{name: factor}))  # type: ignore[arg-type]

    set_to(Decimal("0.75"))
    world.engage(company, 121)
    world.after(120, lambda: set_to(Decimal(1)))


def change_sector(world: World) -> None:
    sector = "7200" if world.chance.happens(0.3) else world.chance.pick(SECTOR_DRAW)
    if company := world.pick(lambda c: c.market != "reit" and c.sector != sector):
        company.sector = sector
        world.tell(ev.SectorChanged(date=world.today, code=company.code, sector=sector))
        world.engage(company, 1)


def change_fiscal_year(world: World) -> None:
    if company := world.pick(lambda c: c.market != "reit" and c.fiscal_month == 3):
        company.fiscal_month = 12
        world.tell(ev.FiscalYearChanged(date=world.today, code=company.code, fiscal_month=12))
        world.engage(company, 1)


def change_holding_status(world: World) -> None:
    if company := world.pick(lambda c: c.market == "prime"):
        status = company.holding_company = not company.holding_company
        world.tell(ev.HoldingStatusChanged(date=world.today, code=company.code, holding_company=status))
        world.engage(company, 1)
