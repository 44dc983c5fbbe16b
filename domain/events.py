"""The facts that a book records. Their `TYPE` names and fields are the stored format."""

import datetime as dt
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, ClassVar

from attrs import field, frozen


@frozen(kw_only=True)
class Event:
    """A fact about a market day. `id` tells two otherwise equal events apart."""

    TYPE: ClassVar[str]
    VERSION: ClassVar[int] = 1

    date: dt.date
    id: str | None = None


@frozen(kw_only=True)
class IssueEvent(Event):
    """A fact about one issue."""

    code: str


@frozen(kw_only=True)
class IndexEvent(Event):
    """A fact about one index."""

    index: str


@frozen(kw_only=True)
class Listed(IssueEvent):
    TYPE = "listed"
    name: str | None = None
    market: str | None = None
    sector: str | None = None
    shares: int | None = None
    ffw: Decimal = Decimal(1)
    fiscal_month: int | None = None
    base_price: Decimal | None = None
    holding_company: bool = False


@frozen(kw_only=True)
class Delisted(IssueEvent):
    """With `successor_lists_on` the successor is a new company; without, a survivor."""

    TYPE = "delisted"
    announced: dt.date | None = None
    successor: str | None = None
    successor_lists_on: dt.date | None = None


@frozen(kw_only=True)
class SpecialAlertDesignated(IssueEvent):
    TYPE = "special_alert_designated"


@frozen(kw_only=True)
class SpecialAlertLifted(IssueEvent):
    TYPE = "special_alert_lifted"


@frozen(kw_only=True)
class DelistingDesignated(IssueEvent):
    TYPE = "delisting_designated"


@frozen(kw_only=True)
class MarketTransferred(IssueEvent):
    TYPE = "market_transferred"
    market: str
    announced: dt.date | None = None


@frozen(kw_only=True)
class SectorChanged(IssueEvent):
    TYPE = "sector_changed"
    sector: str


@frozen(kw_only=True)
class FiscalYearChanged(IssueEvent):
    TYPE = "fiscal_year_changed"
    fiscal_month: int


@frozen(kw_only=True)
class HoldingStatusChanged(IssueEvent):
    TYPE = "holding_status_changed"
    holding_company: bool
    adjust_on: dt.date | None = None


@frozen(kw_only=True)
class SharesChanged(IssueEvent):
    """`change` is in the shares of `date`, before any later split; `cause` sets the day of effect."""

    TYPE = "shares_changed"
    cause: str
    change: int
    price: Decimal | None = None
    absorbed: str | None = None
    adjust_on: dt.date | None = None


@frozen(kw_only=True)
class Split(IssueEvent):
    """`old` shares become `new` on the ex-date."""

    TYPE = "split"
    old: int
    new: int


@frozen(kw_only=True)
class SpunOff(IssueEvent):
    TYPE = "spun_off"
    child: str
    ratio: Decimal
    child_price: Decimal
    effective: dt.date | None = None


@frozen(kw_only=True)
class FloatChanged(IssueEvent):
    TYPE = "float_changed"
    ffw: Decimal | None = None
    liquidity: Decimal | None = None
    cap: Decimal | None = None
    transition: Decimal | None = None


@frozen(kw_only=True)
class DividendEstimated(IssueEvent):
    TYPE = "dividend_estimated"
    ex_date: dt.date
    amount: Decimal | None = None


@frozen(kw_only=True)
class DividendDeclared(IssueEvent):
    TYPE = "dividend_declared"
    ex_date: dt.date
    amount: Decimal


@frozen(kw_only=True)
class DividendForecast(IssueEvent):
    TYPE = "dividend_forecast"
    annual: Decimal


@frozen(kw_only=True)
class DividendOverridden(IssueEvent):
    TYPE = "dividend_overridden"
    annual: Decimal


@frozen(kw_only=True)
class FiguresReported(IssueEvent):
    """What an earnings report says. `shares` stood on `as_of` and fill in where `listed` gave none."""

    TYPE = "figures_reported"
    shares: int | None = None
    as_of: dt.date | None = None
    fiscal_month: int | None = None


@frozen(kw_only=True)
class PricesRecorded(Event):
    """A day's prices by code. With `adjusted_through`, restated for the splits up to that day."""

    TYPE = "prices_recorded"
    closes: Mapping[str, Decimal] = field(factory=dict)
    quotes: Mapping[str, Decimal] | None = None
    traded_value: Mapping[str, Decimal] | None = None
    adjusted_through: dt.date | None = None


