"""Whatever befalls a book, no earlier answer changes, the cache changes none, and the audit passes."""

import os

import pytest
from simulation import Simulation

# From 50 issues a market has Dividend Focus 100, and from 150 the two averages.
SOAK = [(seed, 150 if seed % 8 == 7 else 55, 170) for seed in range(40)]
LIVES = SOAK if os.environ.get("KIJUN_SOAK") else [(2, 32, 110)]


@pytest.mark.parametrize(("seed", "issues", "days"), LIVES)
def test_a_seeded_life_of_late_facts_corrections_and_spoilt_caches(tmp_path, monkeypatch, seed, issues, days):
    # A market this small would otherwise hardly ever keep its catalogue.
    monkeypatch.setattr("kijun.adapters.book.reading._PART", 150)
    done = Simulation(seed, tmp_path, issues=issues, days=days).run()
    assert all(done[what] for what in ("publications", "restatements", "held back", "price"))
