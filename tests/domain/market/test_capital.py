from decimal import Decimal

import pytest
from builders import START, TinyMarket, two_issues
from selected_markets import FOCUS, focus_market

DAY = "2024-06-04"


def offering(market, change, date=DAY, cause="company_split", **fields):
    return market.add("shares_changed", date, "A", cause=cause, change=change, **fields)


def test_a_split_moves_shares_and_not_the_divisor():
    run = two_issues().add("split", DAY, "A", old=1, new=2).closes(DAY, A=500).replay()
    assert (run.level(DAY), run.shares(DAY)["A"], run.close(DAY).divisors[0]) == ("1000.00", 200, 20_000)


def test_a_split_on_a_day_without_trades_divides_the_price_exactly():
    run = two_issues().add("split", DAY, "A", old=1, new=3).replay()
    assert (run.level(DAY), run.shares(DAY)["A"], run.close(DAY).divisors[0]) == ("1000.00", 300, 20_000)


def test_a_fraction_of_a_share_is_dropped_as_a_change_of_its_own():
    run = two_issues().add("split", DAY, "A", old=3, new=1).replay()
    # A third of a share at 3,000 yen leaves.
    assert (run.level(DAY), run.shares(DAY)["A"], run.close(DAY).divisors[0]) == ("1000.00", 33, 19_900)


def test_a_split_dated_on_a_closed_day_rolls_forward():
    run = two_issues().add("split", "2024-06-08", "A", old=1, new=2).replay("2024-06-10")
    assert (run.shares("2024-06-07")["A"], run.shares("2024-06-10")["A"]) == (100, 200)


def test_new_shares_enter_at_the_previous_price():
    # A price given for any cause but a paid allotment is not the one that the index uses.
    run = offering(two_issues(), 50, price=1).closes(DAY, A=1100).replay()
    assert (run.close(DAY).divisors[0], run.level(DAY)) == (25_000, "1060.00")


def test_a_rights_offering_enters_at_its_payment_price():
    run = offering(two_issues(), 100, cause="rights_offering", price=500).closes("2024-06-05", A=875).replay()
    assert (run.close(DAY).divisors[0], run.level(DAY), run.level("2024-06-05")) == (
        25_000,
        "1000.00",
        "1100.00",
    )


def test_a_payment_price_is_restated_for_a_split_before_its_day():
    market = offering(two_issues(), 100, cause="shareholder_allotment", price=500, adjust_on="2024-06-06")
    run = market.add("split", "2024-06-05", "A", old=1, new=2).replay("2024-06-06")
    assert (run.shares("2024-06-06")["A"], run.close("2024-06-06").divisors[0]) == (400, 25_000)


@pytest.mark.parametrize(
    ("split_on", "shares"), [(DAY, 210), ("2024-06-05", 220), ("2024-06-13", 220), ("2024-06-14", 220)]
)
def test_a_split_after_its_date_scales_a_change(split_on, shares):
    market = offering(two_issues(), 10, cause="third_party_allotment").add(
        "split", split_on, "A", old=1, new=2
    )
    assert market.replay("2024-06-14").shares("2024-06-14")["A"] == shares


def test_a_scaled_change_drops_its_fraction():
    market = offering(two_issues(), -5, cause="other").add("split", "2024-06-05", "A", old=2, new=3)
    assert market.replay("2024-06-28").shares("2024-06-28")["A"] == 142


def test_changes_falling_due_together_apply_by_date_then_cause():
    def divisor(cause, date):
        market = offering(two_issues(), 100, "2024-06-05", "rights_offering", price=400)
        run = offering(market, 100, date, cause, adjust_on="2024-06-05").replay("2024-06-05")
        return run.close("2024-06-05").divisors[0]

    # Before the rights, the other 100 shares enter at 1,000 yen; after them, at 700.
    assert divisor("warrant_exercise", DAY) == divisor("merger", "2024-06-05") == 34_000
    assert divisor("warrant_exercise", "2024-06-05") == 31_000


def test_a_delisted_issues_pending_change_is_ignored():
    market = offering(two_issues(), -100, cause="other").add("delisted", "2024-06-10", "A")
    run = market.replay("2024-06-28")
    assert (run.shares("2024-06-28"), run.notices) == ({"B": 100}, [])


def test_index_shares_are_listed_shares_times_four_factors_not_rounded():
    market = TinyMarket().issue("A", 101, ffw="0.55").issue("B").launch()
    market.add("float_changed", DAY, "A", liquidity="0.75", cap="0.9")
    run = market.add("float_changed", "2024-06-05", "A", transition="0.1", ffw="0.35").replay()
    shares = [run.shares(date)["A"] for date in ("2024-06-03", DAY, "2024-06-05")]
    assert shares == [Decimal("55.55"), Decimal("37.49625"), Decimal("2.386125")]
    assert run.level("2024-06-05") == "1000.00"


def test_float_applies_to_the_shares_for_the_index():
    market = TinyMarket().issue("A", 60, ffw="0.5").issue("B").launch().closes(DAY, A=1100)
    assert market.replay().level(DAY) == "1023.08"


def test_a_spin_off_lowers_the_reference_price_and_is_no_dividend():
    market = two_issues().add("spun_off", DAY, "A", child="C", ratio="0.5", child_price=400)
    run = market.closes("2024-06-05", A=890).replay()
    assert run.close(DAY).divisors == (18_000,) * 3
    assert run.levels("2024-06-05") == ("1050.00",) * 3


