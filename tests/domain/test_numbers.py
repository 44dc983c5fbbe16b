from decimal import Decimal, localcontext

import pytest

from kijun.domain.numbers import CONTEXT, basis_points, exact, plain, round_divisor, round_level, shown


@pytest.mark.parametrize(
    ("value", "level"),
    [("1000.005", "1000.01"), ("1000.025", "1000.03"), ("1000.004999999999", "1000.00"), ("7", "7.00")],
)
def test_a_level_rounds_half_up(value, level):
    assert str(round_level(Decimal(value))) == level


def test_a_tie_that_a_recurring_divisor_left_just_short_still_rounds_up():
    divisor = round_divisor(CONTEXT.divide(2, 3))
    assert str(divisor) == "0." + "6" * 33 + "7"
    assert str(round_level(CONTEXT.divide(Decimal("666.67"), divisor))) == "1000.01"


@pytest.mark.parametrize(
    ("value", "text"), [("1E+3", "1000"), ("1.500", "1.5"), ("-0.00", "0"), ("20.0", "20")]
)
def test_a_plain_number_has_no_exponent_or_trailing_zeros(value, text):
    assert str(plain(Decimal(value))) == text


def test_our_arithmetic_ignores_the_hosts_precision():
    with localcontext(prec=3):
        third = exact(lambda top, bottom: top / bottom)(Decimal(1), bottom=3)
        assert (str(third), str(shown(third))) == ("0." + "3" * 90, "0." + "3" * 24)
        assert str(Decimal(1) / 3) == "0.333"


@pytest.mark.parametrize(
    ("fraction", "points"), [("0.0123455", "123.46"), ("-0.0000005", "-0.01"), ("-0.0000004", "0.00")]
)
def test_basis_points_round_half_up_and_never_to_minus_zero(fraction, points):
    assert str(basis_points(Decimal(fraction))) == points
