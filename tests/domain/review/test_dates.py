import attrs
import pytest
from builders import day

from kijun.domain.calendar import Calendar
from kijun.domain.guidebooks import BUILT_IN
from kijun.domain.review.dates import scheduled


@pytest.mark.parametrize(
    ("index", "year", "base_weighting_announced_effective"),
    [
        ("high-dividend-40", 2025, "05-30 05-30 06-23 06-30"),
        ("high-dividend-40", 2024, "05-31 05-31 06-21 06-28"),
        ("dividend-focus-100", 2024, "07-03 07-23 07-24 07-31"),
        ("dividend-focus-100", 2026, "07-01 07-23 07-24 07-31"),
        ("dividend-focus-100", 2026, "01-07 01-22 01-23 01-30"),
        ("dividend-focus-100", 2023, "01-04 01-23 01-24 01-31"),
        # The first Wednesday is closed.
        ("dividend-focus-100", 2024, "01-10 01-23 01-24 01-31"),
        ("dividend-focus-100", 2025, "01-08 01-23 01-24 01-31"),
        ("standard-top20", 2022, "09-30 08-31 10-07 10-31"),
        ("growth-core", 2023, "09-29 08-31 10-06 10-31"),
        ("growth-core-fund", 2025, "08-29 09-30 10-07 10-31"),
    ],
)
def test_the_dates_of_a_review(index, year, base_weighting_announced_effective):
    dates = tuple(day(f"{year}-{date}") for date in base_weighting_announced_effective.split())
    (found,) = scheduled(BUILT_IN[index].rules, Calendar(), dates[-1], 1)
    assert attrs.astuple(found) == dates


def test_only_reviews_still_to_take_effect_within_the_months_are_scheduled():
    def effective(date, months):
        found = scheduled(BUILT_IN["dividend-focus-100"].rules, Calendar(), day(date), months)
        return [dates.effective.isoformat() for dates in found]

    assert effective("2026-01-30", 7) == ["2026-01-30", "2026-07-31"]
    assert effective("2026-01-31", 6) == []


def test_a_base_date_may_be_a_wednesday_of_an_earlier_month_and_rolls_forward_if_both_are_closed():
    rules = BUILT_IN["dividend-focus-100"].rules.changed({"base_months_before": 1})
    calendar = Calendar(changes={day("2024-06-05"): "closed", day("2024-06-12"): "closed"})
    assert [dates.base for dates in scheduled(rules, calendar, day("2024-07-01"), 1)] == [day("2024-06-13")]
