"""The exchange's daily price limits: how far a price may move from its base price in one day."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Sequence
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from .numbers import PRICE_PLACES

# Yen, since 2010: from this base price up, the limit either way. Earlier limits were no wider.
LIMITS = (
    *((0, 30), (100, 50), (200, 80), (500, 100), (700, 150)),
    *((1_000, 300), (1_500, 400), (2_000, 500), (3_000, 700), (5_000, 1_000), (7_000, 1_500)),
    *((10_000, 3_000), (15_000, 4_000), (20_000, 5_000), (30_000, 7_000), (50_000, 10_000)),
    *((70_000, 15_000), (100_000, 30_000), (150_000, 40_000), (200_000, 50_000), (300_000, 70_000)),
    *((500_000, 100_000), (700_000, 150_000), (1_000_000, 300_000), (1_500_000, 400_000)),
    *((2_000_000, 500_000), (3_000_000, 700_000), (5_000_000, 1_000_000), (7_000_000, 1_500_000)),
    *((10_000_000, 3_000_000), (15_000_000, 4_000_000), (20_000_000, 5_000_000)),
    *((30_000_000, 7_000_000), (50_000_000, 10_000_000)),
)
# From this day on: the days in a row at a limit after which that side widens, and by how many times.
_WIDENING = ((dt.date(2020, 8, 3), 2, 4), (dt.date.min, 3, 2))
# A limit price is rounded outwards to a tick, which is at most this part of it, or one yen.
_TICK = Decimal("0.002")

_FROM = [base for base, _ in LIMITS]
_FROM_UNITS, _LIMIT_UNITS = np.array(LIMITS, np.int64).T * 10**PRICE_PLACES


def limit(base: Decimal) -> int:
    return LIMITS[bisect_right(_FROM, base) - 1][1]


def beyond_limits(bases: NDArray[np.int64], prices: NDArray[np.int64]) -> NDArray[np.intp]:
    """The rows whose price is outside one ordinary day's limit. Both are in billionths, and 0 is none."""
    moves = abs(prices - bases)
    # No limit is under a seventh of its base price, which spares most rows the table.
    rows = np.flatnonzero((moves > bases // 8) & (bases > 0) & (prices > 0))
    limits: NDArray[np.int64] = _LIMIT_UNITS[_FROM_UNITS.searchsorted(bases[rows], "right") - 1]
    return rows[moves[rows] > limits]


def furthest(base: Decimal, direction: int, day: dt.date, *, days: int = 1, run: int = 0) -> Decimal:
    """The highest (direction 1) or lowest (-1) price in so many days, after a `run` of days at the limit."""
    needed, times = next((needed, times) for since, needed, times in _WIDENING if day >= since)
    for elapsed in range(days):
        base = max(base + direction * limit(base) * (times if run + elapsed >= needed else 1), Decimal(0))
        base += direction * max(base * _TICK, Decimal(1))
    return base


def run_at_limit(prices: Sequence[Decimal | None], direction: int) -> int:
    """How many of the last days in a row moved by their whole limit. A day without a price may have."""
    run, later = 0, None
    for back, price in enumerate(reversed(prices)):
        if price is None:
            continue
        if later is not None and direction * (later - price) < limit(price):
            break
        run, later = back, price
    return run
