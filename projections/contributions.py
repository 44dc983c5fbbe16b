"""Each issue's and sector's part in a day's move, in index points."""

import datetime as dt
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from attrs import frozen

from ..domain.events import PricesRecorded
from ..domain.index.records import Paid
from ..domain.index.state import Index
from ..domain.market.state import Market
from ..domain.numbers import ZERO, figure, plain, shown
from ..domain.replay import Day
from ..domain.sectors import sector_name

# From yen of market value to index points.
_Points = Callable[[Decimal], Decimal]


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


@frozen
class Opening:
    """An index as the day's trading found it."""

    shares: Mapping[str, Decimal]
    prices: Mapping[str, Decimal | None]
    divisor: Decimal | None


def opening_of(index: Index, market: Market, variant: int) -> Opening:
    shares = dict(index.basket.shares)
    prices = {code: market.prices.price(code) for code in shares}
    return Opening(shares, prices, index.divisors[variant] if index.divisors else None)


def total(figures: Iterator[Decimal]) -> Decimal:
    return plain(sum(figures, ZERO))


def price_sources(day: Day, frozen: Collection[str], halted: bool) -> dict[str, tuple[str, tuple[int, ...]]]:
    """Where each price came from. A quote covers a close, and a later entry an earlier one."""
    found: dict[str, tuple[str, tuple[int, ...]]] = {}
    for source in () if halted else ("close", "quote"):
        for fact in day.prices:
            if isinstance(fact.event, PricesRecorded):
                codes = fact.event.closes if source == "close" else fact.event.quotes
                found |= dict.fromkeys(codes or (), (source, (fact.position,)))
    return found | dict.fromkeys(frozen, ("frozen", ()))


def dividend_of(paid: Paid, market: Market, variant: int, points: _Points) -> Dividend:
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


def by_issue(
    held: Opening,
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
                weight=figure(shares * price / value),
                price_points=moved,
                dividend_points=plain(paid),
                points=plain(moved + paid),
            )
        )
    return sorted(rows, key=lambda row: (-row.points, -row.weight, row.code))


def by_sector(issues: Sequence[Contribution]) -> list[SectorContribution]:
    grouped: dict[str | None, list[Contribution]] = {}
    for row in issues:
        grouped.setdefault(row.sector, []).append(row)
    sectors = [
        SectorContribution(
            sector=sector,
            name=sector_name(sector),
            issues=sum(bool(row.index_shares) for row in rows),
            weight=total(row.weight for row in rows),
            points=total(row.points for row in rows),
        )
        for sector, rows in grouped.items()
    ]
    return sorted(sectors, key=lambda row: (-row.points, -row.weight, row.name))
