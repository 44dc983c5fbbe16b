from decimal import Decimal

import pytest

from kijun.domain.errors import Refused
from kijun.domain.guidebooks import BUILT_IN
from kijun.domain.rules import Rules

REVIEWED = {"review_months": [6]}


def refusal(parameters):
    with pytest.raises(Refused) as caught:
        Rules().changed(parameters).checked()
    return [problem.message for problem in caught.value.problems]


def test_every_bad_parameter_is_refused_at_once_with_its_mend():
    assert refusal({"cpa": "0.1", "cap": 5, "portfolio_counts": [1, 2]}) == [
        "unknown parameter 'cpa' (did you mean cap?)",
        "cap: 5 is above 1: write 5% as 0.05",
        "portfolio_counts: it needs 4 values, one for each portfolio",
    ]


@pytest.mark.parametrize(
    ("name", "least", "most", "step"),
    [
        ("count", 1, 100_000, 1),
        ("buffer", 1, 100_000, 1),
        ("review_months", 1, 12, 1),
        ("base_months_before", 0, 3, 1),
        ("weighting_months_before", 1, 3, 1),
        ("announcement_day", -10, 10, 1),
        ("pricing_days_before", 1, 10, 1),
        ("min_ffw", 0, 1, Decimal("0.01")),
        ("withholding", 0, 1, Decimal("0.01")),
        ("cap", Decimal("0.01"), 1, Decimal("0.01")),
        ("most_traded", Decimal("0.01"), 1, Decimal("0.01")),
        ("base_value", 1, 10**9, 1),
    ],
)
def test_a_number_is_held_to_its_range(name, least, most, step):
    for value in (least, most):
        assert getattr(Rules().changed({name: value}), name) in (value, (value,))
    for value in (least - step, most + step):
        assert refusal({name: value})[0].startswith(f"{name}: ")


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"universe": []}, "universe names no universe"),
        ({"universe": "topix-10"}, "universe: "),
        *(
            (parameters, "an index that selects, caps or weighs its issues needs review_months")
            for parameters in ({"count": 5}, {"cap": "0.1"}, {"weighting": "equal"}, {"min_ffw": "0.1"})
        ),
        ({"most_traded": "0.9"}, "an index that selects"),
        ({"selection": "portfolios"}, "an index that selects"),
        ({**REVIEWED, "buffer": 5}, "buffer needs a count"),
        ({**REVIEWED, "weighting": "portfolios"}, 'weighting = "portfolios" needs selection = "portfolios"'),
        (
            {**REVIEWED, "count": 19, "cap": "0.05"},
            "a cap of 0.05 cannot be met by 19 issues: raise cap or count",
        ),
        ({**REVIEWED, "cap": "0.05", "entry_weight": "0.06"}, "entry_weight 0.06 is above cap 0.05"),
        ({"base_months_before": 0}, "base_months_before must be at least 1"),
        ({"announcement_day": 0}, "announcement_day is the month's nth business day"),
        ({"portfolio_weights": [45, 45, 5, 4]}, "portfolio_weights must add up to 1, or to 100"),
        ({"reit_weight": "0.5"}, "reit_weight is that of each REIT portfolio, and at most 0.49"),
    ],
)
def test_parameters_that_cannot_hold_together_are_refused(parameters, cause):
    (message,) = refusal(parameters)
    assert message.startswith(cause)


def test_parameters_may_just_meet():
    parameters = {**REVIEWED, "count": 20, "cap": "0.05", "entry_weight": "0.05", "reit_weight": "0.49"}
    assert Rules().changed(parameters).checked().count == 20


def test_none_switches_a_parameter_off_and_one_value_stands_for_a_list():
    rules = BUILT_IN["high-dividend-40"].rules.changed({"cap": "None", "buffer": None, "review_months": 3})
    assert (rules.cap, rules.buffer, rules.review_months) == (None, None, (3,))


def test_sectors_go_by_code_or_by_name():
    assert Rules().changed({"sectors": ["保険業", "Banks", "7050"]}).sectors == ("7050", "7150")
