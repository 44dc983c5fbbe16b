"""From yesterday's level to today's, in parts that add up exactly.

The morning's divisor carries yesterday's level over to today's index shares at their reference prices, so

    change = (index shares x (price - reference price) + dividends) x multiplier / divisor, summed over issues
"""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from attrs import evolve, frozen

from ..domain.errors import Refused
from ..domain.events import PricesRecorded
from ..domain.index.records import Close, Paid, Settlement
from ..domain.index.state import Index
from ..domain.market.state import Market
from ..domain.numbers import AMOUNT_STEP, ZERO, exact, plain, shown
from ..domain.replay import Day
from ..domain.sectors import sector_name
from . import adjustments
from .adjustments import Adjustment
from .history import History
from .levels import VARIANTS
from .questions import business_day, title_of, warnings_of
from .table import Table

_Points = Callable[[Decimal], Decimal]


class Part(NamedTuple):
    """`part` is prices, dividends, true-ups or rounding."""

    part: str
    points: Decimal


class DivisorChange(NamedTuple):
    """new divisor = old divisor x (market value + amounts - dividends) / market value"""

    when: str
    market_value: Decimal
    amounts: Decimal
    dividends: Decimal
    old_divisor: Decimal | None
    new_divisor: Decimal


class Dividend(NamedTuple):
    """`kind` is dividend or true-up. `amount` is in yen, after tax for the net variant."""

    code: str
    name: str | None
    kind: str
    ex_date: dt.date
    index_shares: Decimal
    per_share: Decimal
    amount: Decimal
    points: Decimal
    rule: str
    entries: tuple[int, ...]


class Contribution(NamedTuple):
    """`source` is quote, close, carried or frozen. An issue that has left has none, and only a true-up."""

    code: str
    name: str | None
    sector: str | None
    index_shares: Decimal
    reference_price: Decimal | None
    price: Decimal | None
    source: str | None
    entries: tuple[int, ...]
    weight: Decimal
    price_points: Decimal
    dividend_points: Decimal
    points: Decimal


class SectorContribution(NamedTuple):
    sector: str | None
    name: str
    issues: int
    weight: Decimal
    points: Decimal


@frozen(kw_only=True)
class Explanation:
    """One day of one variant. `parts` add up to `change`, as do `issues` or `sectors` with the rounding.

    A launch day has no previous level, and a change of 0.
    """

    index: str
    title: str
    variant: str
    date: dt.date
    previous_date: dt.date | None
    previous_level: Decimal | None
    level: Decimal
    change: Decimal
    parts: Table[Part]
    divisors: Table[DivisorChange]
    adjustments: Table[Adjustment]
    dividends: Table[Dividend]
    sectors: Table[SectorContribution]
    issues: Table[Contribution]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    position: int = 0


@frozen
class _Open:
    """An index as the day's trading found it."""

    shares: Mapping[str, Decimal]
    prices: Mapping[str, Decimal | None]
    divisor: Decimal | None


@exact
def explain(history: History, name: str, on: dt.date, variant: int) -> Explanation:
    timeline = history.timeline
    date, warnings = business_day(timeline, name, on)
    replay = history.replay(date, only=[name], traced=[name])
    market, index = replay.state.market, replay.state.indices[name]
    before = index.divisors and Close(market.day, index.market_value, index.divisors, index.multiplier)
    day = replay.open_next(date)
    assert day is not None
    opened = _open_of(index, market, variant)
    replay.close(day)
    if index.stop:
        raise Refused(index.stop.text)

    def points(yen: Decimal) -> Decimal:
        return _figure(yen * index.multiplier / opened.divisor) if opened.divisor else ZERO

    settlements, halted = day.settlements.get(name, ()), timeline.calendar.is_halted(date)
    dividends = [_dividend(paid, market, variant, points) for s in settlements for paid in s.payments]
    dividends.sort(key=lambda row: (-abs(row.amount), row.code))
    held = opened if before else _Open(index.basket.shares, {}, None)
    issues = _contributions(held, market, _sources(day, market.frozen, halted), dividends, points)
    level = day.closes[name].levels[variant]
    change = level - (before.levels[variant] if before else level)
    moved = [
        row for s in settlements for row in adjustments.rows_of(date, evolve(s, payments=()), market, variant)
    ]
    return Explanation(
        index=name,
        title=title_of(timeline, name),
        variant=VARIANTS[variant],
        date=date,
        previous_date=before.day if before else None,
        previous_level=before.levels[variant] if before else None,
        level=level,
        change=change,
        parts=Table(Part._fields, _parts(change, issues, dividends), title="Parts"),
        divisors=Table(DivisorChange._fields, [_divisor(s, variant) for s in settlements], title="Divisor"),
        adjustments=Table(Adjustment._fields, moved, title="Adjustments"),
        dividends=Table(Dividend._fields, dividends, title="Dividends and true-ups"),
        sectors=Table(SectorContribution._fields, _sectors(issues), title="Points by sector"),
        issues=Table(Contribution._fields, issues, title="Points by issue", notes=(_pricing(issues),)),
        notes=tuple(_notes(day, name, launched=not before, halted=halted)),
        warnings=warnings + warnings_of(day.notices, name),
    )


def _open_of(index: Index, market: Market, variant: int) -> _Open:
    shares = dict(index.basket.shares)
    prices = {code: market.prices.price(code) for code in shares}
    return _Open(shares, prices, index.divisors[variant] if index.divisors else None)


