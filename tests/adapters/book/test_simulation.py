"""Whatever befalls a book, no earlier answer changes, the cache changes none, and the audit passes."""

import os

import pytest
from simulation import Simulation

SEEDS = range(40) if os.environ.get("KIJUN_SOAK") else [1, 4]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_seeded_life_of_late_facts_corrections_and_spoilt_caches(tmp_path, monkeypatch, seed):
    # A market this small would otherwise hardly ever keep its catalogue.
    monkeypatch.setattr("kijun.adapters.book.reading._PART", 150)
    done = Simulation(seed, tmp_path, issues=150 if seed % 8 == 7 else 55, days=170).run()
    assert done["publications"] and done["held back"]
