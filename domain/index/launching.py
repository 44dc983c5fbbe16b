"""An index's first close."""

from collections.abc import Mapping
from decimal import Decimal

from ..errors import Refused, some
from ..market.state import Market
from ..numbers import ONE, ZERO, round_divisor
from ..review.dates import ReviewDates
from ..review.outcome import Review
from ..timeline import Timeline
from . import following, reviewing, watching
from .divisor import new_shares
from .records import Adjustment, Settlement
from .reviewing import Decision
from .state import BASES, PLAIN, Basis, Index, Pending


def launch(
    index: Index, market: Market, timeline: Timeline, decision: Decision | None, *, traced: bool
) -> tuple[Review | None, Settlement]:
    """Refuses when the members or their prices are missing."""
    event, rules, review = index.launch, index.rules, None
    index.basis, index.omitted = BASES[rules.weighting], rules.omitted_factors
    if event.holdings:
        _from_holdings(index, market, event.holdings)
    elif rules.tracks:
        _from_universe(index, market)
    else:
        if decision is None and event.members:
            decision = Decision("given", index.position, event.members)
        review = _first_review(index, market, timeline, decision, traced)
    index.touched = dict.fromkeys(index.constituents, (("launch", index.position),))
    adjustments: list[Adjustment] = []
    shares, _ = new_shares(index, market, adjustments if traced else None)
    if not shares:
        raise Refused("none of its constituents has index shares: check their shares and free-float weights")
    index.basket.hold(shares, market.prices)
    index.market_value = index.basket.value(market.prices)
    index.multiplier = ONE if rules.weighting == "price_average" else rules.base_value
    level = event.level or rules.base_value
    price, gross = (
        round_divisor(index.market_value * index.multiplier / start)
        for start in (level, event.total_return or level)
    )
    index.divisors = (price, gross, gross)
    for pending in index.pending.values():
        watching.mark_constituents(index, market, pending)
    return review, Settlement(True, ZERO, None, index.divisors, adjustments, ())


def _from_holdings(index: Index, market: Market, holdings: Mapping[str, Decimal]) -> None:
    _require_prices(market, list(holdings))
    rules = index.rules
    count = sum(rules.portfolio_counts) if rules.selection == "portfolios" else rules.count
    if count and not count <= 2 * len(holdings) <= 4 * count:
        text = f"{index.name} selects {count} issues, but these holdings have {len(holdings):,}"
        market.moves.warn(text, index.position, index.name)
    known = given = ZERO
    for code, shares in holdings.items():
        index.hold(code, held := index.holding(market.issues[code], shares))
        if held.basis is Basis.FLOAT:
            value = shares * (market.prices.price(code) or ZERO)
            known, given = known + value / held.factor, given + value
    index.unit = given / known if known else None
    if index.rules.tracks:
        for code in following.members_of(index, market) | holdings.keys():
            following.override(index, market, code, wanted=code in holdings)


def _from_universe(index: Index, market: Market) -> None:
    following.hold_universe(index, market)
    if members := index.launch.members:
        _require_listed(market, members)
        index.constituents = dict.fromkeys(members, PLAIN)
        for code in following.members_of(index, market).union(members):
            following.override(index, market, code, wanted=code in index.constituents)
    issues = [market.issues[code] for code in index.constituents]
    if not issues:
        raise Refused(
            f"{' or '.join(index.rules.universe)} has no members for it that day: import a weight file or "
            "membership_changed events dated by then, or give holdings"
        )
    # Under a weight file, what it could not size is left out with a warning.
    if not any(issue.implied and issue.float_shares for issue in issues):
        _require_prices(market, list(index.constituents))
        if unsized := [issue.code for issue in issues if issue.float_shares is None]:
            raise Refused(
                f"there is no share count for {some(unsized)}: import a weight file, or give holdings"
            )
    if index.rules.sectors or index.rules.exclude_sectors:
        members = tuple(following.members_of(index, market))
        if unknown := [code for code in members if market.issues[code].sector is None]:
            text = f"{index.name} is filtered by sector, and the book has none for {some(unknown)}"
            market.moves.warn(text, index.position, index.name)


def _first_review(
    index: Index, market: Market, timeline: Timeline, decision: Decision | None, traced: bool
) -> Review:
    """Every date in it is the launch date, but for the averages' own first review."""
    pending = index.pending.pop(market.day, None)
    if pending and not index.launch.members:
        watching.on_new_segments(index, market, pending)
    else:
        pending = Pending(ReviewDates.all_on(market.day), index.rules)
        watching.observe_base(index, market, pending, timeline.calendar)
    if decision and decision.status == "given":
        _require_listed(market, tuple(decision.members))
    review = reviewing.decide(index, market, timeline, pending, decision, explained=traced)
    reviewing.apply(index, review, index.position)
    if decision and decision.status == "given":
        # No selection was made, so a dividend override still waits for one.
        index.last_base = index.last_base.min
    return review


def _require_listed(market: Market, codes: tuple[str, ...]) -> None:
    if unlisted := [code for code in codes if not market.issue(code).listed]:
        raise Refused(f"its members {some(unlisted)} are not listed that day")


def _require_prices(market: Market, codes: list[str]) -> None:
    if unpriced := [code for code in codes if not market.prices.price(code)]:
        raise Refused(
            f"there is no price by that close for {some(unpriced)}: import their closes or the fund's file"
        )