@frozen(kw_only=True)
class MembershipChanged(Event):
    TYPE = "membership_changed"
    universe: str
    add: tuple[str, ...] = ()
    remove: tuple[str, ...] = ()


@frozen(kw_only=True)
class WeightsReported(Event):
    """TOPIX weights at a close, to any scale, with what else the file said by code."""

    TYPE = "weights_reported"
    weights: Mapping[str, Decimal]
    sectors: Mapping[str, str] | None = None
    size_classes: Mapping[str, str] | None = None
    names: Mapping[str, str] | None = field(default=None, eq=False)


@frozen(kw_only=True)
class IssuesReported(Event):
    """A list of listed issues, from which replay infers what changed since the last one.

    Only a `complete` list implies that an issue missing from it was delisted.
    """

    TYPE = "issues_reported"
    markets: Mapping[str, str]
    sectors: Mapping[str, str] | None = None
    size_classes: Mapping[str, str] | None = None
    names: Mapping[str, str] | None = field(default=None, eq=False)
    complete: bool = False


@frozen(kw_only=True)
class IndexLaunched(IndexEvent):
    """`rules` is filled in by the book: the whole definition, so that no upgrade can move it."""

    TYPE = "index_launched"
    level: Decimal | None = None
    total_return: Decimal | None = None
    members: tuple[str, ...] | None = None
    holdings: Mapping[str, Decimal] | None = None
    definition: Mapping[str, Any] | None = None
    rules: Mapping[str, Any] | None = field(default=None, eq=False)


@frozen(kw_only=True)
class ReviewDecided(IndexEvent):
    """A review's result on its effective date: official, unless the book `computed` it."""

    TYPE = "review_decided"
    members: tuple[str, ...]
    factors: Mapping[str, Decimal] | None = None
    computed: bool = False
    reasons: Mapping[str, str] | None = field(default=None, eq=False)


@frozen(kw_only=True)
class ConstituentsOverridden(IndexEvent):
    TYPE = "constituents_overridden"
    add: tuple[str, ...] = ()
    remove: tuple[str, ...] = ()


@frozen(kw_only=True)
class FactorRevised(IndexEvent):
    TYPE = "factor_revised"
    code: str
    factor: Decimal


@frozen(kw_only=True)
class RulesChanged(IndexEvent):
    TYPE = "rules_changed"
    parameters: Mapping[str, Any]


@frozen(kw_only=True)
class CalendarChanged(Event):
    TYPE = "calendar_changed"
    status: str


@frozen(kw_only=True)
class CalendarRecorded(Event):
    """Written by the book: the closed weekdays of the years that it has come to use."""

    TYPE = "calendar_recorded"
    years: tuple[int, ...]
    closed: tuple[dt.date, ...]


@frozen(kw_only=True)
class PublishedLevel:
    """One index's part of a publication. `divisors` are price, total and net total return."""

    price: Decimal
    total_return: Decimal
    net_total_return: Decimal
    market_value: Decimal
    divisors: tuple[Decimal, Decimal, Decimal]
    constituents: str


@frozen(kw_only=True)
class LevelsPublished(Event):
    """Written by `publish`: a day's levels as calculated from the entries up to `position`."""

    TYPE = "levels_published"
    position: int
    engine: str
    levels: Mapping[str, PublishedLevel]


@frozen(kw_only=True)
class Retracted(Event):
    """Written by `retract`: the entry at `position` no longer counts. `date` is that entry's."""

    TYPE = "retracted"
    position: int


@frozen(kw_only=True)
class BookForked(Event):
    """The first entry of a saved what-if: the book it came from, and where that book stood."""

    TYPE = "book_forked"
    parent: str
    position: int
    head: str
    edits: str


@frozen(kw_only=True)
class PricesShocked(Event):
    """What-ifs only: prices from this day on are scaled, for one code, one sector or all."""

    TYPE = "prices_shocked"
    factor: Decimal
    code: str | None = None
    sector: str | None = None


def _concrete(kind: type[Event]) -> list[type[Event]]:
    # attrs leaves the class that it rebuilt with slots among the subclasses until it is collected.
    children = [child for child in kind.__subclasses__() if globals().get(child.__name__) is child]
    return [kind] * ("TYPE" in vars(kind)) + [found for child in children for found in _concrete(child)]


EVENT_TYPES: Mapping[str, type[Event]] = {kind.TYPE: kind for kind in _concrete(Event)}

# Only the book itself writes these.
BOOKKEEPING = (CalendarRecorded, LevelsPublished, Retracted, BookForked)
