"""An index's parameters on one day. Their names are those of definition files and `rules_changed`."""

import functools
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import Any

import attrs
from attrs import field, frozen

from . import values
from .errors import Refused, nearest
from .market.issue import FLOAT_FACTORS
from .numbers import ONE, ZERO
from .sectors import read_sector
from .universes import TOPIX, UNIVERSES

_Reader = Callable[[Any], Any]


def _many(read: _Reader, *, exactly: int | None = None) -> _Reader:
    def read_many(given: object) -> tuple[Any, ...]:
        items = tuple(map(read, given if isinstance(given, list | tuple) else [given]))
        if exactly is None:
            return tuple(sorted(set(items)))
        if len(items) != exactly:
            raise ValueError(f"it needs {exactly} values, one for each portfolio")
        return items

    return read_many


def _optional(read: _Reader) -> _Reader:
    """TOML has no null, so "none" switches a parameter off."""
    return lambda given: None if given is None or str(given).lower() == "none" else read(given)


def _parameter(default: Any, read: _Reader) -> Any:
    return field(default=default, metadata={"read": read})


def _fraction(given: object) -> Decimal:
    if values.number(given) > 1:
        raise ValueError(f"{given} is above 1: write 5% as 0.05")
    return values.within(0, 1)(given)


def _share(given: object) -> Decimal:
    return values.within(0, 1, above=True)(_fraction(given))


_UNIVERSES = _many(values.one_of(UNIVERSES))
_SECTORS = _many(lambda given: read_sector(values.text(given)))
_COUNT = values.whole(1, 100_000)
_RANKINGS = ("float_value", "listed_value", "dividend_yield", "forecast_yield", "traded_value")


@functools.lru_cache(maxsize=64)
def _other_factors(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name for name in FLOAT_FACTORS if name not in names)


