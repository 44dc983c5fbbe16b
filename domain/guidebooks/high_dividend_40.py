"""TOPIX High Dividend Yield 40 (guidebooks of 2020 and 2026). Base 2017-08-25 = 1000."""

from ..definitions import define

DEFINITIONS = {
    "high-dividend-40": define(
        {
            "title": "TOPIX High Dividend Yield 40",
            # II.3(1)a: on May's last business day, for June's, announced five business days before
            "review_months": [6],
            "base_months_before": 1,
            "announcement_day": -5,
            # II.3(1)b(i)-(iv): TOPIX 100 by last year's dividend yield; constituents in the top 50 stay
            "universe": "topix-100",
            "rank_by": "dividend_yield",
            "count": 40,
            "buffer": 50,
            # II.1: TOPIX's free-float weight, and a cap factor of its own
            "float_factors": ["ffw", "liquidity"],
            "cap": "0.05",
            # II.3(3)
            "survivors": True,
        },
        # The record of changes
        {
            "2023-02-13": {"exclude_until_announcement": True},
            "2025-07-31": {"spin_offs": True},
            "2026-10-01": {"follows": ["topix"]},
        },
    )
}
