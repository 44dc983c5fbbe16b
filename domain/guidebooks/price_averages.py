"""TSE Standard Market TOP20 and TSE Growth Market Core (guidebook of 2024). Base 2022-04-01 = 1000."""

from ..definitions import define

_GUIDEBOOK = {
    # I: weighed on August's last business day and selected on September's, for October's
    "review_months": [10],
    "weighting_months_before": 2,
    "base_months_before": 1,
    "announcement_day": 5,
    "restructuring_review": True,
    # II.3(1)a A)
    "exclude_announced_transfers": True,
    # II.3(1)a B): the 18 largest constituents stay; the rest must be liquid
    "rank_by": "float_value",
    "rank_among": "constituents",
    "buffer": 18,
    "count": 20,
    "min_ffw": "0.2",
    "most_traded": "0.9",
    # II.1
    "weighting": "price_average",
    "cap": "0.2",
    "entry_weight": "0.05",
    # II.3(3)
    "survivors": True,
}

# What the tracking funds' holdings and their manager suggest: the two dates swapped, and listed value.
_FUNDS = {**_GUIDEBOOK, "weighting_months_before": 1, "base_months_before": 2, "rank_by": "listed_value"}

_STANDARD, _GROWTH = "TSE Standard Market TOP20", "TSE Growth Market Core"

DEFINITIONS = {
    "standard-top20": define({**_GUIDEBOOK, "title": _STANDARD, "universe": "standard"}),
    "growth-core": define({**_GUIDEBOOK, "title": _GROWTH, "universe": "growth"}),
    "standard-top20-fund": define(
        {**_FUNDS, "title": f"{_STANDARD}, as funds read it", "universe": "standard"}
    ),
    "growth-core-fund": define({**_FUNDS, "title": f"{_GROWTH}, as funds read it", "universe": "growth"}),
}
