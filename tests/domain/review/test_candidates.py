import decimal
from decimal import Decimal

from kijun.domain.review.candidates import Candidate


def test_a_yield_and_a_size_ignore_a_hosts_narrow_decimal_context():
    price, shares = Decimal(3003), Decimal(1_234_567)
    candidate = Candidate("A", price, None, shares, None, None, False, True, None, dividend=Decimal(2002))
    with decimal.localcontext(prec=3, rounding=decimal.ROUND_DOWN, traps=[decimal.Inexact]):
        figures = candidate.dividend_yield, candidate.size
    assert figures == (Decimal("0." + "6" * 39 + "7"), 3_707_404_701)
