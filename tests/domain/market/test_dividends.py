from decimal import Decimal

import pytest
from builders import two_issues

EX = "2024-06-10"


def estimate(market, date, amount=None, ex=EX):
    return market.add("dividend_estimated", date, "A", ex_date=ex, amount=amount)


def declare(market, date, amount, ex=EX):
    return market.add("dividend_declared", date, "A", ex_date=ex, amount=amount)


def taken(market, through="2024-08-30"):
    return market.replay(through).dividends()


def test_a_dividend_moves_the_two_return_indices_only():
    run = estimate(two_issues(), "2024-06-04", 20).closes(EX, A=980).replay()
    # 198,000 yen over 200,000, over 198,000, and over 200,000 less 2,000 x 0.84685.
    assert run.levels(EX) == ("990.00", "1000.00", "998.46")
    assert run.close(EX).divisors == (20_000, 19_800, Decimal("19830.63"))
    assert run.close(EX).dividends == 2000


def test_an_ex_date_does_not_lower_the_reference_price():
    assert estimate(two_issues(), "2024-06-04", 20).replay(EX).levels(EX)[:2] == ("1000.00", "1010.10")


@pytest.mark.parametrize(
    ("start", "ex", "divisor"),
    [
        ("2012-12-20", "2012-12-28", "19070"),
        ("2012-12-20", "2013-01-01", "19071.47"),
        ("2013-12-20", "2013-12-31", "19071.47"),
        ("2013-12-20", "2014-01-01", "19153.15"),
    ],
)
def test_withholding_tax_is_that_of_the_ex_date(start, ex, divisor):
    run = estimate(two_issues(start), start, 100, ex).replay(f"{int(start[:4]) + 1}-01-10")
    assert run.close(max(run.days)).divisors[2] == Decimal(divisor)


def test_an_index_may_set_its_own_withholding_tax():
    market = two_issues().add("rules_changed", "2024-06-04", index="topix", parameters={"withholding": "0.1"})
    assert estimate(market, "2024-06-04", 100).replay(EX).close(EX).divisors[2] == 19_100


def test_the_latest_amount_before_the_ex_date_is_taken_once():
    market = estimate(declare(estimate(two_issues(), "2024-06-04", 10), "2024-06-05", 15), "2024-06-07", 12)
    assert taken(estimate(market, EX, 99)) == {EX: 1200}


def test_on_one_date_a_declaration_prevails_over_an_estimate():
    assert taken(estimate(declare(two_issues(), "2024-06-05", 15), "2024-06-05", 12)) == {EX: 1500}


def test_an_estimate_without_an_amount_does_not_undo_a_declaration():
    assert taken(estimate(declare(two_issues(), "2024-06-05", 15), "2024-06-06")) == {EX: 1500}


def test_an_amount_given_over_the_weekend_is_known_on_monday():
    assert taken(estimate(estimate(two_issues(), "2024-06-04", 10), "2024-06-09", 12)) == {EX: 1200}


def test_an_ex_date_on_a_closed_day_rolls_forward():
    assert taken(estimate(two_issues(), "2024-06-04", 10, ex="2024-06-08")) == {EX: 1000}


@pytest.mark.parametrize(
    ("earlier", "yen"), [("2023-05-10", 700), ("2023-05-11", 3000), ("2023-07-12", 3000), ("2023-07-13", 700)]
)
def test_without_an_amount_that_of_334_to_396_days_before_is_taken_else_the_latest(earlier, yen):
    market = declare(declare(two_issues(), earlier, 30, ex=earlier), "2024-01-10", 7, ex="2023-12-27")
    assert taken(estimate(market, "2024-06-04")) == {EX: yen}


def test_the_latest_dividend_is_remembered_however_old():
    market = declare(two_issues(), "2020-06-01", 7, ex="2020-06-10")
    assert taken(estimate(estimate(market, "2023-12-01", 1, ex="2023-12-27"), "2024-06-04")) == {EX: 700}


@pytest.mark.parametrize(
    ("split_on", "yen"), [("2023-06-09", 6000), ("2023-06-12", 3000), ("2024-06-07", 3000), (EX, 3000)]
)
def test_the_previous_periods_amount_is_restated_for_splits(split_on, yen):
    market = declare(two_issues("2023-06-01"), "2023-06-02", 30, ex="2023-06-12")
    assert taken(estimate(market, "2024-06-04").add("split", split_on, "A", old=1, new=2))[EX] == yen


def test_a_dividend_known_only_afterwards_goes_ex_at_the_previous_amount_and_is_trued_up():
    assert taken(declare(two_issues(), "2024-06-20", 25)) == {"2024-06-28": 2500}
    market = declare(two_issues(), "2024-01-10", 7, ex="2023-12-27")
    assert taken(declare(market, EX, 25)) == {EX: 700, "2024-06-28": 1800}


def test_it_is_paid_on_the_previous_days_index_shares():
    market = estimate(two_issues(), "2024-06-04", 20).add("split", EX, "A", old=1, new=2)
    assert taken(market.add("shares_changed", EX, "A", cause="merger", change=50)) == {EX: 2000}


def test_a_removal_on_the_ex_date_forgoes_the_dividend():
    market = estimate(two_issues(), "2024-06-04", 20).add(
        "membership_changed", EX, universe="topix", remove="A"
    )
    assert taken(declare(market, "2024-06-20", 25)) == {}


def test_an_entrant_earns_on_its_shares_before_that_days_split():
    market = (
        two_issues().issue("C", 30, universes=()).add("membership_changed", EX, universe="topix", add="C")
    )
    market.add("dividend_estimated", "2024-06-04", "C", ex_date=EX, amount=20)
    assert taken(market.add("split", EX, "C", old=2, new=3)) == {EX: 600}


