from decimal import Decimal

import pytest
from builders import START, TinyMarket, rounded
from selected_markets import FOCUS, add_reit, add_stock, codes, focus_market

DAY, BASE, PRICED, EFFECTIVE = "2024-06-04", "2024-07-03", "2024-07-23", "2024-07-31"
TWELVE = codes("M", (1, 5)) | codes("D", (1, 5)) | {"R03", "R12"}


def selected(market, date=EFFECTIVE):
    return market.replay(date).members(date)


def coefficients(market, date=START):
    return rounded(market.replay(date).factors(date))


def targets(market):
    return rounded(market.replay().review(START).targets)


def groups(market):
    return {code: verdict.group for code, verdict in market.replay().review(START).verdicts.items()}


def test_a_coefficient_is_the_target_weight_over_the_market_weight():
    run = focus_market(level=None).closes(DAY, M01=1100).replay()
    assert run.shares(START) == {code: 600 if code[0] == "R" else 1080 for code in TWELVE}
    assert run.level(DAY) == "1009.00"


def test_portfolios_are_by_fiscal_year_end():
    market = focus_market()
    for month in range(1, 13):
        add_stock(market, f"X{month}", month)
    found = groups(add_stock(market, "OUT", 3, universes=["topix"]))
    assert "".join(found[f"X{month}"][0] for month in range(1, 13)) == "551552551552"
    assert (found["R03"], found["R12"], "OUT" in found) == ("3A", "4A", False)


@pytest.mark.parametrize(("idle", "expected"), [(1000, "AABBCD"), (1001, "AAABBD")])
def test_groups_are_thirds_of_the_whole_portfolio_and_the_straddler_is_inside(idle, expected):
    found = groups(add_stock(focus_market(), "M06", 3, shares=idle, forecast=0))
    assert "".join(found[f"M0{n}"][1] for n in range(1, 7)) == expected


def test_forty_five_are_taken_from_each_stock_portfolio_by_group_and_then_size():
    market = focus_market()
    for letter, month in (("X", 3), ("Y", 12)):
        # Yield falls as size grows, so group C ends with the largest.
        for n in range(1, 43):
            add_stock(
                market, f"{letter}{n:02}", month, shares=1000 + n, forecast=Decimal(30) - Decimal(n) / 2
            )
        add_stock(market, f"{letter}99", month, shares=1500, forecast=0)
    # Of 49,403 shares, two thirds are passed at X28. The two smallest of group C, and group D, stay out.
    assert selected(market, START) == TWELVE | codes("X", (1, 28), (31, 42)) | codes("Y", (1, 28), (31, 42))


def test_a_forecast_is_the_latest_by_the_base_date_restated_for_later_splits():
    market = (
        focus_market().add("split", "2024-06-10", "M01", old=1, new=2).add("split", BASE, "M01", old=1, new=3)
    )
    market.add("dividend_forecast", "2024-06-10", "M01", annual=60)
    market.add("dividend_forecast", "2024-07-04", "M01", annual=1)
    assert market.replay(EFFECTIVE).review(EFFECTIVE).candidates["M01"].dividend == 20


def test_a_stocks_size_leaves_out_the_transition_factor_and_a_reits_is_its_listed_value():
    market = focus_market()
    for code in ("M01", "R03"):
        market.add("float_changed", START, code, ffw="0.5", liquidity="0.75", cap="0.8", transition="0.1")
    candidates = market.replay().review(START).candidates
    assert (candidates["M01"].size, candidates["R03"].size) == (300_000, 1_000_000)


def reits_selected(reits, start=START):
    market = focus_market(start)
    for code, (month, shares, forecast) in reits.items():
        add_reit(market, code, month, shares, forecast)
    return selected(market, start) - TWELVE


@pytest.mark.parametrize(("other", "inside"), [(22_000, False), (21_999, True)])
def test_reits_outside_the_top_80_percent_are_screened_out(other, inside):
    # Larger REITs are 32,000 of 40,000 shares before Y, unless Z is a share smaller. Y yields the most.
    reits = {f"X{n}": (3, 2000, 30) for n in range(5)} | {"Y": (3, 1900, 90), "Z": (1, other, 30)}
    reits |= {f"W{n}": (1, 1025, 30) for n in range(4)}
    assert ("Y" in reits_selected(reits)) is inside


