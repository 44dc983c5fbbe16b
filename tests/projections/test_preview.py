"""A review ahead of the data: what it assumes, and how far each issue is from the cut."""

import copy
import random
from decimal import Decimal

import pytest
from builders import TinyMarket, day
from selected_markets import (
    FOCUS,
    HIGH_DIVIDEND,
    TOP20,
    add_reit,
    add_stock,
    focus_market,
    high_dividend_market,
    standard_market,
)

import kijun

DECEMBER = "2024-12-02"


def previewed(market, index=HIGH_DIVIDEND, on=None):
    with kijun.Book.open(":memory:") as book:
        book.record(*market.rows)
        return book.review(index, on or market.start)


def needed(review, code):
    (row,) = (row for row in review.margins if row.code == code)
    return row.becomes, *(None if n is None else str(n) for n in (row.price_needed, row.dividend_needed))


def test_a_preview_says_that_it_is_one():
    early = previewed(high_dividend_market())
    assert (early.status, early.preview, early.as_of) == ("preview", True, day("2024-05-10"))
    assert early.warnings == (
        "this is a preview on the prices of 2024-05-10: the review selects on those of 2024-05-31",
    )
    late = previewed(high_dividend_market().closes("2024-05-31", H01=1000).closes("2024-06-05", H01=9000))
    assert late.status == "preview" and "the list is set" in late.warnings[0]
    assert (late.candidates[0].code, late.candidates[0].price) == ("H01", 1000)


def test_events_already_in_the_book_count():
    review = previewed(high_dividend_market().add("special_alert_designated", "2024-05-29", "H07"))
    assert (review.candidates[-1].code, review.candidates[-1].rule) == ("H07", "on Special Alert")
    assert [row.code for row in review.candidates if row.outcome == "added"] == ["H41"]


def test_a_review_over_a_year_ahead_is_refused():
    with pytest.raises(kijun.Refused, match="2026-06-30 is too far past the book's last prices"):
        previewed(high_dividend_market(), on="2025-07-01")


def dividend_in_december(*rows):
    """A paid 10 yen in September 2023 and 20 in March 2024. June 2025 sums April 2024 to March 2025."""
    market = TinyMarket(DECEMBER).issue("A", universes=("topix-100",)).issue("B", universes=("topix-100",))
    for code in "AB":
        market.add("dividend_declared", "2023-11-10", code, ex_date="2023-09-28", amount=10)
        market.add("dividend_declared", "2024-05-10", code, ex_date="2024-03-28", amount=20)
    for kind, date, fields in rows:
        market.add(kind, date, "A", **fields)
    review = previewed(market.launch(HIGH_DIVIDEND, members=["A"], definition={"count": 1, "cap": "none"}))
    assert "from 2024-04-01 to 2025-03-31" in review.notes[1]
    return next((row.dividend, row.assumed) for row in review.candidates if row.code == "A")


INTERIM = ("dividend_declared", "2024-11-08", {"ex_date": "2024-09-27", "amount": 12})


@pytest.mark.parametrize(
    ("rows", "dividend", "assumed"),
    [
        ([], 30, 30),
        ([INTERIM], 32, 20),
        ([INTERIM, ("dividend_estimated", DECEMBER, {"ex_date": "2025-03-28", "amount": 25})], 37, 25),
        ([INTERIM, ("dividend_estimated", DECEMBER, {"ex_date": "2025-03-28"})], 32, 20),
        ([INTERIM, ("dividend_declared", DECEMBER, {"ex_date": "2025-03-28", "amount": 0})], 12, None),
        ([INTERIM, ("split", "2025-01-06", {"old": 1, "new": 2})], 16, 10),
        ([("dividend_overridden", DECEMBER, {"annual": 7})], 7, None),
        # Nothing has followed the dividend of June 2023 in five months, so none was paid.
        ([INTERIM, ("dividend_declared", "2023-08-10", {"ex_date": "2023-06-29", "amount": 5})], 32, 20),
    ],
)
def test_undeclared_dividends_count_at_their_estimate_or_last_years(rows, dividend, assumed):
    assert dividend_in_december(*rows) == (dividend, assumed)