def _figure(value: Decimal) -> Decimal:
    return plain(value.quantize(AMOUNT_STEP))


def _total(figures: Iterator[Decimal]) -> Decimal:
    return plain(sum(figures, ZERO))


def _sources(day: Day, frozen: Collection[str], halted: bool) -> dict[str, tuple[str, tuple[int, ...]]]:
    """Where each price came from. A quote covers a close, and a later entry an earlier one."""
    found: dict[str, tuple[str, tuple[int, ...]]] = {}
    for source in () if halted else ("close", "quote"):
        for fact in day.prices:
            if isinstance(fact.event, PricesRecorded):
                codes = fact.event.closes if source == "close" else fact.event.quotes
                found |= dict.fromkeys(codes or (), (source, (fact.position,)))
    return found | dict.fromkeys(frozen, ("frozen", ()))


def _dividend(paid: Paid, market: Market, variant: int, points: _Points) -> Dividend:
    (rule, position), amount = paid.cause, paid.net if variant == 2 else paid.gross
    return Dividend(
        code=paid.code,
        name=market.issue(paid.code).name,
        kind="true-up" if rule.startswith("true-up") else "dividend",
        ex_date=paid.ex_date,
        index_shares=shown(paid.shares),
        per_share=shown(paid.per_share),
        amount=shown(amount),
        points=points(amount) if variant else ZERO,
        rule=rule,
        entries=(position,) if position else (),
    )


def _contributions(
    held: _Open,
    market: Market,
    sources: Mapping[str, tuple[str, tuple[int, ...]]],
    dividends: Sequence[Dividend],
    points: _Points,
) -> list[Contribution]:
    """The largest gain first."""
    earned = dict.fromkeys(held.shares, ZERO)
    for row in dividends:
        if row.points:
            earned[row.code] = earned.get(row.code, ZERO) + row.points
    prices = {code: market.prices.price(code) or ZERO for code in held.shares}
    value, rows = sum((held.shares[code] * price for code, price in prices.items()), ZERO), []
    for code, paid in earned.items():
        issue, shares, price = market.issue(code), held.shares.get(code, ZERO), prices.get(code, ZERO)
        reference = held.prices.get(code)
        source, entries = sources.get(code, ("carried", ())) if shares else (None, ())
        moved = points(shares * (price - (reference or price)))
        rows.append(
            Contribution(
                *(code, issue.name, issue.sector, shown(shares)),
                reference_price=reference and shown(reference),
                price=shown(price) if shares else None,
                source=source,
                entries=entries,
                weight=_figure(shares * price / value),
                price_points=moved,
                dividend_points=plain(paid),
                points=plain(moved + paid),
            )
        )
    return sorted(rows, key=lambda row: (-row.points, -row.weight, row.code))


def _sectors(issues: Sequence[Contribution]) -> list[SectorContribution]:
    by_sector: dict[str | None, list[Contribution]] = {}
    for row in issues:
        by_sector.setdefault(row.sector, []).append(row)
    sectors = [
        SectorContribution(
            sector=sector,
            name=sector_name(sector),
            issues=sum(bool(row.index_shares) for row in rows),
            weight=_total(row.weight for row in rows),
            points=_total(row.points for row in rows),
        )
        for sector, rows in by_sector.items()
    ]
    return sorted(sectors, key=lambda row: (-row.points, -row.weight, row.name))


def _parts(change: Decimal, issues: Sequence[Contribution], dividends: Sequence[Dividend]) -> list[Part]:
    """Rounding is that of the two published levels, and of each issue's points to 12 decimals."""
    parts = [Part("prices", _total(row.price_points for row in issues))]
    for kind in ("dividend", "true-up"):
        parts.append(Part(f"{kind}s", _total(row.points for row in dividends if row.kind == kind)))
    return [*parts, Part("rounding", plain(change - _total(part.points for part in parts)))]


def _divisor(settlement: Settlement, variant: int) -> DivisorChange:
    old = settlement.old_divisors
    paid = (paid.net if variant == 2 else paid.gross for paid in settlement.payments if variant)
    return DivisorChange(
        when="at the close" if settlement.at_close else "before the open",
        market_value=shown(settlement.previous_market_value),
        amounts=shown(_total(adjustment.amount for adjustment in settlement.adjustments)),
        dividends=shown(_total(paid)),
        old_divisor=shown(old[variant]) if old else None,
        new_divisor=shown(settlement.new_divisors[variant]),
    )


def _pricing(issues: Sequence[Contribution]) -> str:
    counts = Counter(row.source for row in issues)
    words = {"close": "closed", "quote": "quoted", "carried": "carried", "frozen": "frozen"}
    return "prices: " + ", ".join(f"{counts[key]:,} {word}" for key, word in words.items() if counts[key])


def _notes(day: Day, name: str, *, launched: bool, halted: bool) -> Iterator[str]:
    if launched:
        yield "the index starts at this close, so there is no earlier level"
    elif review := day.reviews.get(name):
        yield f"a periodic review took effect ({review.status}), with a turnover of {review.turnover:.2%}"
    if halted:
        yield "trading was halted, so every price carries"
    if not launched and any(settlement.at_close for settlement in day.settlements.get(name, ())):
        yield "a weight file re-based the index shares at the close, which moves no level"
