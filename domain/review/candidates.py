"""The candidates of a review: each issue's figures as they stood at the base date's close."""

import datetime as dt
from collections.abc import Callable, Collection, Iterable, Mapping
from decimal import Decimal

from attrs import define

from ..calendar import DAY
from ..errors import Refused, some
from ..market.dividends import declared_dividends
from ..market.issue import Issue
from ..market.state import Market
from ..numbers import CONTEXT, ZERO
from ..pickling import compact
from ..rules import Rules

# Equal yields must compare as equal, though a restated dividend need not terminate.
_YIELD_STEP = Decimal("1e-40")


@compact
@define
class Candidate:
    """None is a figure that the book does not have. `barred` says why an issue is not eligible."""

    code: str
    price: Decimal | None
    listed_shares: int | None
    # The shares that make up this index's measure of size.
    sized_shares: Decimal | None
    ffw: Decimal | None
    fiscal_month: int | None
    is_reit: bool
    in_universe: bool
    barred: str | None
    # A year's dividends per share: last year's or the forecast, as the rules rank by.
    dividend: Decimal | None = None
    # Its factor, if it is a constituent.
    factor: Decimal | None = None
    traded_value: int | None = None

    @property
    def is_constituent(self) -> bool:
        return self.factor is not None

    @property
    def size(self) -> Decimal:
        return CONTEXT.multiply(self.sized_shares or ZERO, self.price or ZERO)

    @property
    def dividend_yield(self) -> Decimal:
        if not (self.dividend and self.price):
            return ZERO
        return CONTEXT.quantize(CONTEXT.divide(self.dividend, self.price), _YIELD_STEP)


Figure = Callable[[Candidate], Decimal | int]

FIGURES: Mapping[str, Figure] = {
    "float_value": lambda c: c.size,
    "listed_value": lambda c: (c.listed_shares or 0) * (c.price or ZERO),
    "dividend_yield": lambda c: c.dividend_yield,
    "forecast_yield": lambda c: c.dividend_yield,
    "traded_value": lambda c: c.traded_value or 0,
}


def ranked(candidates: Iterable[Candidate], figure: str) -> list[Candidate]:
    """Highest first. Ties go to the larger issue, then the lower code."""
    if figure == "float_value":
        return sorted(candidates, key=lambda c: (-c.size, c.code))
    of = FIGURES[figure]
    return sorted(candidates, key=lambda c: (-of(c), -c.size, c.code))


def passes_filters(issue: Issue, rules: Rules) -> bool:
    if issue.sector in rules.exclude_sectors or (rules.sectors and issue.sector not in rules.sectors):
        return False
    return not (rules.exclude_holding_companies and issue.holding_company)


def observe(market: Market, codes: Iterable[str], rules: Rules, last_base: dt.date) -> dict[str, Candidate]:
    """These issues as they stand now. `last_base` is the base date of the review before."""
    found = {}
    for issue in map(market.issue, sorted(codes)):
        price = issue.last_price or market.prices.price(issue.code)
        found[issue.code] = candidate_of(market, issue, price, rules, last_base)
    return found


def candidate_of(
    market: Market, issue: Issue, price: Decimal | None, rules: Rules, last_base: dt.date
) -> Candidate:
    is_reit = issue.code in market.universes["reit"]
    if is_reit and rules.selection == "portfolios":
        # A REIT is sized by its listed shares (Dividend Focus 100, II.3(1)a).
        sized = Decimal(issue.shares) if issue.shares else None
    else:
        sized = issue.counted_shares(rules.omitted_factors)
    return Candidate(
        *(issue.code, price, issue.shares, sized, issue.ffw, issue.fiscal_month, is_reit),
        in_universe=market.is_in(issue.code, rules.universe),
        barred=_bar(issue, rules, market.day),
        dividend=_dividend(market, issue, rules, last_base),
    )


def _bar(issue: Issue, rules: Rules, day: dt.date) -> str | None:
    if issue.to_be_delisted:
        return "designated for delisting"
    if issue.on_special_alert:
        return "on Special Alert"
    if rules.exclude_announced_delistings and (issue.delisting_announced or issue.frozen):
        return "its delisting has been announced"
    if rules.exclude_announced_transfers and issue.transfers_on > day:
        return "its market transfer has been announced"
    return None if passes_filters(issue, rules) else "outside the index's sectors"


def _dividend(market: Market, issue: Issue, rules: Rules, last_base: dt.date) -> Decimal | None:
    if rules.rank_by == "dividend_yield":
        return _actual_dividends(market, issue, last_base)
    if rules.rank_by == "forecast_yield" and issue.forecast:
        return issue.restated(issue.forecast[1], after=issue.forecast[0])
    return None


def dividend_year(base: dt.date) -> tuple[dt.date, dt.date]:
    """The last April to March that ended before a base date."""
    year = base.year if base > dt.date(base.year, 3, 31) else base.year - 1
    return dt.date(year - 1, 4, 1), dt.date(year, 3, 31)


def _actual_dividends(market: Market, issue: Issue, last_base: dt.date) -> Decimal | None:
    """Last year's dividends, restated for splits (High Dividend 40, II.3(1)b(ii))."""
    if issue.override and issue.override[0] > last_base:
        return issue.override[1]
    first, last = dividend_year(market.day)
    amounts = [
        issue.restated(amount, after=ex_date - DAY)
        for ex_date, amount in declared_dividends(market, issue).items()
        if first <= ex_date <= last
    ]
    return sum(amounts, ZERO) if amounts else None


def require(candidates: Collection[Candidate], figure: str, what: str, mend: str) -> None:
    """Refuse to go on unless every one of these candidates has a figure."""
    if missing := [c.code for c in candidates if getattr(c, figure) is None]:
        raise Refused(f"there is no {what} for {some(missing)}: import {mend}")


def require_sizes(candidates: Collection[Candidate]) -> None:
    require(candidates, "price", "price by the base date", "their closes")
    require(candidates, "sized_shares", "share count", "JPX's weight file, or listed events with shares")


def require_figure(candidates: Collection[Candidate], figure: str, base: dt.date) -> None:
    """Refuse to rank by a figure that the book lacks. Some issues pay nothing, so one dividend will do."""
    require(candidates, "price", "price by the base date", "their closes")
    if figure == "float_value":
        require_sizes(candidates)
    elif figure == "listed_value":
        require(
            candidates, "listed_shares", "count of listed shares", "earnings, or listed events with shares"
        )
    elif figure == "traded_value" and not any(c.traded_value for c in candidates):
        raise Refused(f"there is no traded value for the year to {base}: import prices with traded_value")
    elif figure == "forecast_yield" and all(c.dividend is None for c in candidates):
        raise Refused(f"no candidate has a dividend forecast by {base}: import dividend_forecast events")
    elif figure == "dividend_yield" and all(c.dividend is None for c in candidates):
        first, last = dividend_year(base)
        raise Refused(
            f"no candidate has a dividend with an ex-date from {first} to {last}: "
            f"import dividend_declared events dated by {base}"
        )
