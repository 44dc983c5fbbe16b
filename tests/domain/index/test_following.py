"""Between reviews, where an index holds issues on terms of its own."""

from builders import START, TinyMarket, rounded, two_issues
from selected_markets import HIGH_DIVIDEND, standard_market

DAY = "2024-06-04"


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
