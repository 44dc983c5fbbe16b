"""Portfolio weights and coefficients (Dividend Focus 100, II.4)."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from ..errors import Refused, some
from ..numbers import ONE, ZERO, half_up, plain
from ..rules import Rules
from .candidates import require_sizes
from .capping import capped
from .outcome import Weighing
from .portfolios import portfolio_of
from .weighting import Chosen

LEAST, MOST = Decimal("0.00001"), Decimal("9.99999")
_PERCENT = Decimal("0.01")


def coefficient(value: Decimal) -> Decimal:
    """Five decimals, half up, from 0.00001 to 9.99999 (II.4(1))."""
    return min(max(half_up(value, LEAST), LEAST), MOST)


def by_portfolio(chosen: Mapping[str, Chosen], rules: Rules) -> Weighing:
    """II.4(2), steps 1 to 7. Step 7 is target over market weight: the English text has it upside down."""
    require_sizes([c.candidate for c in chosen.values()])
    if missing := [code for code, c in chosen.items() if not c.listed_shares]:
        raise Refused(
            f"there is no count of listed shares for {some(missing)}: import listed events with shares"
        )
    within = _within_portfolios(chosen, rules)
    shares = rules.portfolio_weights or _balanced(within, chosen, rules)
    total = sum((share for share, weights in zip(shares, within, strict=True) if weights), ZERO)
    if not total:
        raise Refused("portfolio_weights give no weight to any portfolio that has issues")
    targets = {
        code: weight * share / total
        for share, weights in zip(shares, within, strict=True)
        for code, weight in weights.items()
    }
    values = {code: (c.listed_shares or 0) * c.price for code, c in chosen.items()}
    whole = sum(values.values(), ZERO)
    raw = {code: target * whole / values[code] for code, target in targets.items()}
    scale = min(ONE, MOST / max(raw.values()))
    return Weighing(
        {code: coefficient(value * scale) for code, value in raw.items()}, targets, _notes(shares, within)
    )


def _within_portfolios(chosen: Mapping[str, Chosen], rules: Rules) -> list[dict[str, Decimal]]:
    """Steps 1 and 3: by size, capped."""
    numbers = {code: portfolio_of(c.candidate) for code, c in chosen.items()}
    if outside := [code for code, number in numbers.items() if number is None]:
        raise Refused(
            f"the fiscal year of {some(outside)} fits no portfolio: "
            "record fiscal_year_changed, or give factors"
        )
    within = []
    for number, cap in enumerate((rules.cap, rules.cap, rules.reit_cap, rules.reit_cap), 1):
        sizes = {code: chosen[code].candidate.size for code in chosen if numbers[code] == number}
        try:
            within.append(capped(sizes, cap) if sizes else {})
        except Refused as refusal:
            raise Refused(f"in portfolio {number}, {refusal}") from None
    return within


def _balanced(
    within: Sequence[Mapping[str, Decimal]], chosen: Mapping[str, Chosen], rules: Rules
) -> tuple[Decimal, ...]:
    """Step 2: the whole percents that best balance the dividends of the pairs 1 + 3 and 2 + 4."""
    if all(c.candidate.dividend is None for c in chosen.values()):
        raise Refused(
            "no selected issue has a dividend forecast: import dividend_forecast, or set portfolio_weights"
        )
    y1, y2, y3, y4 = (
        sum((weight * chosen[code].candidate.dividend_yield for code, weight in weights.items()), ZERO)
        for weights in within
    )
    reit, stocks = rules.reit_weight, 1 - 2 * rules.reit_weight
    if not (within[0] and within[1]):
        return (stocks, ZERO, reit, reit) if within[0] else (ZERO, stocks, reit, reit)

    def gap(first: Decimal) -> Decimal:
        return abs(first * y1 + reit * y3 - (stocks - first) * y2 - reit * y4).quantize(Decimal("1e-30"))

    first = min((percent * _PERCENT for percent in range(1, int(stocks / _PERCENT))), key=gap)
    return first, stocks - first, reit, reit


def _notes(shares: Sequence[Decimal], within: Sequence[Mapping[str, Decimal]]) -> tuple[str, ...]:
    percents = ", ".join(f"{plain(share * 100 / sum(shares)):f}%" for share in shares)
    empty = [str(number) for number, weights in enumerate(within, 1) if not weights]
    shared = (
        f"; portfolio {' and '.join(empty)} has no issues, so the others share its weight" if empty else ""
    )
    return (f"portfolios 1 to 4 weigh {percents}{shared}",)
