import hashlib
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kijun.domain.codes import code_of, key_of
from kijun.domain.kernel import MAX_INDEX_SHARES, MAX_REFERENCE_PRICE, Basket, PriceBoard
from kijun.domain.numbers import CONTEXT, MAX_PRICE, MAX_SHARES
from kijun.domain.vectors import Vector


def decimals(most, places, least=1):
    units = st.integers(least, most * 10**places) | st.sampled_from([least, most * 10**places])
    return units.map(lambda count: Decimal(count).scaleb(-places, CONTEXT))


CODES = st.sampled_from(["1301", "130A", "7203", "9984", "25935", "A"])
STEPS = st.one_of(
    st.tuples(st.just("closes"), st.dictionaries(CODES, decimals(MAX_PRICE, 9), min_size=1)),
    st.tuples(st.just("references"), st.dictionaries(CODES, decimals(int(MAX_REFERENCE_PRICE), 30))),
    st.tuples(st.just("shares"), st.dictionaries(CODES, decimals(int(MAX_INDEX_SHARES), 24, 0), min_size=1)),
)


@pytest.fixture(autouse=True)
def our_context():
    with localcontext(CONTEXT):
        yield


def closes(**by_code):
    return Vector.of({code: Decimal(price) for code, price in by_code.items()})


@given(st.lists(STEPS, min_size=2, max_size=8))
def test_the_kernel_equals_fraction_arithmetic(steps):
    board, basket, prices, shares = PriceBoard(), Basket(), {}, {}
    for kind, figures in steps:
        (shares if kind == "shares" else prices).update(figures)
        if kind == "shares":
            basket.hold(figures, board)
        elif kind == "closes":
            board.update(Vector.of(figures))
        else:
            for code, price in figures.items():
                board.set(code, price)
        worth = sum(Fraction(count) * Fraction(prices.get(code, 0)) for code, count in shares.items())
        assert basket.value(board) == worth
        assert basket.shares == {code: count for code, count in shares.items() if count}
        assert {code: board.price(code) for code in prices} == prices


def test_more_issues_than_one_block_at_the_largest_figures_do_not_overflow():
    keys = np.array(sorted({key_of(f"{n:06}") for n in range(70_000)}), np.uint32)
    # Every limb of both is full.
    units, shares = 2**63 - 1, Decimal(2**128 - 1).scaleb(-24)
    board, basket = PriceBoard(), Basket()
    board.update(Vector(keys, np.full(len(keys), units), 9))
    basket.hold(dict.fromkeys(map(code_of, keys.tolist()), shares), board)
    assert basket.value(board) == 70_000 * Fraction(shares) * Fraction(units, 10**9)


def test_the_kernel_has_room_for_any_input():
    assert MAX_INDEX_SHARES > 10 * MAX_SHARES and MAX_REFERENCE_PRICE > MAX_PRICE


def test_codes_without_a_price_and_those_to_ignore_keep_theirs():
    board = PriceBoard()
    board.update(closes(A=1, B=2, C=3))
    board.update(closes(B=20, C=30, D=40), ignore={"C", "D"})
    assert [board.price(code) for code in "ABCDE"] == [1, 20, 3, None, None]


def test_a_copy_of_the_board_stays_as_it_was():
    board = PriceBoard()
    board.update(closes(A=1))
    twin = board.copy()
    board.update(closes(A=2, B=3))
    board.set("A", Decimal(1) / 3)
    assert (twin.price("A"), twin.price("B"), twin.codes()) == (1, None, ["A"])


def test_the_digest_is_of_the_holdings_whatever_their_history():
    board, basket = PriceBoard(), Basket()
    basket.hold({"C": Decimal(9), "B": Decimal(2), "D": Decimal(4)}, board)
    before = basket.digest()
    basket.hold({"C": Decimal(0), "D": Decimal(0), "A": Decimal(1)}, board)
    rows = [
        key_of(code).to_bytes(4, "little") + (shares * 10**24).to_bytes(16, "little")
        for code, shares in (("A", 1), ("B", 2))
    ]
    assert before != basket.digest() == hashlib.sha256(b"".join(rows)).hexdigest()


def test_a_reference_price_off_the_grid_is_valued_exactly_until_another_replaces_it():
    board, basket = PriceBoard(), Basket()
    basket.hold({"A": Decimal(10**12)}, board)
    values = []
    for price in ("2.0000000005", "3"):
        board.set("A", Decimal(price))
        values.append(basket.value(board))
    assert values == [2_000_000_000_500, 3 * 10**12]
