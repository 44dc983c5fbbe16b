"""From yesterday's level to today's, in parts that add up exactly.

The morning's divisor carries yesterday's level over to today's index shares at their reference prices, so

    change = (index shares x (price - reference price) + dividends) x multiplier / divisor, summed over issues
"""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from attrs import evolve, frozen

from ..domain.errors import Refused
from ..domain.index.records import Close, Settlement
from ..domain.numbers import ZERO, exact, figure, plain, shown
from ..domain.replay import Day
from ..domain.timeline import Timeline
from . import adjustments
from .adjustments import Adjustment
from .contributions import (
    Contribution,
    Dividend,
    Opening,
    SectorContribution,
    by_issue,
    by_sector,
    dividend_of,
    opening_of,
    price_sources,
    total,
)
from .history import History
from .levels import VARIANTS, published_otherwise
from .questions import business_day, nominal_scale, title_of, warnings_of
from .table import Table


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


@frozen(kw_only=True)
class Explanation:
    """One day of one variant. `parts` add up to `change`, as do `issues` or `sectors` with the rounding.

    `level` is `market_value` / `divisor` x `multiplier`, which is the base value, or 1 in a price average.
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
    market_value: Decimal
    divisor: Decimal
    multiplier: Decimal
    parts: Table[Part]
    divisors: Table[DivisorChange]
    adjustments: Table[Adjustment]
    dividends: Table[Dividend]
    sectors: Table[SectorContribution]
    issues: Table[Contribution]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    position: int = 0


@exact
def explain(history: History, name: str, on: dt.date, variant: int) -> Explanation:
    timeline = history.timeline
    date, warnings = business_day(timeline, name, on)
    replay = history.replay(date, only=[name], traced=[name])
    market, index = replay.state.market, replay.state.indices[name]
    before = index.divisors and Close(market.day, index.market_value, index.divisors, index.multiplier)
    day = replay.open_next(date)
    assert day is not None
    opened = opening_of(index, market, variant)
    replay.close(day)
    if index.stop:
        raise Refused(index.stop.text)

    def points(yen: Decimal) -> Decimal:
        return figure(yen * index.multiplier / opened.divisor) if opened.divisor else ZERO

    settlements, halted = day.settlements.get(name, ()), timeline.calendar.is_halted(date)
    dividends = [dividend_of(paid, market, variant, points) for s in settlements for paid in s.payments]
    dividends.sort(key=lambda row: (-abs(row.amount), row.code))
    held = opened if before else Opening(index.basket.shares, {}, None)
    issues = by_issue(held, market, price_sources(day, market.frozen, halted), dividends, points)
    close = day.closes[name]
    level = close.levels[variant]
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
        market_value=shown(close.market_value),
        divisor=shown(close.divisors[variant]),
        multiplier=shown(close.multiplier),
        parts=Table(Part._fields, _parts(change, issues, dividends), title="Parts"),
        divisors=Table(DivisorChange._fields, [_divisor(s, variant) for s in settlements], title="Divisor"),
        adjustments=Table(Adjustment._fields, moved, title="Adjustments"),
        dividends=Table(Dividend._fields, dividends, title="Dividends and true-ups"),
        sectors=Table(SectorContribution._fields, by_sector(issues), title="Points by sector"),
        issues=Table(Contribution._fields, issues, title="Points by issue", notes=(_pricing(issues),)),
        notes=(
            *_notes(day, name, launched=not before, halted=halted),
            *_past_the_prices(timeline, date),
            *published_otherwise(timeline, name, date, variant, level),
            *nominal_scale(timeline, name),
        ),
        warnings=warnings + warnings_of(day.notices, name),
    )


def _parts(change: Decimal, issues: Sequence[Contribution], dividends: Sequence[Dividend]) -> list[Part]:
    """Rounding is that of the two published levels, and of each issue's points to 12 decimals."""
    parts = [Part("prices", total(row.price_points for row in issues))]
    for kind in ("dividend", "true-up"):
        parts.append(Part(f"{kind}s", total(row.points for row in dividends if row.kind == kind)))
    return [*parts, Part("rounding", plain(change - total(part.points for part in parts)))]


def _divisor(settlement: Settlement, variant: int) -> DivisorChange:
    old = settlement.old_divisors
    paid = (paid.net if variant == 2 else paid.gross for paid in settlement.payments if variant)
    return DivisorChange(
        when="at the close" if settlement.at_close else "before the open",
        market_value=shown(settlement.previous_market_value),
        amounts=shown(total(adjustment.amount for adjustment in settlement.adjustments)),
        dividends=shown(total(paid)),
        old_divisor=shown(old[variant]) if old else None,
        new_divisor=shown(settlement.new_divisors[variant]),
    )


def _pricing(issues: Sequence[Contribution]) -> str:
    counts = Counter(row.source for row in issues)
    words = {"close": "closed", "quote": "quoted", "carried": "carried", "frozen": "frozen"}
    return "prices: " + ", ".join(f"{counts[key]:,} {word}" for key, word in words.items() if counts[key])


def _past_the_prices(timeline: Timeline, date: dt.date) -> Iterator[str]:
    for last in timeline.priced_days[-1:]:
        if last < date:
            yield f"the book's prices end on {last}, so this level is not that day's close"


def _notes(day: Day, name: str, *, launched: bool, halted: bool) -> Iterator[str]:
    if launched:
        yield "the index starts at this close, so there is no earlier level"
    elif review := day.reviews.get(name):
        yield f"a periodic review took effect ({review.status}), with a turnover of {review.turnover:.2%}"
    if halted:
        yield "trading was halted, so every price carries"
    if not launched and any(settlement.at_close for settlement in day.settlements.get(name, ())):
        yield "a weight file re-based the index shares at the close, which moves no level"