@pytest.mark.parametrize(
    ("kind", "fields", "fault"),
    [
        (
            "shares_changed",
            {"cause": "merger", "change": -100},
            "the merger would take A from 100 shares to 0 on 2024-06-04",
        ),
        (
            "shares_changed",
            {"cause": "merger", "change": 10**13 - 99},
            "the merger would take A from 100 shares to 10,000,000,000,001 on 2024-06-04",
        ),
        ("split", {"old": 101, "new": 1}, "the split would leave A with 0 shares"),
        (
            "spun_off",
            {"child": "C", "ratio": 2, "child_price": 500},
            "the reference price of A would be 0.00",
        ),
    ],
)
def test_what_cannot_hold_is_a_fault_of_its_entry(kind, fields, fault):
    market = two_issues().add(kind, DAY, "A", **fields)
    (notice,) = market.replay().notices
    assert (notice.text, notice.fault, notice.position) == (fault, True, len(market.rows))


@pytest.mark.parametrize("shares", [1, 10**13])
def test_shares_may_reach_their_limits(shares):
    assert offering(two_issues(), shares - 100).replay().shares(DAY)["A"] == shares


def test_reported_shares_fill_a_gap_and_never_replace_a_listings():
    market = TinyMarket().issue("A", None).issue("B").launch(on="2024-06-06")
    market.add("split", DAY, "A", old=1, new=2).add("figures_reported", "2024-06-05", "B", shares=7)
    market.add("figures_reported", "2024-06-05", "A", shares=40, as_of="2024-03-31", fiscal_month=3)
    run = market.add("figures_reported", "2024-06-07", "A", shares=90).replay()
    assert (run.shares("2024-06-06"), run.shares("2024-06-07")) == ({"A": 80, "B": 100}, {"A": 90, "B": 100})
    assert run.state.market.issues["A"].fiscal_month == 3


@pytest.mark.parametrize(("old", "new", "shares"), [(100, 1, 1), (1, 10**4, 10**13)])
def test_a_split_may_take_shares_to_their_limits(old, new, shares):
    market = TinyMarket().issue("A", shares * old // new).launch().add("split", DAY, "A", old=old, new=new)
    assert market.replay().shares(DAY) == {"A": shares}


def test_a_split_past_the_largest_count_is_a_fault():
    run = TinyMarket().issue("A", 10**13).add("split", DAY, "A", old=1, new=2).replay()
    assert run.faults == ["the split would leave A with 20,000,000,000,000 shares"]


def test_splits_falling_due_together_both_multiply_a_factor():
    market = TinyMarket().issue("A").launch("growth-core", holdings={"A": 3})
    market.add("split", "2024-06-08", "A", old=2, new=3).add("split", "2024-06-10", "A", old=3, new=4)
    assert market.replay().shares("2024-06-10") == {"A": 6}


def test_a_dropped_fraction_resets_a_coefficient():
    run = focus_market().add("split", DAY, "M01", old=3, new=2).replay()
    # 1.08 x 666 2/3 / 666
    assert run.factors(DAY)["M01"] == Decimal("1.08108")


def test_a_payment_price_is_restated_for_a_reverse_split():
    market = offering(two_issues(), 100, cause="shareholder_allotment", price=500, adjust_on="2024-06-06")
    run = market.add("split", "2024-06-05", "A", old=2, new=1).replay("2024-06-06")
    # 50 new shares at 1,000 yen.
    assert (run.shares("2024-06-06")["A"], run.close("2024-06-06").divisors[0]) == (100, 25_000)


def test_a_change_dated_on_the_day_that_a_code_is_used_again_is_the_new_issues():
    market = two_issues().add("delisted", DAY, "A").issue("A", 40, on="2024-06-05", base_price=1000)
    assert offering(market, 5, "2024-06-05").replay().shares("2024-06-05")["A"] == 45


@pytest.mark.parametrize("step", [1, -1])
def test_changes_of_one_date_and_cause_apply_in_order_of_id(step):
    market = two_issues()
    for name, change in [("a", 50), ("b", -120)][::step]:
        offering(market, change, id=name)
    assert market.replay().shares(DAY)["A"] == 30


def test_a_spin_off_before_the_parents_first_price_moves_nothing():
    market = two_issues().issue("P", close=None, universes=())
    run = market.add("spun_off", DAY, "P", child="C", ratio=1, child_price=400).replay()
    assert (run.close(DAY).divisors[0], run.notices) == (20_000, [])


def reported_only(**launch):
    """A's 100 shares are known only from a report."""
    return TinyMarket().issue("A", None).add("figures_reported", START, "A", shares=100).launch(**launch)


@pytest.mark.parametrize(("reported", "shares"), [(90, 18), (4, 1), (None, 20)])
def test_reported_shares_are_restated_for_a_reverse_split_to_at_least_one(reported, shares):
    market = reported_only().add("split", DAY, "A", old=5, new=1)
    market.add("figures_reported", "2024-06-05", "A", shares=reported, as_of=START, fiscal_month=3)
    assert market.replay().shares("2024-06-05") == {"A": shares}


def test_reported_shares_reset_a_coefficient():
    market = reported_only(index=FOCUS, holdings={"A": 50}).add("figures_reported", DAY, "A", shares=200)
    assert market.replay().shares(DAY) == {"A": 50}


def test_a_frozen_issue_ignores_reported_shares():
    market = reported_only().add("delisted", DAY, "A", successor="N", successor_lists_on="2024-06-10")
    assert (
        market.add("figures_reported", "2024-06-05", "A", shares=7).replay().shares("2024-06-05")["A"] == 100
    )