def test_short_of_five_the_largest_other_reits_of_those_months_make_up_the_number():
    reits = {"Z": (1, 900_000, 30)} | {f"X{n}": (9, 900 + n, 30 + 10 * (n == 0)) for n in range(5)}
    assert reits_selected(reits) == {"X1", "X2", "X3", "X4"}


@pytest.mark.parametrize(
    ("start", "added"), [("2023-10-26", {"S"}), ("2023-10-27", {"S", "F1", "F2", "AUG", "MAY", "NOV"})]
)
def test_from_october_2023_neighbouring_months_make_up_five_reits(start, added):
    reits = {
        "S": (9, 10, 30),
        "F1": (2, 900, 30),
        "F2": (2, 800, 30),
        "AUG": (8, 700, 30),
        "F3": (2, 600, 90),
    }
    assert (
        reits_selected(reits | {"MAY": (5, 5, 30), "NOV": (11, 5, 30), "APR": (4, 900, 30)}, start) == added
    )


def test_stocks_are_capped_at_a_fifth_of_their_portfolio_and_reits_are_not():
    found = targets(add_reit(add_stock(focus_market(), "X", 3, shares=5000), "Y", 3, shares=9000))
    assert [found[code] for code in ("X", "M01", "Y", "R03")] == ["0.09", "0.072", "0.045", "0.005"]


def test_a_stock_portfolio_too_small_for_its_cap_is_an_error():
    (fault,) = focus_market().add("fiscal_year_changed", START, "D01", fiscal_month=1).replay().faults
    assert "in portfolio 2, a cap of 20% cannot be met: 4 issues" in fault


@pytest.mark.parametrize(
    ("forecasts", "percents"),
    [
        ({"M": 60}, "30%, 60%"),
        ({"R03": 90}, "40%, 50%"),
        ({"R12": 36}, "45%, 45%"),  # 45 and 46 are equally close
        ({"R12": 37}, "46%, 44%"),
        ({"M": 0}, "89%, 1%"),
        ({"D": 0}, "1%, 89%"),
    ],
)
def test_portfolio_weights_balance_the_dividends_of_the_two_pairs(forecasts, percents):
    market = focus_market(on=DAY)
    for prefix, annual in forecasts.items():
        for code in [code for code in TWELVE if code.startswith(prefix)]:
            market.add("dividend_forecast", DAY, code, annual=annual)
    assert market.replay().review(DAY).notes[-1] == f"portfolios 1 to 4 weigh {percents}, 5%, 5%"


@pytest.mark.parametrize("weights", [[60, 25, 10, 5], ["0.6", "0.25", "0.1", "0.05"]])
def test_portfolio_weights_may_be_given(weights):
    found = targets(focus_market(definition={"portfolio_weights": weights}))
    assert [found[code] for code in ("M01", "D01", "R03", "R12")] == ["0.12", "0.05", "0.1", "0.05"]


@pytest.mark.parametrize(("gone", "kept"), [("M", "D01"), ("D", "M01")])
def test_an_empty_stock_portfolio_leaves_its_weight_to_the_other(gone, kept):
    market = focus_market().add(
        "membership_changed", START, universe="topix-1000", remove=codes(gone, (1, 5))
    )
    assert [targets(market)[code] for code in (kept, "R03")] == ["0.18", "0.05"]


def test_an_empty_reit_portfolio_leaves_its_weight_to_all_the_others():
    found = targets(
        focus_market(definition={"portfolio_weights": [40, 30, 10, 20], "portfolio_counts": [5, 5, 1, 0]})
    )
    assert [found.get(code) for code in ("M01", "D01", "R03", "R12")] == ["0.1", "0.075", "0.125", None]


def test_coefficients_use_the_effective_dates_shares_at_the_price_six_days_before():
    market = focus_market().closes(PRICED, M01=3000).closes("2024-07-24", M01=9000)
    market.add("split", "2024-07-25", "M02", old=1, new=2)
    market.add("shares_changed", EFFECTIVE, "M03", cause="merger", change=1000)
    # The market is worth 15 million yen: M01 3, M03 2, and each of the others 1.
    found = coefficients(market, EFFECTIVE)
    assert [found[code] for code in ("M01", "M02", "M03", "R03")] == ["0.45", "1.35", "0.675", "0.75"]


