import pytest
from builders import day

from kijun.domain.calendar import Calendar, closed_weekdays, first_of_month


@pytest.mark.parametrize(
    ("date", "is_open"),
    [
        ("1998-05-06", True),
        ("2020-10-01", True),
        ("2024-12-30", True),
        ("2024-12-31", False),
        ("2025-01-02", False),
        ("2025-01-03", False),
        ("2024-01-04", True),
        ("2024-06-07", True),
        ("2024-06-08", False),
        ("2024-06-09", False),
        ("2024-05-06", False),  # a substitute holiday
        ("2019-04-30", False),  # the abdication
        ("2021-07-23", False),  # moved for the Olympics
        ("2021-10-11", True),
        ("2026-09-22", False),  # between two holidays
    ],
)
def test_business_days(date, is_open):
    assert Calendar().is_open(day(date)) is is_open


@pytest.mark.parametrize(("year", "count"), [(2019, 241), (2020, 243), (2023, 246), (2024, 245), (2026, 242)])
def test_business_days_in_a_year(year, count):
    assert len(list(Calendar().days(day(f"{year}-01-01"), day(f"{year}-12-31")))) == count


def test_a_span_of_days_includes_both_ends():
    assert list(Calendar().days(day("2024-06-07"), day("2024-06-10"))) == [
        day("2024-06-07"),
        day("2024-06-10"),
    ]


def test_closed_weekdays_leave_out_weekends_and_the_outage():
    closed = closed_weekdays([2020])
    assert closed[:3] == (day("2020-01-01"), day("2020-01-02"), day("2020-01-03"))
    assert (len(closed), closed[-1]) == (262 - 243, day("2020-12-31"))


def test_only_the_outage_is_halted():
    assert [Calendar().is_halted(day(f"2020-10-0{n}")) for n in (1, 2)] == [True, False]


@pytest.mark.parametrize(
    ("date", "count", "expected"),
    [
        ("2024-07-12", 1, "2024-07-16"),
        ("2024-07-16", -1, "2024-07-12"),
        ("2024-07-13", 1, "2024-07-16"),
        ("2024-07-13", 0, "2024-07-13"),
        ("2024-12-27", 2, "2025-01-06"),
        ("2024-07-31", -6, "2024-07-23"),
    ],
)
def test_counting_business_days(date, count, expected):
    assert Calendar().plus(day(date), count) == day(expected)


def test_month_ends():
    calendar = Calendar()
    ends = [calendar.month_end(day("2024-12-31"), later).isoformat() for later in (0, 1, -1, -9)]
    assert ends == ["2024-12-30", "2025-01-31", "2024-11-29", "2024-03-29"]
    assert calendar.month_end(day("2023-12-01")) == day("2023-12-29")
    assert first_of_month(day("2024-01-31"), -1) == day("2023-12-01")


@pytest.mark.parametrize(
    ("record", "ex"),
    [
        ("2025-09-30", "2025-09-29"),
        ("2024-03-31", "2024-03-28"),
        ("2019-07-20", "2019-07-18"),
        ("2019-07-18", "2019-07-17"),
        ("2019-07-17", "2019-07-12"),
        ("2009-11-19", "2009-11-17"),
        ("2009-11-18", "2009-11-13"),
    ],
)
def test_the_ex_date_follows_the_settlement_cycle_of_its_time(record, ex):
    assert Calendar().ex_date(day(record)) == day(ex)


def test_a_books_own_calendar_prevails():
    changes = {day("2024-06-28"): "closed", day("2024-06-08"): "open", day("2024-06-05"): "halted"}
    calendar = Calendar({2024: {day("2024-06-04")}}, changes)
    dates = ("2024-06-04", "2024-07-15", "2024-06-08", "2024-06-05", "2025-01-01")
    assert [calendar.is_open(day(date)) for date in dates] == [False, True, True, True, False]
    assert calendar.is_halted(day("2024-06-05"))
    assert calendar.month_end(day("2024-06-01")) == day("2024-06-27")


def test_a_month_end_does_not_depend_on_those_asked_for_before():
    calendar = Calendar()
    ends = [calendar.month_end(day("2024-06-10"), 1), calendar.month_end(day("2024-05-10"))]
    assert ends == [day("2024-07-31"), day("2024-05-31")]
