"""The engine against an independent calculation: every index, day and variant, to a billionth of a point."""

import datetime as dt
import os

import pytest
from oracle.coincidences import crowded_market, with_every_universe
from oracle.comparison import differences

from kijun.scenarios.market import generate

# Between them, markets from these days cross every review and every change of rules.
STARTS = [(2025, 4, 1), (2026, 5, 1), (2019, 5, 1), (2022, 12, 1), (2020, 8, 3), (2012, 12, 3)]
SOAK = bool(os.environ.get("KIJUN_SOAK"))


def start(seed):
    return dt.date(*STARTS[seed % len(STARTS)])


@pytest.mark.parametrize("seed", range(27 if SOAK else 1))
def test_a_generated_market_agrees(seed):
    events = generate(issues=170, days=300, seed=seed, start=start(seed))
    assert differences(with_every_universe(events)) == {}


@pytest.mark.parametrize("seed", range(110 if SOAK else len(STARTS)))
def test_a_market_crowded_with_coincidences_agrees(seed):
    assert differences(crowded_market(seed, start(seed), days=150)) == {}