def test_a_delisted_selection_is_weighed_at_its_last_price():
    market = focus_market().add("delisted", "2024-07-10", "M01").closes(PRICED, M01=9000)
    found = coefficients(market.add("split", "2024-07-25", "M01", old=1, new=2), EFFECTIVE)
    assert (found["M02"], "M01" in found) == ("1.08", False)


def test_coefficients_past_the_largest_are_scaled_down_alike():
    found = coefficients(focus_market().add("shares_changed", START, "R03", cause="merger", change=-990))
    # R03 would be 55.05, R12 0.5505 and M01 0.9909.
    assert [found[code] for code in ("R03", "R12", "M01")] == ["9.99999", "0.1", "0.18"]


@pytest.mark.parametrize(
    ("cause", "change", "coefficient"),
    [
        ("merger", 200, "0.9"),
        ("merger", 400, "0.77143"),
        ("merger", 11_800, "0.08438"),  # 0.084375
        ("merger", -891, "9.90826"),
        ("merger", -892, "9.99999"),
        ("merger", 10**9, "0.00001"),
        ("shareholder_allotment", 200, "1.08"),
        ("rights_offering", 200, "1.08"),
    ],
)
def test_a_share_change_resets_the_coefficient_unless_holders_pay(cause, change, coefficient):
    market = focus_market().add("shares_changed", DAY, "M01", cause=cause, change=change, price=500)
    assert (coefficients(market, DAY)["M01"], market.replay().level(DAY)) == (coefficient, "1000.00")


def test_changes_falling_due_together_are_each_rounded_in_turn():
    market = focus_market().add("shares_changed", DAY, "M01", cause="company_split", change=699_000)
    # 0.00154 x 700, where one step would give 1.08 back.
    market.add("shares_changed", DAY, "M01", cause="merger", change=-699_000)
    assert coefficients(market, DAY)["M01"] == "1.078"


def test_splits_and_float_leave_the_coefficient_alone():
    market = focus_market().add("split", DAY, "M01", old=1, new=2).add("float_changed", DAY, "M01", ffw="0.5")
    assert market.replay().shares(DAY)["M01"] == 2160


@pytest.mark.parametrize(
    ("kind", "date", "fields", "eligible"),
    [
        ("special_alert_designated", BASE, {}, False),
        ("delisting_designated", BASE, {}, False),
        ("delisting_designated", "2024-07-04", {}, True),
        ("delisted", "2024-09-02", {"announced": BASE}, False),
        ("delisted", "2024-09-02", {"announced": "2024-07-04"}, True),
        ("delisted", BASE, {"successor": "N", "successor_lists_on": "2024-07-05"}, False),
        ("fiscal_year_changed", BASE, {"fiscal_month": 1}, False),
        ("fiscal_year_changed", "2024-07-04", {"fiscal_month": 1}, True),
    ],
)
def test_eligibility_is_as_of_the_base_date(kind, date, fields, eligible):
    market = add_stock(focus_market(), "X", 3).add(kind, date, "X", **fields)
    assert ("X" in market.replay(EFFECTIVE).review(EFFECTIVE).members) is eligible


@pytest.mark.parametrize(
    ("code", "universe", "stays"),
    [("M01", "topix", False), ("R03", "reit", False), ("M01", "topix-1000", True)],
)
def test_it_drops_the_leavers_of_topix_and_the_reit_index_even_once_selected(code, universe, stays):
    run = (
        focus_market()
        .add("membership_changed", "2024-07-04", universe=universe, remove=code)
        .replay(EFFECTIVE)
    )
    assert [code in run.members(date) for date in (BASE, "2024-07-04", EFFECTIVE)] == [True, stays, stays]


def test_a_designated_issue_goes_when_topix_drops_it():
    run = focus_market().add("special_alert_designated", DAY, "M01").replay("2024-06-10")
    assert (run.members("2024-06-07"), run.members("2024-06-10")) == (TWELVE, TWELVE - {"M01"})


def test_a_new_company_enters_at_its_predecessors_value():
    market = (
        focus_market().closes(DAY, M01=2000).add("listed", "2024-06-07", "N", shares=7000, base_price=500)
    )
    for code in ("M01", "M02"):
        market.add("delisted", "2024-06-05", code, successor="N", successor_lists_on="2024-06-07")
    # 1,080 x (2,000 + 1,000) over 7,000 x 500.
    assert coefficients(market, "2024-06-07")["N"] == "0.92571"


