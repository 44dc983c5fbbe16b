"""How far the issues near a review's cut are from crossing it, all others unchanged.

Each margin is found by running the selection itself on the altered figure, so it does flip the outcome.
"""

import datetime as dt
import functools
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

import attrs

from ..errors import Refused
from ..numbers import ONE, ZERO, plain
from ..rules import Rules
from . import portfolios, ranking
from .candidates import FIGURES, Candidate, ranked
from .outcome import Verdict

# How many issues are reported on each side of a cut, and how many are tried to find them.
_NEAR, _TRIED = 5, 15
# A price or a traded value moves by basis points, up to fivefold. A dividend moves by sen.
_POINT, _SEN = Decimal("0.0001"), Decimal("0.01")
_MOST_UP, _MOST_DOWN, _FIRST_STRIDE = 40_000, 9_999, 100


@attrs.frozen
class Margin:
    """The figures at which an issue's outcome flips, each on its own. None is out of reach."""

    code: str
    price: Decimal | None
    dividend: Decimal | None
    traded_value: int | None


class _Settled(Candidate):
    """A candidate that is ranked hundreds of times works its figures out once."""

    size = functools.cached_property(vars(Candidate)["size"].fget)
    dividend_yield = functools.cached_property(vars(Candidate)["dividend_yield"].fget)


def margins(
    candidates: Mapping[str, Candidate], verdicts: Mapping[str, Verdict], rules: Rules, base: dt.date
) -> list[Margin]:
    settled = (_Settled(**attrs.asdict(c)) for code, c in candidates.items() if code in verdicts)
    field = ranked(settled, rules.rank_by)
    sides = _portfolio_sides if rules.selection == "portfolios" else _ranked_sides
    found: list[Margin] = []
    for side in sides(field, verdicts, rules):
        tried = (_margin(c, field, verdicts[c.code].selected, rules, base) for c in side[:_TRIED])
        found += itertools.islice(filter(None, tried), _NEAR)
    return found


def _ranked_sides(
    field: Sequence[Candidate], verdicts: Mapping[str, Verdict], rules: Rules
) -> Iterator[list[Candidate]]:
    """Nearest first. Under a buffer, constituents have a cut of their own."""
    for held in (False, True) if rules.count else ():
        order = [c for c in field if not c.barred and held == bool(rules.buffer and c.is_constituent)]
        yield [c for c in reversed(order) if verdicts[c.code].selected]
        yield [c for c in order if not verdicts[c.code].selected]


def _portfolio_sides(
    field: Sequence[Candidate], verdicts: Mapping[str, Verdict], rules: Rules
) -> Iterator[list[Candidate]]:
    groups = {code: verdict.group or "5" for code, verdict in verdicts.items()}
    for number, count in zip("1234", rules.portfolio_counts, strict=True):
        order = [c for c in field if groups[c.code][0] == number]
        order.sort(key=lambda c: verdicts[c.code].rank or 0)
        inside, outside = order[:count], order[count:]
        for side, rival in ((inside, outside[0]), (outside, inside[-1])) if inside and outside else ():
            yield _by_distance(side, rival, order, groups, rules)


def _by_distance(
    side: Sequence[Candidate],
    rival: Candidate,
    portfolio: Sequence[Candidate],
    groups: Mapping[str, str],
    rules: Rules,
) -> list[Candidate]:
    """By a rough measure: to the size of the rival across the cut, or to a group that lies beyond it."""
    figure, cut = FIGURES[rules.rank_by], (groups[rival.code], -rival.size)
    spans: dict[str, list[Decimal | int]] = {}
    for c in portfolio:
        spans.setdefault(groups[c.code], []).append(figure(c))
    edges = {group: (min(figures), max(figures)) for group, figures in spans.items()}

    def distance(c: Candidate) -> Decimal:
        ahead = (groups[c.code], -c.size) < cut
        gaps = [_gap(c.size, rival.size)] if groups[c.code] == cut[0] else []
        for group, (lowest, highest) in edges.items():
            if ((group, -c.size) < cut) != ahead:
                gaps.append(_gap(figure(c), highest if ahead else lowest))
        return min(gaps, default=ONE)

    return sorted(side, key=distance)


def _gap(one: Decimal | int, other: Decimal | int) -> Decimal:
    return abs(Decimal(one - other)) / (max(one, other) or 1)


def _margin(
    candidate: Candidate, field: Sequence[Candidate], selected: bool, rules: Rules, base: dt.date
) -> Margin | None:
    by_portfolio = rules.selection == "portfolios"
    others = [c for c in field if c is not candidate and (not by_portfolio or _compete(c, candidate))]
    fields, price, by_yield = attrs.asdict(candidate), candidate.price or ZERO, "yield" in rules.rank_by

    def flips(**figure: Any) -> bool:
        altered = [*others, _Settled(**fields | figure)]
        if by_portfolio:
            return (candidate.code in portfolios.selected(altered, rules)) != selected
        try:
            return ranking.select(altered, rules, base)[candidate.code].selected != selected
        except Refused:
            return False

    sign = -1 if selected else 1
    if rules.rank_by == "traded_value" and not by_portfolio:
        traded = Decimal(candidate.traded_value or 0)
        needed = _moved(traded, [sign], lambda value: flips(traded_value=int(value)))
        return None if needed is None else Margin(candidate.code, None, None, int(needed))
    # In a portfolio a price moves yield one way and size the other, so either may cross.
    signs = [1, -1] if by_portfolio else [-sign if by_yield else sign]
    new_price, dividend = _moved(price, signs, lambda value: flips(price=value)), None
    if by_yield:
        dividend = _paid(candidate.dividend or ZERO, price, sign, lambda value: flips(dividend=value))
    return (
        None if new_price is None and dividend is None else Margin(candidate.code, new_price, dividend, None)
    )


def _compete(one: Candidate, other: Candidate) -> bool:
    """REITs are screened together. A stock meets only its own portfolio."""
    if one.barred or one.is_reit != other.is_reit:
        return False
    return one.is_reit or portfolios.portfolio_of(one) == portfolios.portfolio_of(other)


def _moved(value: Decimal, signs: Sequence[int], flips: Callable[[Decimal], bool]) -> Decimal | None:
    """The nearest flip, in whole basis points."""
    best, most = None, _MOST_UP
    for sign in signs:
        step = sign * value * _POINT
        if steps := _steps(value, step, _FIRST_STRIDE, most if sign > 0 else min(most, _MOST_DOWN), flips):
            best, most = plain(value + steps * step), steps - 1
    return best


def _paid(dividend: Decimal, price: Decimal, sign: int, flips: Callable[[Decimal], bool]) -> Decimal | None:
    """The nearest flip in whole sen, from nothing up to the price."""
    start = dividend.quantize(_SEN, "ROUND_CEILING" if sign < 0 else "ROUND_FLOOR")
    most = int((start if sign < 0 else price - start) / _SEN)
    steps = _steps(start, sign * _SEN, max(1, int(price * _POINT / _SEN)), most, flips)
    return plain(start + steps * sign * _SEN) if steps else None


def _steps(
    start: Decimal, step: Decimal, stride: int, most: int, flips: Callable[[Decimal], bool]
) -> int | None:
    """Stride out until the outcome flips, then halve back to a step that flips where the last did not."""
    low = 0
    while low < most:
        high = min(max(stride, 2 * low), most)
        if flips(start + high * step):
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (low, middle) if flips(start + middle * step) else (middle, high)
            return high
        low = high
    return None
