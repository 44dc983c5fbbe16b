from decimal import Decimal

import pytest
from builders import START, TinyMarket, rounded, two_issues
from selected_markets import HIGH_DIVIDEND, TOP20, codes, high_dividend_market, standard_market

DAY, BASE, EFFECTIVE = "2024-06-04", "2024-05-31", "2024-06-28"
LIST = codes("H", (31, 60))


def decided(market, members=LIST, date=EFFECTIVE, index=HIGH_DIVIDEND, **fields):
    return market.add("review_decided", date, index=index, members=members, **fields)


def test_without_a_record_a_review_is_provisional():
    review = high_dividend_market(members=[(21, 60)]).replay(EFFECTIVE).review(EFFECTIVE)
    assert (review.status, set(review.members)) == ("provisional", codes("H", (1, 10), (21, 50)))
    assert review.turnover == Decimal("0.25")
    assert review.notes == ("there are no prices for 2024-05-31, so earlier ones stand in for them",)


def test_an_official_list_prevails_and_the_rules_verdicts_stand_beside_it():
    market = decided(decided(high_dividend_market()), codes("H", (1, 30)), computed=True, id="ours")
    run = market.replay()
    review = run.review(EFFECTIVE)
    assert (review.status, run.members(EFFECTIVE)) == ("official", LIST)
    assert {code for code, verdict in review.verdicts.items() if verdict.selected} == codes("H", (1, 40))


def test_a_recorded_factor_is_used_as_it_stands():
    run = decided(high_dividend_market(), factors={"H60": "0.25"}, computed=True).replay()
    shares = run.shares(EFFECTIVE)
    assert (run.review(EFFECTIVE).status, shares["H60"], shares["H59"]) == ("computed", 25, 100)


def test_a_list_earlier_in_the_month_is_that_months_review():
    run = decided(high_dividend_market(), date="2024-06-22").replay("2024-07-01")
    assert run.members("2024-06-21") != run.members("2024-06-24") == run.members("2024-07-01") == LIST


def test_a_list_outside_the_calendar_is_weighed_on_the_previous_close():
    market = high_dividend_market().closes("2024-05-14", H60=2900).closes("2024-05-15", H60=9000)
    run = decided(market, date="2024-05-15").replay()
    # 29 x 100,000 yen make up 95%, so H60 is cut from 290,000 yen to a 19th of 2,900,000.
    assert rounded(run.factors("2024-05-15"))["H60"] == "0.526316"


def test_a_listed_issue_that_was_no_candidate_is_weighed_on_the_base_date_too():
    market = high_dividend_market().issue("X", 300, universes=()).closes(DAY, X=5000)
    market.add("split", DAY, "X", old=1, new=2).add("float_changed", DAY, "X", ffw="0.5")
    # 30 x 100,000 yen make up 95%, so X is cut from 300,000 yen to a 19th of 3,000,000.
    assert rounded(decided(market, LIST | {"X"}).replay().factors(EFFECTIVE))["X"] == "0.526316"


def test_an_averages_official_entrant_is_weighed_on_the_weighting_date():
    market = standard_market().issue("X", close=500, universes=()).closes("2024-09-02", X=4000)
    run = decided(market, codes("S", (1, 19)) | {"X"}, "2024-10-31", TOP20).replay()
    assert run.factors("2024-10-31")["X"] == 2


def test_missing_inputs_stop_the_levels_before_the_effective_date():
    market = high_dividend_market()
    market.rows = [row for row in market.rows if row["type"] != "dividend_declared"]
    run = market.replay("2024-07-01")
    assert max(date for date, day in run.days.items() if day.closes) == "2024-06-27"
    assert (
        "no candidate has a dividend with an ex-date from 2023-04-01 to 2024-03-31: import" in run.stop().text
    )
    review = decided(market).replay().review(EFFECTIVE)
    assert (set(review.members), review.verdicts) == (LIST, {})


def test_a_universe_has_no_review_to_decide():
    (fault,) = decided(two_issues(), "A", DAY, "topix").replay().faults
    assert fault.startswith("topix has no periodic review")


def override(market, date, index="topix", **fields):
    return market.add("constituents_overridden", date, index=index, **fields)


def test_an_override_of_a_universe_holds_until_the_issues_standing_changes():
    market = override(two_issues().issue("C", universes=()), DAY, add="C", remove="A")
    for code in "AC":
        market.add("split", "2024-06-05", code, old=1, new=2)
    market.add("membership_changed", "2024-06-06", universe="topix", remove="A")
    market.add("membership_changed", "2024-06-07", universe="topix", add="A")
    run = market.add("delisted", "2024-06-07", "C").replay()
    assert (run.shares("2024-06-05"), run.members("2024-06-07")) == ({"B": 100, "C": 200}, {"A", "B"})


def test_an_override_follows_that_days_review():
    run = override(high_dividend_market(), EFFECTIVE, HIGH_DIVIDEND, add="H60", remove="H01").replay()
    assert run.shares(EFFECTIVE) == dict.fromkeys(codes("H", (2, 40), 60), 100)