@pytest.mark.parametrize(
    ("universe", "coefficient"), [("topix-1000", "0.36"), ("reit", "0.36"), ("topix", None)]
)
def test_a_survivor_enters_only_from_topix_1000_or_the_reit_index(universe, coefficient):
    market = add_stock(focus_market(), "S", 1, shares=2000, universes=[universe])
    market.add("shares_changed", "2024-06-06", "S", cause="merger", change=1000, absorbed="M01")
    assert coefficients(market.add("delisted", DAY, "M01", successor="S"), DAY).get("S") == coefficient


def test_a_spun_off_company_does_not_enter():
    date = "2025-08-04"
    market = focus_market("2025-08-01").add("listed", date, "C", shares=100, base_price=200)
    assert selected(market.add("spun_off", date, "M01", child="C", ratio=1, child_price=200), date) == TWELVE


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"forecast": None}, "no candidate has a dividend forecast by 2024-06-03: import dividend_forecast"),
        ({"month": None}, "no candidate has a fiscal month: import"),
        ({"shares": None}, "there is no share count for A: import"),
        ({"close": None}, "there is no price by the base date for A: import their closes"),
    ],
)
def test_a_missing_input_is_named_with_its_mend(fields, cause):
    market = add_stock(TinyMarket().closes(START, Z=1), "A", **{"month": 3, **fields}).launch(FOCUS)
    market.rows = [row for row in market.rows if row.get("annual", 1) is not None]
    (fault,) = market.replay().faults
    assert cause in fault


def test_given_members_are_weighed_in_the_portfolios_of_their_months():
    market = add_reit(focus_market(members=TWELVE | {"FEB"}), "FEB", 2, shares=3000)
    assert [targets(market)[code] for code in ("FEB", "R03", "R12")] == ["0.0375", "0.0125", "0.05"]
    (fault,) = add_stock(focus_market(members=TWELVE | {"FEB"}), "FEB", 2).replay().faults
    assert "the fiscal year of FEB fits no portfolio: record fiscal_year_changed, or give factors" in fault


def test_given_members_need_forecasts_or_portfolio_weights():
    market = focus_market(members=TWELVE)
    market.rows = [row for row in market.rows if row["type"] != "dividend_forecast"]
    assert "no selected issue has a dividend forecast: import" in market.replay().faults[0]


def test_portfolio_weights_that_all_fall_on_empty_portfolios_are_an_error():
    market = add_reit(TinyMarket(), "R03", 3).launch(
        FOCUS, definition={"portfolio_weights": ["0.5", "0.5", 0, 0]}
    )
    assert "give no weight to any portfolio that has issues" in market.replay().stop().text


def test_a_stock_sized_only_by_a_weight_file_needs_its_listed_shares():
    market = add_stock(TinyMarket(), "A", 3, shares=None).add("weights_reported", START, weights={"A": 1})
    assert "there is no count of listed shares for A" in market.launch(FOCUS).replay().stop().text


def test_an_issue_without_a_forecast_or_a_fiscal_month_does_not_stop_a_review():
    market = focus_market().issue("N", 1000, universes=["topix-1000"], fiscal_month=3)
    found = groups(market.issue("X", universes=["topix-1000"]))
    assert (found["N"], found["X"]) == ("1D", "5")


def test_more_than_five_large_reits_leave_no_place_for_a_reserve():
    market = focus_market()
    for code in sorted(codes("Q", (1, 8))):
        add_reit(market, code, 3)
    # It yields the most, but is outside the top 80% by size.
    assert groups(add_reit(market, "TINY", 3, shares=1, forecast=99))["TINY"] == "5"


def test_an_ineligible_issue_takes_up_no_part_of_a_group():
    market = add_stock(focus_market(), "BIG", 3, shares=10**6, forecast=99)
    found = groups(market.add("special_alert_designated", START, "BIG"))
    assert [found[code] for code in sorted(codes("M", (1, 5)))] == ["1A", "1A", "1B", "1B", "1C"]


def test_five_are_taken_from_each_reit_portfolio():
    market = focus_market()
    for number in range(8):
        add_reit(add_reit(market, f"P{number}", 3), f"Q{number}", 12)
    taken = selected(market, START)
    assert [
        sum(code[0] == letter or code == first for code in taken)
        for letter, first in (("P", "R03"), ("Q", "R12"))
    ] == [5, 5]
