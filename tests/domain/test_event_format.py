import datetime as dt
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kijun.domain import events as ev
from kijun.domain.errors import Refused
from kijun.domain.event_format import checked, event_fields, parse_event

DAY = dt.date(2025, 6, 30)


def parse(kind, **fields):
    return parse_event({"type": kind, "date": "2025-06-30", **fields})


def causes(kind, **fields):
    with pytest.raises(Refused) as refused:
        parse(kind, **fields)
    return [problem.message for problem in refused.value.problems]


def test_null_is_absent_and_numbers_may_be_quoted():
    event = parse("listed", code=7203, shares="1,000", ffw=None, sector="銀行業", market="Prime", extra=None)
    assert event == ev.Listed(date=DAY, code="7203", shares=1000, sector="7050", market="prime")


@pytest.mark.parametrize(("old", "new"), [(10, 11), (1, "1.1"), (20, 22)])
def test_a_split_is_kept_in_lowest_terms_so_that_reports_of_it_are_equal(old, new):
    assert parse("split", code="7203", old=old, new=new) == ev.Split(date=DAY, code="7203", old=10, new=11)


def test_every_cause_comes_at_once():
    assert causes("listed", code="7203", ffw=2, shares=0, sectr="Banks", sector="Bank s!x") == [
        "ffw of 7203: 2 is above 1",
        "shares of 7203: 0 is too small: it must be at least 1",
        "listed has no field 'sectr' (did you mean sector?)",
        "sector of 7203: 'Bank s!x' is not one of the 33 sectors (did you mean Banks?)",
    ]


def test_every_bad_price_of_a_day_is_named():
    assert causes("prices_recorded", closes={"1001": -1, "1002": 5, "1003": 0, "10020": 6}) == [
        "closes: 1001: -1 is negative: it must be above 0",
        "closes: 1003: 0 is too small: it must be above 0",
        "closes: 10020: it is given twice, with different values",
    ]


@pytest.mark.parametrize(
    ("kind", "fields", "cause"),
    [
        ("shares_changed", {"code": "A", "cause": "rights_offering", "change": 5}, "needs its payment price"),
        (
            "shares_changed",
            {"code": "A", "cause": "other", "change": 5, "absorbed": "B"},
            "belongs to a merger",
        ),
        ("delisted", {"code": "A", "successor_lists_on": "2025-07-01"}, "needs a successor"),
        ("delisted", {"code": "A", "announced": "2025-07-01"}, "after the date"),
        ("spun_off", {"code": "A", "child": "a", "ratio": 1, "child_price": 1}, "cannot spin itself off"),
        ("float_changed", {"code": "A"}, "needs one of"),
        ("membership_changed", {"universe": "topix", "add": ["A"], "remove": "a"}, "both added and removed"),
        ("index_launched", {"index": "topix", "members": ["A"], "holdings": {"A": 1}}, "not both"),
        ("review_decided", {"index": "x", "members": ["A"], "factors": {"B": 1}}, "which members does not"),
        ("retracted", {"position": 1}, "written by the book itself"),
        (None, {}, "has no type"),
    ],
)
def test_fields_that_contradict_are_refused(kind, fields, cause):
    (found,) = causes(kind, **fields)
    assert cause in found


def test_an_event_built_in_python_is_held_to_the_same_rules():
    event = checked(ev.DividendForecast(date=DAY, code="130a", annual=0.1))
    assert (event.code, event.annual) == ("130A", Decimal("0.1"))
    with pytest.raises(Refused, match="is negative"):
        checked(ev.DividendForecast(date=DAY, code="130A", annual=-1))


@given(
    st.dictionaries(st.integers(1000, 9999).map(str), st.decimals("0.000000001", 10**9, places=9), min_size=1)
)
def test_prices_are_read_and_written_exactly(closes):
    event = parse("prices_recorded", closes={code: f"{close:f}" for code, close in closes.items()})
    assert dict(event.closes) == closes
    assert parse_event(event_fields(event)) == event
