from decimal import Decimal

import pytest
from builders import rounded

from kijun.domain.errors import Refused
from kijun.domain.review.capping import capped, whole_value

VALUES = dict(zip("ABCD", map(Decimal, (600, 300, 70, 30)), strict=True))


@pytest.mark.parametrize(
    ("cap", "weights"),
    [
        (None, "0.6 0.3 0.07 0.03"),
        ("0.6", "0.6 0.3 0.07 0.03"),
        ("0.5", "0.5 0.375 0.0875 0.0375"),
        ("0.4", "0.4 0.4 0.14 0.06"),
        ("0.25", "0.25 0.25 0.25 0.25"),
    ],
)
def test_capping_repeats_until_no_issue_is_over(cap, weights):
    assert list(rounded(capped(VALUES, cap and Decimal(cap))).values()) == weights.split()


def test_the_cap_is_a_share_of_the_index_and_not_of_the_room():
    weights = capped(VALUES, Decimal("0.2"), room=Decimal("0.5"))
    assert rounded(weights) == {"A": "0.2", "B": "0.2", "C": "0.07", "D": "0.03"}


def test_uncapped_issues_set_the_whole_value():
    assert whole_value(VALUES, capped(VALUES, Decimal("0.4"))) == 500


def test_a_cap_that_cannot_be_met_is_an_error():
    with pytest.raises(Refused, match=r"^a cap of 20% cannot be met: 4 issues must make up 100%\. Raise cap"):
        capped({**VALUES, "E": Decimal(0)}, Decimal("0.2"))


def test_issues_without_value_cannot_be_weighed():
    with pytest.raises(Refused, match="the selected issues have no value"):
        capped({"A": Decimal(0)}, None)


def test_an_issue_without_value_weighs_nothing_and_does_not_size_the_index():
    values = {"A": Decimal(30), "B": Decimal(10), "C": Decimal(0)}
    weights = capped(values, Decimal("0.6"))
    assert (weights, whole_value(values, weights)) == ({"A": Decimal("0.6"), "B": Decimal("0.4"), "C": 0}, 25)