@pytest.mark.parametrize(
    ("declared", "true_up"),
    [
        (EX, "2024-06-28"),
        ("2024-06-26", "2024-06-28"),
        ("2024-06-27", "2024-07-31"),
        ("2024-06-29", "2024-07-31"),
        ("2024-07-28", "2024-07-31"),
        ("2024-07-30", "2024-08-30"),
    ],
)
def test_a_true_up_falls_on_the_month_end_unless_declared_in_its_last_two_days(declared, true_up):
    assert taken(declare(estimate(two_issues(), "2024-06-04", 20), declared, 25)) == {EX: 2000, true_up: 500}


@pytest.mark.parametrize(
    ("ex", "declared", "true_up"),
    [
        ("2020-03-31", "2020-04-10", "2020-06-05"),
        ("2020-04-01", "2020-04-10", "2020-04-30"),
        ("2020-01-30", "2020-04-07", "2020-04-07"),
        ("2020-01-30", "2020-04-08", "2020-04-30"),
    ],
)
def test_before_april_2020_a_true_up_fell_on_the_seventh_of_the_third_month(ex, declared, true_up):
    market = declare(estimate(two_issues("2020-01-20"), "2020-01-21", 20, ex), declared, 25, ex)
    assert taken(market, "2020-06-30") == {ex: 2000, true_up: 500}


def test_each_true_up_is_on_the_same_shares_even_after_the_issue_has_left():
    market = declare(declare(estimate(two_issues(), "2024-06-04", 20), "2024-06-20", 25), "2024-07-10", 18)
    market.add("split", "2024-06-12", "A", old=1, new=2).add("delisted", "2024-07-01", "A")
    assert taken(market) == {EX: 2000, "2024-06-28": 500, "2024-07-31": -700}


def test_an_index_launched_on_the_ex_date_has_no_true_up():
    assert taken(declare(estimate(two_issues(EX), "2024-06-04", 20), "2024-06-20", 25)) == {}


def test_a_true_up_over_two_years_late_is_left_out_with_a_warning():
    market = declare(estimate(two_issues(), "2024-06-04", 20), "2026-05-11", 25)
    run = declare(market, "2026-06-01", 30).replay("2026-06-30")
    assert run.dividends() == {EX: 2000, "2026-05-29": 500}
    assert run.warnings == [
        "the dividend of A with ex-date 2024-06-10 gets no true-up: it would fall over 731 days later"
    ]


def test_dividends_as_large_as_the_index_stop_it():
    stop = estimate(two_issues(), "2024-06-04", 2000).replay(EX).stop()
    assert (stop.day.isoformat(), stop.ended) == (EX, False)
    assert "exceed its market value: correct their amounts" in stop.text


def test_older_dividends_are_forgotten_so_that_a_state_stays_small():
    market = two_issues()
    for ex in ("2021-06-10", "2022-06-09", "2022-06-10", EX):
        declare(market, ex[:4] + "-06-01", 1, ex)
    assert [day.isoformat() for day in market.replay(EX).state.market.dividends["A"]] == ["2022-06-10", EX]


def paid_in_december(amount=7):
    return declare(two_issues(), "2024-01-10", amount, ex="2023-12-27")


def test_a_dividend_named_twice_does_not_also_take_the_previous_periods_amount():
    assert taken(estimate(estimate(paid_in_december(), "2024-06-04", 10), "2024-06-05", 12), EX) == {EX: 1200}


def test_a_dividend_declared_for_a_later_ex_date_is_no_previous_period():
    market = declare(paid_in_december(), "2024-06-04", 50, ex="2024-12-27")
    assert taken(estimate(market, "2024-06-04"), EX) == {EX: 700}


def test_a_dividend_still_to_go_ex_does_not_displace_the_latest_one_remembered():
    market = declare(
        declare(two_issues(), "2021-06-01", 7, ex="2021-06-10"), "2023-12-01", 50, ex="2024-12-27"
    )
    assert taken(estimate(estimate(market, "2023-12-01", 1, ex="2023-12-27"), "2024-06-04"), EX) == {EX: 700}


def test_the_previous_periods_amount_is_restated_for_a_split_of_three_for_two():
    market = estimate(paid_in_december(30), "2024-06-04").add("split", "2024-06-05", "A", old=2, new=3)
    assert taken(market, EX) == {EX: 20 * 150}


def test_each_issue_keeps_its_true_up_through_other_ex_dates():
    market = declare(estimate(two_issues(), "2024-06-04", 20), "2024-06-20", 25)
    for ex_date in (EX, "2024-06-12"):
        market.add("dividend_estimated", "2024-06-04", "B", ex_date=ex_date, amount=1)
    assert taken(market, "2024-06-28") == {EX: 2100, "2024-06-12": 100, "2024-06-28": 500}


def test_an_issue_added_by_decision_earns_on_the_shares_it_enters_with():
    market = (
        two_issues().issue("C", 30, universes=()).add("constituents_overridden", EX, index="topix", add="C")
    )
    assert taken(market.add("dividend_estimated", "2024-06-04", "C", ex_date=EX, amount=20), EX) == {EX: 600}


def test_the_previous_periods_amount_is_restated_for_a_split_on_the_eve_of_the_ex_date():
    market = estimate(paid_in_december(30), "2024-06-04", ex="2024-06-11").add("split", EX, "A", old=1, new=2)
    assert taken(market, "2024-06-11") == {"2024-06-11": 15 * 200}