def test_from_the_base_date_on_nothing_is_assumed():
    market = high_dividend_market().add(
        "dividend_estimated", "2024-03-01", "H60", ex_date="2024-03-28", amount=90
    )
    assert previewed(market).candidates[0].code == "H60"
    assert previewed(market.closes("2024-05-31", H01=1000)).candidates[-1].code == "H60"


def test_margins_at_the_count_and_at_the_buffer():
    review = previewed(high_dividend_market(members=((1, 38), 50, 51)))
    # Each must pass its neighbour's yield: 60 / 6.1% is 983.61 yen. A tie goes to the lower code.
    assert needed(review, "H40") == ("added", "983.6", "61.01")
    assert needed(review, "H39") == ("passed over", "1016.7", "59.99")
    assert needed(review, "H51") == ("kept", "979.9", "50.01")
    assert needed(review, "H50") == ("dropped", "1020.5", "48.99")
    assert review.margins[0].price_move == Decimal("-0.0164")


def test_margins_by_size_leave_out_an_issue_that_a_screen_bars():
    market = standard_market().add("float_changed", "2024-08-01", "S22", ffw="0.19")
    review = previewed(market, TOP20)
    # S21 has 7,900 shares against S20's 8,000.
    assert needed(review, "S21") == ("added", "1012.7", None)
    assert needed(review, "S20") == ("dropped", "987.4", None)
    assert "S22" not in {row.code for row in review.margins}


def test_margins_by_traded_value():
    review = previewed(standard_market(definition={"rank_by": "traded_value"}), TOP20)
    assert {row.code: row.traded_value_needed for row in review.margins}["S21"] == 8001


def test_a_large_issue_is_in_once_its_yield_reaches_group_a():
    market = focus_market(definition={"portfolio_counts": [1, 1, 1, 1], "cap": "none"})
    review = previewed(add_stock(market, "X", 3, shares=2000, forecast=20), FOCUS, "2024-07-01")
    # The others yield 3%, and a tie goes to the larger issue: 20 / 3% is 666.67 yen.
    assert needed(review, "X") == ("added", "666.6", "30")


def random_focus_market():
    chance = random.Random(1)
    market = focus_market(definition={"portfolio_counts": [4, 4, 1, 1], "cap": "none"})
    for number in range(14):
        add = add_reit if number % 5 == 0 else add_stock
        add(market, f"X{number}", (3, 12)[number % 2], chance.randrange(500, 4000), chance.randrange(10, 50))
    return market


@pytest.mark.parametrize(
    ("market", "index", "on", "kind"),
    [
        (high_dividend_market(members=((1, 38), 50, 51)), HIGH_DIVIDEND, "2024-05-13", "dividend_overridden"),
        (random_focus_market(), FOCUS, "2024-06-04", "dividend_forecast"),
    ],
)
def test_each_margin_flips_the_outcome_and_a_step_less_does_not(market, index, on, kind):
    def outcome(code, price=None, dividend=None):
        """Of the review itself, once the book has prices for its effective date."""
        moved = copy.deepcopy(market).closes(str(review.effective_date), ZZZ=1)
        moved.closes(on, {code: price}) if price else moved.add(kind, on, code, annual=dividend)
        (effective,) = (d for d in moved.replay().days.values() if d.date == review.effective_date)
        return code in effective.reviews[index].members

    review = previewed(market, index, on)
    assert len(review.margins) >= 12
    for row in review.margins[::2]:
        was = row.outcome in ("kept", "added")
        if row.price_needed:
            short = row.price_needed - (row.price / 10_000).copy_sign(row.price_move)
            assert (outcome(row.code, row.price_needed), outcome(row.code, short)) == (not was, was)
        if (paid := row.dividend_needed) is not None:
            short = paid - Decimal("0.01").copy_sign(paid - row.dividend)
            assert (outcome(row.code, dividend=paid), outcome(row.code, dividend=short)) == (not was, was)
