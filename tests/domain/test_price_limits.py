import datetime as dt
from decimal import Decimal
from itertools import pairwise

import numpy as np
import pytest

from kijun.domain.price_limits import LIMITS, beyond_limits, furthest, limit, run_at_limit


@pytest.mark.parametrize(
    ("base", "yen"), [("99.9", 30), (100, 50), (650, 100), (1064, 300), (2635, 500), (50_000_000, 10_000_000)]
)
def test_the_limit_follows_the_base_price(base, yen):
    assert limit(Decimal(base)) == yen


def test_every_row_is_held_to_its_own_limit():
    for (low, yen), (high, _) in pairwise(LIMITS):
        bases = np.array([max(low, 1), high - 1] * 2) * 10**9
        assert beyond_limits(bases, bases + np.array([yen, yen, yen + 1, yen + 1]) * 10**9).tolist() == [2, 3]


def test_a_limit_widens_after_days_at_it():
    # The exchange's notice of 2022-02-08: from 1,064 yen, up to 2,264 and down to 764.
    day, base = dt.date(2022, 2, 9), Decimal(1064)
    assert 2264 <= furthest(base, 1, day, run=2) < 2270
    assert 760 < furthest(base, -1, day) <= 764
    assert 1364 <= furthest(base, 1, dt.date(2020, 7, 31), run=2) < 1370
    assert 1664 <= furthest(base, 1, dt.date(2020, 7, 31), run=3) < 1670


@pytest.mark.parametrize(
    ("prices", "run"), [([421, 501, 601], 2), ([420, 421, 501], 1), ([421, None, 601], 2), ([601, 501], 0)]
)
def test_days_at_the_upper_limit_are_counted(prices, run):
    assert run_at_limit([price and Decimal(price) for price in prices], 1) == run
