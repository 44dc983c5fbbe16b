"""TSE Dividend Focus 100 (guidebook of 2024). Base 2010-02-26 = 1000.

Its selection and coefficients are `review.portfolios` and `review.coefficients`.
"""

from ..definitions import define

DEFINITIONS = {
    "dividend-focus-100": define(
        {
            "title": "TSE Dividend Focus 100",
            # II.3(1)a: on the first Wednesday of January and July, for that month's end
            "review_months": [1, 7],
            "base_day": "first_wednesday",
            "base_months_before": 0,
            "announcement_day": -5,
            # I, II.3(1)a: size leaves out the transition factor
            "universe": ["topix-1000", "reit"],
            "exclude_announced_delistings": True,
            "float_factors": ["ffw", "liquidity", "cap"],
            # II.3(1)b
            "selection": "portfolios",
            "rank_by": "forecast_yield",
            "portfolio_counts": [45, 45, 5, 5],
            "reit_screen": "0.8",
            # II.4(2). The cap and the REITs' weight are unpublished, so these two are our choice.
            "weighting": "portfolios",
            "cap": "0.2",
            "reit_weight": "0.05",
            "pricing_days_before": 6,
            # II.3(2), (3)
            "follows": ["topix", "reit"],
            "survivors": True,
            "survivor_universe": ["topix-1000", "reit"],
        },
        # The record of changes
        {"2023-10-27": {"reit_fallback": True}},
    )
}