@frozen(kw_only=True)
class Rules:
    """docs/definitions.md says what each parameter means."""

    title: str = _parameter("", values.text)
    base_value: Decimal = _parameter(Decimal(1000), values.within(0, 10**9, above=True))
    withholding: Decimal | None = _parameter(None, _optional(_fraction))

    # Who may be a constituent
    universe: tuple[str, ...] = _parameter((TOPIX,), _UNIVERSES)
    sectors: tuple[str, ...] = _parameter((), _SECTORS)
    exclude_sectors: tuple[str, ...] = _parameter((), _SECTORS)
    exclude_holding_companies: bool = _parameter(False, values.flag)
    exclude_until_announcement: bool = _parameter(False, values.flag)
    exclude_announced_delistings: bool = _parameter(False, values.flag)
    exclude_announced_transfers: bool = _parameter(False, values.flag)

    # When it is reviewed
    review_months: tuple[int, ...] | None = _parameter(None, _optional(_many(values.whole(1, 12))))
    base_day: str = _parameter("month_end", values.one_of(("month_end", "first_wednesday")))
    base_months_before: int = _parameter(1, values.whole(0, 3))
    weighting_months_before: int | None = _parameter(None, _optional(values.whole(1, 3)))
    announcement_day: int = _parameter(-5, values.whole(-10, 10))
    pricing_days_before: int = _parameter(6, values.whole(1, 10))
    restructuring_review: bool = _parameter(False, values.flag)

    # Who is selected
    selection: str = _parameter("ranked", values.one_of(("ranked", "portfolios")))
    rank_by: str = _parameter("float_value", values.one_of(_RANKINGS))
    count: int | None = _parameter(None, _optional(_COUNT))
    buffer: int | None = _parameter(None, _optional(_COUNT))
    rank_among: str = _parameter("eligible", values.one_of(("eligible", "constituents", "universe")))
    min_ffw: Decimal = _parameter(ZERO, _fraction)
    most_traded: Decimal = _parameter(ONE, _share)
    portfolio_counts: tuple[int, ...] = _parameter((45, 45, 5, 5), _many(values.whole(0, 10_000), exactly=4))
    reit_screen: Decimal = _parameter(Decimal("0.8"), _share)
    reit_fallback: bool = _parameter(False, values.flag)

    # How they are weighed
    weighting: str = _parameter(
        "float_value", values.one_of(("float_value", "equal", "price_average", "portfolios"))
    )
    float_factors: tuple[str, ...] = _parameter(
        tuple(sorted(FLOAT_FACTORS)), _many(values.one_of(FLOAT_FACTORS))
    )
    cap: Decimal | None = _parameter(None, _optional(_share))
    entry_weight: Decimal | None = _parameter(None, _optional(_share))
    reit_cap: Decimal | None = _parameter(None, _optional(_share))
    reit_weight: Decimal = _parameter(Decimal("0.05"), _fraction)
    portfolio_weights: tuple[Decimal, ...] | None = _parameter(
        None, _optional(_many(values.within(0, 100), exactly=4))
    )

    # Between reviews
    follows: tuple[str, ...] = _parameter((), _UNIVERSES)
    spin_offs: bool = _parameter(False, values.flag)
    survivors: bool = _parameter(False, values.flag)
    survivor_universe: tuple[str, ...] = _parameter((), _UNIVERSES)

    @property
    def tracks(self) -> bool:
        """Whether it simply holds its universe each day, with nothing to select or weigh."""
        plain = self.selection == "ranked" and self.weighting == "float_value" and self.most_traded == ONE
        return plain and not (self.review_months or self.count or self.cap or self.min_ffw)

    @property
    def omitted_factors(self) -> tuple[str, ...]:
        return _other_factors(self.float_factors)

    def changed(self, parameters: Mapping[str, Any]) -> "Rules":
        """These rules with some parameters as they would be written. Refuses with every cause at once."""
        found, causes = {}, []
        for name, given in parameters.items():
            if name not in _READERS:
                causes.append(f"unknown parameter {name[:40]!r}{nearest(name, _READERS)}")
                continue
            try:
                found[name] = _READERS[name](given)
            except ValueError as error:
                causes.append(f"{name}: {error}")
        if causes:
            raise Refused(*causes)
        return attrs.evolve(self, **found)

    def checked(self) -> "Rules":
        """Refuse parameters that are each fine alone and cannot hold together."""
        if causes := list(self._contradictions()):
            raise Refused(*causes)
        return self

    def written(self) -> dict[str, Any]:
        """Every parameter, in the form that `changed` reads."""
        return {name: _written(getattr(self, name)) for name in _READERS}

    def _contradictions(self) -> Iterator[str]:
        if not self.universe:
            yield "universe names no universe"
        if not self.tracks and self.review_months is None:
            yield "an index that selects, caps or weighs its issues needs review_months ([] for no reviews)"
        if self.buffer and not self.count and self.selection == "ranked":
            yield "buffer needs a count"
        if self.weighting == "portfolios" and self.selection != "portfolios":
            yield 'weighting = "portfolios" needs selection = "portfolios"'
        if self.selection == "ranked" and self.count and self.cap and self.count * self.cap < 1:
            yield f"a cap of {self.cap} cannot be met by {self.count} issues: raise cap or count"
        if self.entry_weight and self.cap and self.entry_weight > self.cap:
            yield f"entry_weight {self.entry_weight} is above cap {self.cap}: lower it, or raise cap"
        if self.base_day == "month_end" and not self.base_months_before:
            yield 'base_months_before must be at least 1 with base_day = "month_end"'
        if not self.announcement_day:
            yield "announcement_day is the month's nth business day, or -n for n before the effective date"
        if self.portfolio_weights and sum(self.portfolio_weights) not in (1, 100):
            yield "portfolio_weights must add up to 1, or to 100 as percents"
        if self.reit_weight > Decimal("0.49"):
            yield "reit_weight is that of each REIT portfolio, and at most 0.49"


_READERS: dict[str, _Reader] = {f.name: f.metadata["read"] for f in attrs.fields(Rules)}


def _written(value: object) -> object:
    if isinstance(value, tuple):
        return [_written(item) for item in value]
    if isinstance(value, Decimal):
        return format(value, "f")
    return "none" if value is None else value
