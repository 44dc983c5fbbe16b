"""A quote beats a close, and with neither the reference price stands (High Dividend 40, 2020, II.3)."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np

from .. import events as ev
from ..errors import Refused
from ..vectors import Vector, packed
from .state import Market

_PLAIN_SPLIT = Decimal("1.5")


def take_prices(market: Market, records: Sequence[ev.PricesRecorded]) -> None:
    """Records come in journal order, so that a correction covers what it corrects."""
    splits = {code: market.prices.price(code) for code, c in market.moves.changes.items() if c.split}
    for figures in [record.closes for record in records] + [record.quotes for record in records]:
        if figures:
            market.prices.update(_shocked(market, packed(figures)), ignore=market.frozen)
            market.last_priced = market.day
    for code, reference in splits.items():
        _check_split(market, code, reference)


def is_partial(prices: int, issues: int, silent: int = 15) -> bool:
    """Whether a day has too few prices for the others, `silent` or more, merely not to have traded."""
    return issues >= max(2 * prices, prices + silent)


def begin_shock(market: Market, shock: ev.PricesShocked, position: int) -> None:
    """A what-if's shock scales the prices that stand, and every later one."""
    codes = None
    if shock.code:
        codes = {shock.code}
    elif shock.sector:
        codes = {code for code, issue in market.issues.items() if issue.sector == shock.sector}
    market.shocks.append((shock, codes))
    for code in market.prices.codes() if codes is None else sorted(codes):
        if code not in market.frozen and (price := market.prices.price(code)):
            market.reprice(market.issue(code), price * shock.factor, position)


def _shocked(market: Market, prices: Vector) -> Vector:
    for shock, codes in market.shocks:
        rows = np.ones(len(prices), np.bool_) if codes is None else prices.among(codes)
        try:
            prices = prices.scaled(rows, Fraction(shock.factor))
        except ValueError as error:
            raise Refused(f"under the shock of {shock.date}, {error} on {market.day}") from None
    return prices


def _check_split(market: Market, code: str, reference: Decimal | None) -> None:
    """Warn when a split's first close is nearer to the old price than to the reference price."""
    change, price = market.moves.changes[code], market.prices.price(code)
    if not (reference and price and change.split and change.issue.listed):
        return
    ratio, move = Decimal(change.split[0]) / change.split[1], (price / reference) ** 2
    if (ratio >= _PLAIN_SPLIT and move > ratio) or (ratio * _PLAIN_SPLIT <= 1 and move < ratio):
        market.moves.warn(
            f"{code} splits {change.split[0]} for {change.split[1]}, but its price does not move with it. "
            "If its closes are already adjusted the split counts twice: record them with adjusted_through",
            next(position for rule, position in change.causes if rule.startswith("split")),
        )