def test_an_issue_added_to_an_average_weighs_five_percent():
    market = standard_market(members=[(1, 19)]).closes("2024-08-02", S30=250)
    assert override(market, "2024-08-05", TOP20, add="S30").replay().factors("2024-08-05")["S30"] == 4


def test_a_revised_factor_moves_the_divisor_and_holds_until_the_next_review():
    market = high_dividend_market().add(
        "factor_revised", "2024-06-01", "H01", index=HIGH_DIVIDEND, factor="0.5"
    )
    run = market.replay(EFFECTIVE)
    assert [run.shares(date)["H01"] for date in (BASE, START, EFFECTIVE)] == [100, 50, 100]
    assert (run.close(START).divisors[0], run.level(START)) == (3_950_000, "1000.00")


@pytest.mark.parametrize(
    ("kind", "date", "fields", "warning"),
    [
        (
            "factor_revised",
            DAY,
            {"code": "C", "factor": 2},
            "the factor of C is not revised: it is not in topix",
        ),
        ("constituents_overridden", DAY, {"add": "C"}, "C is not added to topix: it is not listed"),
        ("constituents_overridden", START, {"remove": "A"}, "does nothing: topix starts at the close"),
    ],
)
def test_a_decision_that_does_nothing_gets_a_warning(kind, date, fields, warning):
    run = two_issues().add(kind, date, index="topix", **fields).replay(DAY)
    assert [warning in text for text in run.warnings] == [True]
    assert run.shares(DAY) == {"A": 100, "B": 100}


def test_a_factor_cannot_be_revised_on_holdings_of_unknown_scale():
    market = TinyMarket().closes(START, A=1000).launch(holdings={"A": 3})
    run = market.add("factor_revised", DAY, "A", index="topix", factor="0.5").replay()
    assert run.shares(DAY) == {"A": 3}
    assert run.warnings == ["the factor of A is not revised: topix holds it to an unknown scale"]


@pytest.mark.parametrize(
    ("factors", "cause"),
    [
        (None, "there is no price by the base date for X"),
        ({"X": 1}, "there is no price or share count for X"),
    ],
)
def test_a_list_that_names_an_issue_without_a_price_stops_the_index(factors, cause):
    market = decided(high_dividend_market().issue("X", close=None, universes=()), "X", factors=factors)
    assert cause in market.replay().stop().text


@pytest.mark.parametrize("step", [1, -1])
def test_of_two_lists_for_one_day_the_order_of_recording_plays_no_part(step):
    market = TinyMarket().issue("A").issue("B").launch(HIGH_DIVIDEND, members="A", definition={"cap": "none"})
    for name, code in [(None, "A"), ("second", "B")][::step]:
        decided(market, code, DAY, id=name)
    assert market.replay().members(DAY) == {"B"}


def test_a_list_in_an_earlier_month_leaves_the_coming_review_in_place():
    market = decided(standard_market(), codes("S", (11, 30)), "2024-09-02", TOP20)
    run = market.replay("2024-10-31")
    assert (run.members("2024-09-02"), run.members("2024-10-31")) == (
        codes("S", (11, 30)),
        codes("S", (1, 2), (11, 28)),
    )


def test_an_override_in_the_month_of_a_review_does_not_bring_it_forward():
    run = override(high_dividend_market(members=[(21, 60)]), DAY, HIGH_DIVIDEND, remove="H60").replay()
    assert run.members(DAY) == codes("H", (21, 59))


def test_an_early_list_is_effective_on_its_own_day():
    dates = decided(high_dividend_market(), date=DAY).replay().review(DAY).dates
    assert (str(dates.base), str(dates.effective)) == (BASE, DAY)


def test_only_a_provisional_review_warns_of_its_base_dates_missing_prices():
    assert decided(high_dividend_market()).replay().warnings == []
    (warning,) = high_dividend_market().replay(EFFECTIVE).warnings
    assert "there are no prices for 2024-05-31" in warning


def test_an_issue_added_to_a_small_average_still_weighs_five_percent():
    market = TinyMarket().closes(START, A=1000).issue("C", close=250).launch(TOP20, holdings={"A": 19})
    assert override(market, DAY, TOP20, add="C").replay().shares(DAY) == {"A": 19, "C": 4}


def test_an_issue_added_to_holdings_of_unknown_scale_weighs_as_much_as_the_average():
    market = TinyMarket().closes(START, A=1000, B=1000).issue("C", close=250, universes=())
    assert override(market.launch(holdings={"A": 3, "B": 1}), DAY, add="C").replay().shares(DAY)["C"] == 8


def test_an_added_issue_enters_at_factor_one_and_a_constituent_keeps_its_own():
    market = (
        two_issues().issue("C", 30, universes=()).add("factor_revised", DAY, "A", index="topix", factor="0.5")
    )
    run = override(market, "2024-06-05", add=["A", "C"]).replay()
    assert run.shares("2024-06-05") == {"A": 50, "B": 100, "C": 30}


