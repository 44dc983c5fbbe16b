"""How far the issues near a review's cut are from crossing it, all others unchanged.

Each margin is found by running the selection itself on the altered figure, so it does flip the outcome.
"""

import datetime as dt
import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

import attrs

from ..errors import Refused
from ..numbers import ONE, ZERO, plain
from ..rules import Rules
from . import portfolios, ranking
from .candidates import FIGURES, Candidate, ranked
from .outcome import Verdict

# How many issues are reported on each side of a cut, and how many are tried to find them.
_NEAR, _TRIED = 5, 20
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
        found += _nearest(_Trial(candidate, field, verdicts, rules, base) for candidate in side[:_TRIED])
    return found


def _nearest(trials: Iterable["_Trial"]) -> Iterator[Margin]:
    """A portfolio's issues come in rough order, so each further one is tried against the farthest found."""
    moves: list[tuple[int | None, _Trial]] = []
    for trial in trials:
        worst = moves[-1][0] if len(moves) == _NEAR else None
        if worst is None:
            move = trial.move(_FIRST_STRIDE, _MOST_UP)
        elif trial.by_portfolio:
            move = trial.move(abs(worst), abs(worst) - 1)
        else:
            break
        moves = sorted([*moves, (move, trial)], key=lambda pair: abs(pair[0] or 2 * _MOST_UP))[:_NEAR]
    return filter(None, (trial.margin(move) for move, trial in moves))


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


class _Trial:
    """One issue with a figure altered, against the rest of the field."""

    def __init__(
        self,
        candidate: Candidate,
        field: Sequence[Candidate],
        verdicts: Mapping[str, Verdict],
        rules: Rules,
        base: dt.date,
    ) -> None:
        self.candidate, self._verdicts, self._rules, self._base = candidate, verdicts, rules, base
        self._selected = verdicts[candidate.code].selected
        self.by_yield, self.by_portfolio = rules.rank_by.endswith("yield"), rules.selection == "portfolios"
        self._lever = "traded_value" if rules.rank_by == "traded_value" and not self.by_portfolio else "price"
        self._fields = attrs.asdict(candidate)
        rivals = (c for c in field if not self.by_portfolio or _compete(c, candidate))
        self._others = [c for c in rivals if c is not candidate]

    def move(self, stride: int, most: int) -> int | None:
        """The basis points by which its price, or the traded value that it is ranked by, must move."""
        # In a portfolio a price moves yield one way and size the other, so either may cross.
        signs = (1, -1) if self.by_portfolio else (1 if self._selected == self.by_yield else -1,)
        best = None
        for sign in signs:
            limit = most if sign > 0 else min(most, _MOST_DOWN)
            stops = sorted({*_strides(stride, limit), *(n for n in self._edges(sign) if 0 < n < limit)})
            if found := _least(sign, stops, lambda n: self._flips(self._lever, self._moved(n))):
                best, most = found, abs(found) - 1
        return best

    def margin(self, move: int | None) -> Margin | None:
        code, moved = self.candidate.code, self._moved(move) if move else None
        if isinstance(moved, int):
            return Margin(code, None, None, moved)
        dividend = self._dividend() if self.by_yield else None
        return None if moved is None and dividend is None else Margin(code, moved, dividend, None)

    def _dividend(self) -> Decimal | None:
        """In whole sen, from nothing up to the price."""
        paid, price = self.candidate.dividend or ZERO, self.candidate.price or ZERO
        if self._selected:
            sign, start = -1, math.ceil(paid / _SEN)
        else:
            sign, start = 1, math.floor(paid / _SEN)
        most, stride = start if self._selected else int(price / _SEN) - start, int(price * _POINT / _SEN)
        found = _least(sign, _strides(stride, most), lambda n: self._flips("dividend", (start + n) * _SEN))
        return plain((start + found) * _SEN) if found else None

    def _edges(self, sign: int) -> Iterator[int]:
        """Just past each group's edge: a stride could miss the span before size undoes what yield did."""
        own = self.candidate.dividend_yield
        for one, other in itertools.pairwise(self._others if self.by_portfolio and self.by_yield else ()):
            if self._verdicts[one.code].group != self._verdicts[other.code].group:
                for edge in filter(None, (one.dividend_yield, other.dividend_yield)):
                    yield math.floor(sign * (own / edge - 1) / _POINT) + 1

    def _moved(self, points: int) -> Decimal | int:
        moved = plain((self._fields[self._lever] or 0) * (1 + points * _POINT))
        return moved if self._lever == "price" else int(moved)

    def _flips(self, figure: str, value: Decimal | int) -> bool:
        altered = _Settled(**self._fields)
        setattr(altered, figure, value)
        code, field = altered.code, [*self._others, altered]
        if self.by_portfolio:
            return (code in portfolios.selected(field, self._rules)) != self._selected
        try:
            return ranking.select(field, self._rules, self._base)[code].selected != self._selected
        except Refused:
            # Out of the buffer, it would face a screen whose input the book lacks.
            return False


def _compete(one: Candidate, other: Candidate) -> bool:
    """REITs are screened together. A stock meets only its own portfolio."""
    if one.barred or one.is_reit != other.is_reit:
        return False
    return one.is_reit or portfolios.portfolio_of(one) == portfolios.portfolio_of(other)


def _strides(first: int, last: int) -> Iterator[int]:
    stop = max(first, 1)
    while stop < last:
        yield stop
        stop *= 2
    yield from [last] * (last > 0)


def _least(sign: int, stops: Iterable[int], flips: Callable[[int], bool]) -> int | None:
    """Go out to the first stop that flips, then halve back to a step that flips where the last did not."""
    for low, high in itertools.pairwise([0, *stops]):
        if flips(sign * high):
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (low, middle) if flips(sign * middle) else (middle, high)
            return sign * high
    return None
