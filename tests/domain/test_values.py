import datetime as dt
from decimal import Decimal

import numpy as np
import pytest

from kijun.domain import values
from kijun.domain.sectors import read_sector


@pytest.mark.parametrize(
    ("given", "spelt"),
    [
        (0.1, "0.1"),
        ("1,234.50", "1234.5"),
        ("１２", "12"),
        ("1e3", "1000"),
        (np.int64(7), "7"),
        (Decimal("-0.0"), "0"),
    ],
)
def test_a_number_is_a_plain_decimal(given, spelt):
    assert str(values.number(given)) == spelt


@pytest.mark.parametrize(
    "given", [float("nan"), "inf", Decimal("NaN"), True, "1,23", "1_000", "", [1], "1e40"]
)
def test_what_is_no_finite_number_is_refused(given):
    with pytest.raises(ValueError, match=r"not a number|out of range"):
        values.number(given)


@pytest.mark.parametrize(
    ("given", "cause"), [("0", "too small"), ("-1", "negative"), ("13", "above 12"), ("1.5", "whole")]
)
def test_a_bound_is_named(given, cause):
    with pytest.raises(ValueError, match=cause):
        values.whole(1, 12)(given)


def test_a_time_with_a_zone_means_its_date_in_tokyo():
    assert values.date(dt.datetime(2025, 6, 29, 15, tzinfo=dt.UTC)) == dt.date(2025, 6, 30)
    assert values.date(dt.datetime(2025, 6, 29, 23)) == dt.date(2025, 6, 29)


@pytest.mark.parametrize("given", [7203, 7203.0, np.int64(72030), np.float64(7203), Decimal(7203)])
def test_a_code_may_be_a_number(given):
    assert values.code(given) == "7203"


@pytest.mark.parametrize("given", [True, ["a"], "x" * 1001, "\ud800"], ids=range(4))
def test_what_cannot_be_stored_as_text_is_refused(given):
    with pytest.raises(ValueError, match="text"):
        values.text(given)


def test_a_choice_is_read_in_any_style_or_the_nearest_is_suggested():
    read = values.one_of(["public_offering", "merger"])
    assert read("Public Offering") == "public_offering"
    with pytest.raises(ValueError, match=r"did you mean merger\?"):
        read("merge")


@pytest.mark.parametrize(
    "text", ["7100", "7100.0", "証券､商品先物取引業", "Securities and Commodities Futures"]
)
def test_a_sector_is_its_code_or_either_name(text):
    assert read_sector(text) == "7100"
