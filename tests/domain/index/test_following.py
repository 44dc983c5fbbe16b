"""Between reviews, where an index holds issues on terms of its own."""

import pytest
from builders import START, TinyMarket, rounded, two_issues
from selected_markets import HIGH_DIVIDEND, standard_market

DAY, NEXT = "2024-06-04", "2024-06-05"


def test_an_index_may_track_several_universes():
    market = TinyMarket().issue("A").issue("R", universes=["reit"]).issue("G", universes=["growth"])
    market.launch("mine", definition={"universe": ["topix", "reit"]})
    assert market.replay().members(START) == {"A", "R"}


def test_a_holding_outside_the_universe_passes_its_value_to_its_new_company():
    market = TinyMarket().closes(START, A=1000, B=1000).launch(holdings={"A": 3, "B": 1})
    market.add("delisted", DAY, "A", successor="N", successor_lists_on=DAY).add(
        "listed", DAY, "N", base_price=500
    )
    assert market.add("split", "2024-06-05", "N", old=1, new=2).replay().shares("2024-06-05") == {
        "N": 12,
        "B": 1,
    }


def test_a_holding_outside_the_universe_leaves_after_a_designation():
    market = TinyMarket().closes(START, A=1000, B=1000).launch(holdings={"A": 3, "B": 1})
    assert market.add("delisting_designated", DAY, "A").replay("2024-06-10").members("2024-06-10") == {"B"}


def test_an_equal_weighted_index_takes_a_child_as_the_parents_holders_do():
    date, definition = "2025-08-04", {"weighting": "equal", "review_months": [], "spin_offs": True}
    market = TinyMarket("2025-08-01").issue("A").launch("mine", definition=definition)
    market.add("listed", date, "C", shares=9).add(
        "spun_off", date, "A", child="C", ratio="0.5", child_price=400
    )
    shares = market.replay().shares(date)
    assert shares["C"] * 2 == shares["A"]


def test_an_issue_added_to_an_equal_weighted_index_weighs_as_much_as_the_average():
    market = TinyMarket().issue("A").issue("B").issue("C", close=500, universes=()).closes(DAY, A=3000)
    market.launch("mine", definition={"weighting": "equal", "review_months": []})
    shares = (
        market.add("constituents_overridden", "2024-06-05", index="mine", add="C")
        .replay()
        .shares("2024-06-05")
    )
    assert shares["C"] == 4 * shares["B"]


def test_a_successor_without_a_price_cannot_enter_an_average():
    market = standard_market().add(
        "delisted", "2024-08-02", "S01", successor="N", successor_lists_on="2024-08-02"
    )
    run = market.add("listed", "2024-08-02", "N", shares=9).replay()
    assert len(run.members("2024-08-02")) == 19
    assert run.warnings[0].startswith("N does not enter standard-top20: it has no price")


def test_coefficients_from_holdings_are_to_any_scale_and_so_not_limited():
    market = TinyMarket().issue("A").launch("dividend-focus-100", holdings={"A": 5000})
    run = market.add("shares_changed", DAY, "A", cause="merger", change=200).replay()
    assert rounded(run.shares(DAY)) == {"A": "5000"}


def high_dividend_from_weights():
    market = (
        TinyMarket().closes(START, A=1000, B=1000).add("weights_reported", START, weights={"A": 1, "B": 1})
    )
    return market.launch(HIGH_DIVIDEND, members=["A", "B"], definition={"cap": "none"})


def test_implied_shares_are_stripped_of_the_factors_that_an_index_leaves_out():
    shares = (
        high_dividend_from_weights()
        .add("float_changed", START, "A", transition="0.25")
        .replay()
        .shares(START)
    )
    assert shares["A"] == 4 * shares["B"]


def test_a_constituent_that_drops_out_of_the_weight_file_keeps_its_index_shares():
    market = high_dividend_from_weights().add("weights_reported", DAY, weights={"B": 1})
    run = market.add("split", "2024-06-05", "A", old=1, new=2).replay()
    assert run.shares(DAY)["A"] == run.shares(START)["A"] == run.shares("2024-06-05")["A"] / 2


def test_a_weight_file_ends_a_universes_overrides():
    market = two_issues().add("constituents_overridden", DAY, index="topix", remove="A")
    run = market.add("weights_reported", "2024-06-05", weights={"A": 1, "B": 1}).replay()
    assert (run.members(DAY), run.members("2024-06-05")) == ({"B"}, {"A", "B"})


def test_a_weight_file_leaves_the_overrides_of_other_universes():
    market = TinyMarket().issue("A").issue("G", universes=["growth"]).launch("growth", members=["A", "G"])
    assert market.add("weights_reported", DAY, weights={"A": 1}).replay().members(DAY) == {"A", "G"}


def test_a_constituent_whose_shares_become_unknown_still_splits_that_morning():
    market = TinyMarket().closes(START, A=1000).add("weights_reported", START, weights={"A": 1})
    market.issue("G", universes=["growth"]).launch("growth").add("split", DAY, "G", old=2, new=3)
    assert market.add("membership_changed", DAY, universe="topix", add="G").replay().shares(DAY) == {"G": 150}


