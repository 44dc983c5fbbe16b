"""Levels, constituents, adjustments, reconciliation, the log and the list of indices."""

import datetime as dt
from decimal import Decimal

import polars
import pytest
from builders import START, TinyMarket, day, two_issues

import kijun


def opened(market):
    book = kijun.Book.open(":memory:", user="tester")
    book.record(*market.rows)
    return book


@pytest.fixture
def book():
    """A offers 100 new shares, which count from 5 June. B goes ex a dividend of 10 on the 6th."""
    market = two_issues().add("shares_changed", "2024-06-04", "A", cause="public_offering", change=100)
    market.add("dividend_estimated", START, "B", ex_date="2024-06-06", amount=10)
    with opened(market.closes("2024-06-04", A=1100).closes("2024-06-06", A=1200, B=990)) as book:
        yield book


def test_levels_run_through_the_last_day_with_prices_and_warn_of_a_gap(book):
    levels = book.levels("TOPIX")
    # 210,000 / 200,000; then the base grows by 320 / 210, and the market to 339,000.
    assert [str(row.price) for row in levels] == ["1000.00", "1050.00", "1050.00", "1112.34"]
    assert levels[-1].market_value == 339_000
    assert levels.warnings == ("there are no prices for 2024-06-05, so earlier ones carry",)
    assert levels.position == book.head().position


def test_a_period_is_cut_to_the_days_that_have_levels(book):
    levels = book.levels("topix", start="2024-06-05", end=dt.date(2030, 1, 1))
    assert [row.date.day for row in levels] == [5, 6]


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda b: b.levels("topix", start="2024-05-31"), "before the launch of topix on 2024-06-03"),
        (lambda b: b.constituents("topix", "2024-06-02"), "before the launch"),
        (lambda b: b.adjustments("topix", end="2024-06-02"), "before the launch"),
        (lambda b: b.levels("topix", start="2024-06-07"), "its last is on 2024-06-06"),
        (lambda b: b.levels("topix", start="2024-06-06", end="2024-06-04"), "after its end"),
        (lambda b: b.levels("topx"), "did you mean topix"),
        (lambda b: b.levels("growth"), "growth is not launched"),
        (lambda b: b.levels("topix", known_at=0), "topix is not launched"),
        (lambda b: b.levels("topix", known_at=dt.datetime(2030, 1, 1)), "needs its zone"),
        (lambda b: b.levels("topix", known_at="last week"), "not a position, a date or a time"),
        (lambda b: b.adjustments("topix", variant="gross"), "one of price, total_return"),
        (lambda b: b.reconcile("topix", {"2020-01-06": 1}), "no day to compare"),
    ],
)
def test_a_question_without_an_answer_names_the_cause(book, ask, cause):
    with pytest.raises(kijun.Refused, match=cause):
        ask(book)


def test_constituents_come_heaviest_first(book):
    first, second = book.constituents("topix", "2024-06-05")
    assert first == ("A", None, 200, 1, 1100, Decimal("0.6875"))
    assert second == ("B", None, 100, 1, 1000, Decimal("0.3125"))


def test_a_closed_day_is_answered_for_the_close_before_and_says_so(book):
    held = book.constituents("topix", "2024-06-09")
    assert "this is the close of 2024-06-07" in held.warnings[0]
    assert "no prices for 2024-06-07" in held.warnings[1]


def test_adjustments_give_amount_cause_and_entry(book):
    launch, offering = book.adjustments("topix")
    assert (launch.amount, launch.old_divisor, launch.new_divisor) == (200_000, None, 20_000)
    assert launch.entries == (book.log(type="index_launched")[0].position,)
    assert (offering.date, offering.code, offering.amount) == (day("2024-06-05"), "A", 110_000)
    assert offering.entries == (book.log(type="shares_changed")[0].position,)
    assert "public offering" in offering.cause
    assert round(offering.new_divisor, 6) == Decimal("30476.190476")  # 20,000 x 320 / 210


@pytest.mark.parametrize(("variant", "amount"), [("total_return", "-1000"), ("net-total-return", "-846.85")])
def test_the_return_divisors_also_move_for_dividends(book, variant, amount):
    (paid,) = book.adjustments("topix", start="2024-06-06", variant=variant)
    assert (paid.code, paid.amount) == ("B", Decimal(amount))
    assert round(paid.new_divisor / paid.old_divisor * 320_000, 6) == 320_000 + Decimal(amount)


def test_reconcile_holds_each_day_to_the_tolerance(book):
    series = {"2024-05-31": 990, START: "1000.10", "2024-06-04": 1050}
    assert not book.reconcile("topix", series).ok
    assert not book.reconcile("topix", series, tolerance_bp="0.99").ok
    compared = book.reconcile("topix", series, tolerance_bp=1)
    assert compared.ok
    assert [(str(row.difference), str(row.difference_bp)) for row in compared] == [
        ("-0.10", "-1.00"),
        ("0.00", "0.00"),
    ]


