"""The exchange's monthly files, as observed at a close."""

from decimal import Decimal

from ...domain import events as ev
from ...domain.numbers import plain
from ...domain.universes import SIZE_CLASSES, TOPIX
from .companies import Company
from .world import World


def report(world: World) -> None:
    """TOPIX weights in percent to six decimals, and the list of issues."""
    members, listed = (sorted(group, key=lambda c: c.code) for group in (world.members[TOPIX], world.listed))
    values = {company.code: round(world.float_value(company)) for company in members}
    total = sum(values.values())
    world.tell(
        ev.IssuesReported(
            date=world.today,
            markets={company.code: company.market for company in listed},
            sectors={company.code: company.sector for company in listed},
            names={company.code: company.name for company in listed},
            complete=True,
        ),
        ev.WeightsReported(
            date=world.today,
            weights={c: plain(Decimal(f"{max(1, v * 10**8 // total)}e-6")) for c, v in values.items()},
            sectors={company.code: company.sector for company in members},
            size_classes={company.code: _size_class(world, company) for company in members},
            names={company.code: company.name for company in members},
        ),
    )


def _size_class(world: World, company: Company) -> str:
    universes = set(world.universes_of(company))
    return next(name for name, needed in SIZE_CLASSES.items() if universes.issuperset(needed))
