"""What replay derives from JPX's weight files and lists of issues."""

from collections.abc import Mapping
from decimal import Decimal

from .. import events as ev
from ..errors import some
from ..numbers import ZERO
from ..universes import SEGMENT_UNIVERSES, SIZE_CLASSES, TOPIX, TOPIX_FAMILY
from .issue import Issue
from .listings import move_to
from .state import Market

# TOPIX's market value in yen where nothing in the book gives one. No level depends on it.
NOMINAL_MARKET_VALUE = Decimal(10**15)

_BY_WEIGHTS = "re-based on the reported weights"


def infer_listing(market: Market, code: str, source: str, position: int) -> Issue:
    """The listed issue with this code, listing it if the book lacks it."""
    issue = market.issue(code)
    if not issue.listed:
        issue = market.begin_listing(code, f"listing, inferred from {source}", position)
        issue.inferred = True
    return issue


def report_weights(market: Market, event: ev.WeightsReported, position: int) -> None:
    """Turn weights into float shares at this close's prices, and take TOPIX's members from them."""
    prices = {
        code: price / market.shock_on(code) for code in event.weights if (price := market.prices.price(code))
    }
    per_weight = _value_per_weight(market, event.weights, prices)
    for code in sorted(market.universes[TOPIX] - event.weights.keys()):
        issue = market.issues[code]
        market.touch(issue, "left topix, inferred from the reported weights", position)
        market.leave(issue, TOPIX)
        issue.implied = False
        issue.refloat()
    for code, weight in event.weights.items():
        issue = infer_listing(market, code, "the reported weights", position)
        market.touch(issue, _BY_WEIGHTS, position)
        issue.implied = True
        issue.float_shares = weight * per_weight / prices[code] if code in prices else None
        issue.name = (event.names or {}).get(code, issue.name)
        issue.sector = (event.sectors or {}).get(code, issue.sector)
        if size_class := (event.size_classes or {}).get(code):
            _classify(market, issue, "small2" if size_class == "none" else size_class)
        market.join(issue, TOPIX)
    market.moves.reweighted = True
    if unpriced := event.weights.keys() - prices.keys():
        share = 100 * sum(event.weights[code] for code in unpriced) / sum(event.weights.values(), ZERO)
        text = f"{len(unpriced)} issues with {share:.4f}% of TOPIX's weight have no price and are left out"
        market.moves.warn(f"{text}: {some(unpriced)}", position)


def warn_of_stale_prices(market: Market, event: ev.WeightsReported, position: int) -> None:
    """Weights imply the right shares only at the prices of their own day."""
    if market.last_priced != market.day and any(map(market.prices.price, event.weights)):
        used = f"the prices of {market.last_priced}" if market.last_priced else "base prices"
        text = f"the weights of {event.date} are turned into index shares at {used}"
        market.moves.warn(f"{text}: import the closes of {market.day}", position)


def _value_per_weight(market: Market, weights: Mapping[str, Decimal], prices: dict[str, Decimal]) -> Decimal:
    """Yen per unit of weight: the running market value, or as much of it as is known."""
    members = [market.issues[code] for code in market.universes[TOPIX]]
    priced_weight = sum((weights[code] for code in prices), ZERO)
    running = sum(
        (
            issue.float_shares * price / market.shock_on(issue.code)
            for issue in members
            if issue.float_shares and (price := market.prices.price(issue.code))
        ),
        ZERO,
    )
    if (
        running
        and priced_weight
        and all(issue.implied or issue.float_shares is not None for issue in members)
    ):
        return running / priced_weight
    known = {code: shares for code in prices if (shares := market.issue(code).float_shares) and weights[code]}
    if known:
        value = sum((shares * prices[code] for code, shares in known.items()), ZERO)
        return value / sum(weights[code] for code in known)
    market.nominal = True
    return NOMINAL_MARKET_VALUE / sum(weights.values())


def report_issues(market: Market, event: ev.IssuesReported, position: int) -> None:
    """Infer the listings, transfers, sector changes and delistings since the last list."""
    source = "a list of issues"
    names, sectors, size_classes = event.names or {}, event.sectors or {}, event.size_classes or {}
    for code, segment in event.markets.items():
        issue = infer_listing(market, code, source, position)
        issue.in_issue_lists = True
        issue.name = issue.name or names.get(code)
        if segment != issue.market:
            move_to(market, issue, segment, f"market segment, inferred from {source}", position)
            if segment in (*SEGMENT_UNIVERSES, "reit") and not (
                issue.on_special_alert or issue.to_be_delisted
            ):
                market.join(issue, segment)
        if sectors.get(code, issue.sector) != issue.sector:
            market.touch(issue, f"sector, inferred from {source}", position)
            issue.sector = sectors[code]
        if size_classes.get(code, issue.size_class) != issue.size_class:
            market.touch(issue, f"size class, inferred from {source}", position)
            _classify(market, issue, size_classes[code])
    if event.complete:
        for issue in market.issues.values():
            if issue.in_issue_lists and issue.trades and issue.code not in event.markets:
                market.touch(issue, f"delisting, inferred from {source}", position)
                market.end_listing(issue)


def _classify(market: Market, issue: Issue, size_class: str) -> None:
    issue.size_class = size_class
    for universe in TOPIX_FAMILY:
        if universe in SIZE_CLASSES[size_class]:
            market.join(issue, universe)
        elif issue.code in market.universes[universe]:
            market.leave(issue, universe)