def test_an_index_that_loses_its_last_constituent_says_so_and_stops():
    market = TinyMarket().issue("A").launch().add("delisted", "2024-06-05", "A").closes("2024-06-06", Z=1)
    with opened(market) as book:
        levels = book.levels("topix")
        assert levels[-1].date == day("2024-06-04")
        assert "topix lost its last constituent on 2024-06-05" in levels.warnings[-1]
        for ask in (book.constituents, lambda index, on: book.levels(index, start=on)):
            with pytest.raises(kijun.Refused, match="lost its last constituent"):
                ask("topix", "2024-06-05")


def test_levels_stop_before_a_review_that_lacks_its_inputs():
    rules = {"count": 1, "review_months": [7], "rank_by": "traded_value"}
    market = two_issues().launch("liquid", members=["A"], definition=rules)
    with opened(market.closes("2024-06-28", A=1000).closes("2024-07-31", A=1000)) as book:
        with pytest.raises(kijun.Stopped, match="import") as stopped:
            book.levels("liquid")
        assert stopped.value.levels[-1].date == day("2024-07-30")
        assert book.levels("liquid", end="2024-07-30") == stopped.value.levels
        assert stopped.value.levels.position == book.head().position


def test_the_log_filters_and_says_what_ended_an_entry(book):
    (offering,) = book.log(code="A", type="shares_changed")
    assert (offering.subject, offering.recorded_by) == ("A", "tester")
    assert offering.details == "cause public_offering; change 100"
    end = book.retract(offering.position, reason="withdrawn").position
    assert [line.status for line in book.log(code="a")] == [None, f"retracted by {end}"]
    assert book.log(code="A", known_at=end - 1)[-1].status is None
    assert [(line.position, line.reason) for line in book.log(limit=1)] == [(end, "withdrawn")]
    assert [line.position for line in book.log(after=2, limit=2)] == [3, 4]
    assert [line.type for line in book.log(start="2024-06-06")] == ["prices_recorded"]


def test_indices_lists_the_launched_first(book):
    topix, *others = book.indices()
    assert (topix.name, topix.launched, topix.level) == ("topix", day(START), Decimal("1112.34"))
    assert {row.name: row.review_months for row in others}["dividend-focus-100"] == (1, 7)


def test_a_frame_keeps_decimals(book):
    frame = book.levels("topix").to_polars()
    assert frame["price"].to_list() == [1000, 1050, 1050, Decimal("1112.34")]
    assert round((frame["price"] / frame["price"].shift())[-1], 8) == Decimal("1.05937143")
    assert frame["divisor"].to_list() == [row.divisor for row in book.levels("topix")]
    assert book.adjustments("topix").to_polars()["entries"].dtype == polars.List(polars.Int64)
    assert book.corrections().to_polars().columns[:2] == ["date", "index"]


def crowd(size):
    market = TinyMarket()
    for number in range(size):
        market.issue(str(1001 + number))
    return market


@pytest.mark.parametrize(("size", "warned"), [(15, False), (16, True)])
def test_levels_warn_once_of_days_on_which_most_constituents_have_no_price(size, warned):
    market = crowd(size).launch().closes("2024-06-04", {"1001": 1000}).closes("2024-06-05", {"1001": 1000})
    text = "2 days from 2024-06-04 to 2024-06-05: most constituents of topix have no price"
    with opened(market) as book:
        assert [warning.startswith(text) for warning in book.levels("topix").warnings] == [True] * warned


@pytest.mark.parametrize(("size", "warned"), [(9, True), (10, False), (40, False), (41, True)])
def test_a_launch_warns_of_holdings_that_are_far_from_the_index_s_count(size, warned):
    with opened(crowd(size)) as book:
        receipt = book.launch("growth-core", START, holdings={str(1001 + n): 1 for n in range(size)})
    text = f"growth-core selects 20 issues, but these holdings have {size}"
    assert [text in warning for warning in receipt.warnings] == [True] * warned


def test_a_definition_given_as_a_what_if_is_told_where_it_belongs(book):
    with pytest.raises(kijun.Refused, match=r"under \[rules.INDEX\], or \[backtest.NAME\]"):
        book.whatif({"sectors": ["7050"]}, "topix")


def test_the_log_of_a_code_shows_a_corrected_close_and_the_audit_points_to_it():
    with opened(two_issues().closes("2024-06-04", A=1100, B=1000)) as book:
        book.publish("2024-06-04")
        assert book.audit().notes == ()
        mend = TinyMarket().closes("2024-06-04", A=1120).rows
        book.record(*mend, correct=True, reason="a wrong close")
        assert [line.reason for line in book.log(code="A", type="prices_recorded")] == [None, "a wrong close"]
        assert not book.log(code="B", type="prices_recorded")
        assert "kijun corrections" in book.audit().notes[0]
        assert book.publish("2024-06-04").notes == ("restated 1 day, 2024-06-04",)
        assert book.audit(head="0" * 64).notes == (
            "the head that was given is that of an empty book, and vouches for nothing",
        )