@pytest.mark.parametrize(("index", "shares"), [("topix", 5), (TOP20, Decimal("0.5"))])
def test_a_revised_factor_is_to_the_scale_of_the_holdings(index, shares):
    market = TinyMarket().issue("A").launch(index, holdings={"A": 10})
    assert market.add("factor_revised", DAY, "A", index=index, factor="0.5").replay().shares(DAY) == {
        "A": shares
    }


def test_a_factor_cannot_be_revised_on_an_issue_without_shares():
    market = TinyMarket().issue("A").closes(START, X=1000).launch(holdings={"A": 10, "X": 3})
    run = market.add("factor_revised", DAY, "X", index="topix", factor="0.5").replay()
    assert (run.shares(DAY)["X"], len(run.warnings)) == (3, 1)


def test_a_review_ends_the_scale_of_the_holdings():
    market = TinyMarket().issue("A").launch(HIGH_DIVIDEND, holdings={"A": 10}, definition={"cap": "none"})
    decided(market, "A", DAY).add("factor_revised", "2024-06-05", "A", index=HIGH_DIVIDEND, factor="0.5")
    assert market.replay().shares("2024-06-05") == {"A": 50}


def test_a_review_values_the_index_before_at_the_previous_prices_and_after_at_its_factors():
    market = TinyMarket().issue("A", 30).issue("B", close=500)
    market.launch(HIGH_DIVIDEND, members=["A", "B"], definition={"cap": "none"}).add(
        "split", DAY, "A", old=1, new=2
    )
    review = decided(market, ["A", "B"], DAY, factors={"A": 1, "B": "0.2"}).replay().review(DAY)
    assert (review.before, review.after) == ({"A": 30_000, "B": 50_000}, {"A": 30_000, "B": 10_000})
    # A goes from three eighths to three quarters.
    assert review.turnover == Decimal("0.375")


def test_a_recorded_factor_for_an_issue_without_shares_stops_the_index():
    market = (
        two_issues()
        .issue("X", None, universes=())
        .launch(HIGH_DIVIDEND, members="A", definition={"cap": "none"})
    )
    run = decided(market, "X", DAY, factors={"X": 1}).replay()
    assert "there is no price or share count for X" in run.stop(HIGH_DIVIDEND).text


def test_a_decision_touches_only_its_own_index():
    run = override(two_issues().launch("topix-ex-financials"), DAY, remove="A").replay()
    assert (run.members(DAY, "topix"), run.members(DAY, "topix-ex-financials")) == ({"B"}, {"A", "B"})


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    ("kind", "first", "second", "shares"),
    [
        (
            "rules_changed",
            {"parameters": {"float_factors": []}},
            {"parameters": {"float_factors": ["ffw"]}},
            50,
        ),
        ("factor_revised", {"code": "A", "factor": 2}, {"code": "A", "factor": 3}, 150),
    ],
)
def test_decisions_of_one_date_apply_in_order_of_id(kind, first, second, shares, step):
    market = TinyMarket().issue("A", ffw="0.5").launch()
    for name, fields in [(None, first), ("second", second)][::step]:
        market.add(kind, DAY, index="topix", id=name, **fields)
    assert market.replay().shares(DAY) == {"A": shares}


@pytest.mark.parametrize(("date", "warnings"), [("2024-05-31", 1), (START, 0)])
def test_a_list_before_the_launch_date_gets_a_warning(date, warnings):
    market = TinyMarket().issue("A").launch(HIGH_DIVIDEND, members="A", definition={"cap": "none"})
    assert len(decided(market, "A", date).replay().warnings) == warnings


def test_a_close_has_the_turnover_of_its_review_but_not_of_a_launch():
    market = two_issues().launch(HIGH_DIVIDEND, members="A", definition={"cap": "none"})
    run = decided(market, ["A", "B"], DAY).replay()
    assert [run.close(date, HIGH_DIVIDEND).turnover for date in (START, DAY)] == [None, Decimal("0.5")]


def test_an_averages_list_outside_the_calendar_keeps_its_constituents_factors():
    market = standard_market().closes("2024-08-02", S01=2900, S30=250)
    factors = decided(market, codes("S", (1, 19), 30), "2024-08-05", TOP20).replay().factors("2024-08-05")
    # The 19 that stay are worth 20,900 yen and 95%, so S30 gets 1,100 yen.
    assert (factors["S01"], factors["S30"]) == (1, Decimal("4.4"))


def test_a_computed_list_does_nothing_to_a_universe():
    assert decided(two_issues(), "A", DAY, "topix", computed=True).replay().members(DAY) == {"A", "B"}


def test_a_review_on_its_base_dates_own_prices_gives_no_warning():
    closes = dict.fromkeys(codes("H", (1, 60)), 1000)
    assert high_dividend_market().closes(BASE, closes).replay(EFFECTIVE).warnings == []


def test_an_averages_review_values_it_at_factor_times_price():
    market = TinyMarket().issue("A").issue("B", close=500).launch(TOP20, holdings={"A": 1})
    review = decided(market, ["A", "B"], DAY, TOP20, factors={"A": 1, "B": 6}).replay().review(DAY)
    assert (review.after, review.turnover) == ({"A": 1000, "B": 3000}, Decimal("0.75"))
