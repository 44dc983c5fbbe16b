"""Return and risk from the levels as they are published. docs/whatif.md gives the method."""

import datetime as dt
from collections.abc import Mapping, Sequence
from decimal import Decimal, localcontext
from itertools import accumulate, pairwise

from ...domain.index.records import Close
from ...domain.numbers import CONTEXT, ONE, ZERO, half_up
from .results import Statistic

NAMES = ("return", "annual_return", "volatility", "max_drawdown", "tracking_error", "yield", "turnover")
STEP = Decimal("1e-6")

_BUSINESS_DAYS = Decimal(245)
_YEAR = Decimal("365.25")

Levels = Mapping[dt.date, Decimal]
_Figures = dict[str, Decimal | None]


def statistics(
    actual: Levels, whatif: Levels, actual_closes: Mapping[dt.date, Close], closes: Mapping[dt.date, Close]
) -> list[Statistic]:
    """Both paths over the span that they share, or the what-if over its own if there is none."""
    common = [day for day in whatif if actual.get(day) and whatif[day]]
    span = common or list(whatif)
    with localcontext(CONTEXT, prec=34):
        theirs = _of_path(actual, actual_closes, span) if common else {}
        ours = _of_path(whatif, closes, span)
        both = [_returns([path[day] for day in common]) for path in (actual, whatif)]
        ours["tracking_error"] = _deviation([new - old for old, new in zip(*both, strict=True)])
    return [Statistic(name, rounded(theirs.get(name)), rounded(ours.get(name))) for name in NAMES]


def rounded(figure: Decimal | None) -> Decimal | None:
    return None if figure is None else half_up(figure, STEP) or ZERO.quantize(STEP, context=CONTEXT)


def _of_path(path: Levels, closes: Mapping[dt.date, Close], span: Sequence[dt.date]) -> _Figures:
    days = [day for day in path if span[0] <= day <= span[-1] and path[day]] if span else []
    if not days:
        return {}
    levels, years = [path[day] for day in days], (days[-1] - days[0]).days / _YEAR
    growth, peaks = levels[-1] / levels[0], accumulate(levels, max)
    pairs = list(pairwise(closes[day] for day in days))
    paid = sum((close.dividends / before.market_value for before, close in pairs if close.dividends), ZERO)
    return {
        "return": growth - 1,
        "annual_return": growth ** (1 / years) - 1 if years >= 1 else None,
        "volatility": _deviation(_returns(levels)),
        "max_drawdown": 1 - min(level / peak for level, peak in zip(levels, peaks, strict=True)),
        "yield": paid / max(years, ONE),
        "turnover": sum((close.turnover or ZERO for _, close in pairs), ZERO) / max(years, ONE),
    }


def _returns(levels: Sequence[Decimal]) -> list[Decimal]:
    return [level / before - 1 for before, level in pairwise(levels)]


def _deviation(returns: Sequence[Decimal]) -> Decimal | None:
    """The sample standard deviation, for a year."""
    if len(returns) < 2:
        return None
    mean = sum(returns, ZERO) / len(returns)
    squares = sum(((each - mean) * (each - mean) for each in returns), ZERO)
    return (squares / (len(returns) - 1) * _BUSINESS_DAYS).sqrt()
