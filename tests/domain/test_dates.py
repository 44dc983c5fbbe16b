import datetime as dt

import pytest

from kijun.domain.dates import Ambiguous, read_date, settle_order

SPELLINGS = [
    *(
        "2025-06-30",
        "2025/6/30",
        "2025.06.30",
        "20250630",
        "20250630.0",
        "２０２５／６／３０",
        "45838",
        "45838.625",
    ),
    *(
        "2025年6月30日",
        "2025年06月30日(月)",
        "令和7年6月30日",
        "R7.6.30",
        "30/06/2025",
        "6/30/2025",
        "30.6.2025",
    ),
    *("30-Jun-25", "June 30, 2025", "Mon, 30 Jun 2025", "2025-06-30 0:00:00", "6/30/2025 3:00 PM"),
    *(
        "2025-06-30 00:00:00+09:00",
        "2025-06-29T15:00:00Z",
        "2025-06-30T14:59:59.999Z",
        "2025-06-29 11:00-04:00",
    ),
    *("2025-07-01T01:00:00+1200", "2025-06-29 15:00:00 UTC", "1751209200", "1751209200000"),
]


@pytest.mark.parametrize("text", SPELLINGS)
def test_every_spelling_is_one_day(text):
    assert read_date(text) == dt.date(2025, 6, 30)


@pytest.mark.parametrize(
    ("text", "day"),
    [("令和元年5月7日", "2019-05-07"), ("平成31年4月26日", "2019-04-26"), ("S64.1.6", "1989-01-06")],
)
def test_eras(text, day):
    assert str(read_date(text)) == day


@pytest.mark.parametrize("text", ["", "2025-02-29", "2025-06", "7203", "31/31/2025", "soon", "30 Foo 2025"])
def test_what_is_no_date_is_refused(text):
    with pytest.raises(ValueError, match="is not a date"):
        read_date(text)


@pytest.mark.parametrize("text", ["1948-12-31", "2098-01-01"])
def test_a_day_outside_the_calendar_is_refused(text):
    with pytest.raises(ValueError, match="outside the calendar"):
        read_date(text)


@pytest.mark.parametrize("text", ["01/02/2024", "25/06/30"])
def test_a_date_with_two_readings_is_not_guessed(text):
    with pytest.raises(Ambiguous):
        read_date(text)


def test_a_column_settles_its_order_or_is_ambiguous():
    assert read_date("01/02/2024", settle_order(["01/02/2024", "13/02/2024"])) == dt.date(2024, 2, 1)
    assert settle_order(["2024-02-01"]) is None
    for column in (["01/02/2024", "02/02/2024"], ["01/02/2024", "13/02/2024", "02/13/2024"]):
        with pytest.raises(Ambiguous):
            settle_order(column)