def test_an_entrant_to_holdings_of_unknown_scale_waits_with_a_warning():
    run = TinyMarket().closes(START, A=1000, C=1000).launch(holdings={"A": 3}).issue("C", on=DAY).replay()
    assert (run.shares(DAY), run.warnings[0][:24]) == ({"A": 3}, "C cannot enter topix yet")


@pytest.mark.parametrize(("listed", "held"), [(9, 9), (None, 50)])
def test_the_child_of_an_overridden_issue_enters_with_its_own_shares_else_by_the_ratio(listed, held):
    date = "2025-08-04"
    market = TinyMarket("2025-08-01").issue("A").issue("P", universes=()).launch(members=["A", "P"])
    market.add("spun_off", date, "P", child="C", ratio="0.5", child_price=400)
    assert market.add("listed", date, "C", shares=listed).replay().shares(date)["C"] == held


def test_the_child_of_an_issue_that_is_not_held_does_not_enter():
    date = "2025-08-04"
    market = TinyMarket("2025-08-01").issue("A").issue("B").issue("P", universes=()).launch(members=["A"])
    market.add("spun_off", date, "P", child="C", ratio="0.5", child_price=400)
    assert market.add("listed", date, "C", shares=9).replay().members(date) == {"A"}


def test_a_removal_from_the_universe_ends_an_override_that_held_the_issue():
    market = TinyMarket().issue("A").issue("C", universes=()).launch(members=["A", "C"])
    assert market.add("membership_changed", DAY, universe="topix", remove="C").replay().members(DAY) == {"A"}


def test_an_override_lapses_when_the_issues_sector_changes():
    market = (
        TinyMarket().issue("A").issue("B", sector="7050").launch("topix-ex-financials", members=["A", "B"])
    )
    run = (
        market.add("sector_changed", DAY, "B", sector="3650")
        .add("sector_changed", NEXT, "B", sector="7050")
        .replay()
    )
    assert (run.members(DAY), run.members(NEXT)) == ({"A", "B"}, {"A"})


def succeeded(**listing):
    market = two_issues().launch(HIGH_DIVIDEND, members=["A", "B"], definition={"cap": "none"})
    return market.add("delisted", DAY, "A", successor="N", successor_lists_on=DAY).add(
        "listed", DAY, "N", **listing
    )


def test_a_new_company_without_shares_enters_at_its_predecessors_value():
    assert succeeded(base_price=500).replay().shares(DAY, HIGH_DIVIDEND) == {"N": 200, "B": 100}


def test_a_new_company_without_shares_or_price_enters_once_it_has_them():
    run = succeeded().closes(DAY, N=500).add("figures_reported", NEXT, "N", shares=7).replay()
    assert (run.members(DAY, HIGH_DIVIDEND), run.shares(NEXT, HIGH_DIVIDEND)["N"]) == ({"B"}, 7)


def test_a_survivor_that_is_delisted_the_same_day_does_not_enter():
    market = two_issues().issue("S", universes=()).launch("growth-core", holdings={"A": 1, "B": 1})
    run = market.add("delisted", DAY, "A", successor="S").add("delisted", DAY, "S").replay()
    assert run.members(DAY, "growth-core") == {"B"}


def test_a_change_of_universe_swaps_the_issues_and_keeps_the_factors_of_those_that_stay():
    market = (
        TinyMarket().issue("A", universes=["topix", "growth"]).issue("B").issue("G", universes=["growth"])
    )
    market.launch().add("factor_revised", DAY, "A", index="topix", factor="0.5")
    run = market.add("rules_changed", NEXT, index="topix", parameters={"universe": "growth"}).replay()
    assert (run.shares(NEXT), run.level(NEXT)) == ({"A": 50, "G": 100}, "1000.00")


def test_an_index_that_turns_to_tracking_starts_afresh_from_its_universe():
    market = (
        TinyMarket()
        .issue("A")
        .issue("B", 300)
        .launch("mine", definition={"weighting": "equal", "review_months": []})
    )
    parameters = {"weighting": "float_value", "review_months": "none"}
    assert market.add("rules_changed", DAY, index="mine", parameters=parameters).replay().shares(DAY) == {
        "A": 100,
        "B": 300,
    }


@pytest.mark.parametrize(
    ("rules", "kind", "fields"),
    [
        ({"sectors": ["3650"]}, "sector_changed", {"sector": "7050"}),
        ({"exclude_sectors": ["7050"]}, "sector_changed", {"sector": "7050"}),
        (
            {"exclude_holding_companies": True},
            "holding_status_changed",
            {"holding_company": True, "adjust_on": DAY},
        ),
    ],
)
def test_each_filter_alone_drops_an_issue_that_stops_passing_it(rules, kind, fields):
    market = TinyMarket().issue("A", sector="3650").issue("B", sector="3650").launch("mine", definition=rules)
    assert market.add(kind, DAY, "B", **fields).replay().members(DAY) == {"A"}


def test_review_months_alone_keep_a_joiner_out_until_the_review():
    market = TinyMarket().issue("A").launch("mine", definition={"review_months": [7]})
    assert market.issue("B", on=DAY, base_price=1000).replay().members(DAY) == {"A"}


def test_a_factor_of_zero_is_not_divided_out_of_implied_shares():
    shares = (
        high_dividend_from_weights().add("float_changed", START, "A", transition=0).replay().shares(START)
    )
    assert shares["A"] == shares["B"]
