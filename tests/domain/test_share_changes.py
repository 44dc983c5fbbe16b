import pytest
from builders import day, two_issues

from kijun.domain.calendar import Calendar


def first_day_with(market, shares):
    run = market.replay("2024-08-30")
    return next(d for d in run.days if d >= market.start and run.shares(d).get("A") == shares)


@pytest.mark.parametrize(
    ("cause", "date", "effect"),
    [
        ("public_offering", "2024-06-04", "2024-06-05"),
        ("public_offering", "2024-07-12", "2024-07-16"),
        ("public_offering", "2024-06-08", "2024-06-10"),
        ("third_party_allotment", "2024-06-04", "2024-06-13"),
        ("third_party_allotment", "2024-07-05", "2024-07-17"),
        ("warrant_exercise", "2024-06-04", "2024-07-31"),
        ("warrant_exercise", "2024-06-30", "2024-07-31"),
        ("preferred_conversion", "2024-07-01", "2024-08-30"),
        ("treasury_cancellation", "2024-06-28", "2024-07-31"),
        ("merger", "2024-06-04", "2024-06-04"),
        ("company_split", "2024-06-08", "2024-06-10"),
        ("government_sale", "2024-06-04", "2024-06-04"),
        ("other", "2024-06-04", "2024-06-28"),
        ("other", "2024-06-28", "2024-06-28"),
        ("other", "2024-06-29", "2024-07-31"),
    ],
)
def test_each_cause_takes_effect_on_its_own_day(cause, date, effect):
    assert first_day_with(two_issues().add("shares_changed", date, "A", cause=cause, change=7), 107) == effect


@pytest.mark.parametrize("cause", ["shareholder_allotment", "rights_offering"])
def test_a_paid_allotment_takes_effect_on_the_ex_date(cause):
    market = two_issues().add("shares_changed", "2024-06-04", "A", cause=cause, change=7, price=500)
    assert first_day_with(market, 107) == "2024-06-04"


@pytest.mark.parametrize("adjust_on", ["2024-06-05", "2024-06-15", "2024-08-01"])
def test_adjust_on_overrides_the_day_and_rolls_off_a_closed_one(adjust_on):
    market = two_issues().add(
        "shares_changed", "2024-06-11", "A", cause="warrant_exercise", change=7, adjust_on=adjust_on
    )
    assert day(first_day_with(market, 107)) == Calendar().on_or_after(day(adjust_on))


def test_a_merger_takes_effect_when_the_absorbed_issue_is_delisted():
    market = two_issues().add("delisted", "2024-06-27", "B", successor="A")
    market.add("shares_changed", "2024-07-01", "A", cause="merger", change=80, absorbed="B")
    assert first_day_with(market, 180) == "2024-06-27"


def test_a_special_holiday_moves_the_month_end():
    market = two_issues().add("shares_changed", "2024-06-04", "A", cause="warrant_exercise", change=7)
    assert first_day_with(market.add("calendar_changed", "2024-07-31", status="closed"), 107) == "2024-07-30"
