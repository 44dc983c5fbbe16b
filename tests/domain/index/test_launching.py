import pytest
from builders import START, TinyMarket, rounded
from selected_markets import HIGH_DIVIDEND, codes, high_dividend_market

DAY = "2024-06-04"


@pytest.mark.parametrize(("index", "level"), [("topix", "100.00"), ("topix-ex-financials", "1000.00")])
def test_an_index_starts_at_its_base_value(index, level):
    run = TinyMarket().issue("A", sector="3650").launch(index, level=None).replay()
    assert (run.levels(START), run.close(START).divisors[0]) == ((level,) * 3, 100_000)


def test_the_return_indices_may_start_at_a_level_of_their_own():
    run = TinyMarket().issue("A").launch(level=2000, total_return=3000).closes(DAY, A=1100).replay()
    assert run.levels(DAY) == ("2200.00", "3300.00", "3300.00")


def test_an_index_has_no_level_before_its_launch():
    run = TinyMarket().issue("A").closes(DAY, A=2000).launch(on=DAY).replay()
    assert (run.days[START].closes, run.level(DAY)) == ({}, "1000.00")


def test_holdings_start_an_index_on_codes_that_the_book_lacks():
    market = TinyMarket().closes(START, A=1000, B=500).launch("growth-core", holdings={"A": 3, "B": 2})
    run = market.add("split", DAY, "A", old=1, new=2).closes(DAY, A=550).replay()
    assert (run.shares(DAY), run.level(DAY)) == ({"A": 6, "B": 2}, "1075.00")


def test_holdings_follow_share_changes_and_entrants_join_to_their_scale():
    market = TinyMarket().issue("A").issue("B").issue("C", 50, universes=()).launch(holdings={"A": 10})
    market.add("shares_changed", DAY, "A", cause="merger", change=20).add("split", DAY, "B", old=1, new=2)
    run = market.add("membership_changed", DAY, universe="topix", add="C").replay()
    assert run.shares(DAY) == {"A": 12, "C": 5}


def test_members_replace_a_universes_own_list():
    market = TinyMarket().issue("A").issue("B").issue("C", universes=()).launch(members=["A", "C"])
    run = market.add("split", DAY, "B", old=1, new=2).add("split", DAY, "C", old=1, new=2).replay()
    assert run.shares(DAY) == {"A": 100, "C": 200}


def test_a_launch_with_members_only_weighs_them():
    market = high_dividend_market(members=[(31, 60)])
    run = market.add("shares_changed", "2024-05-10", "H60", cause="merger", change=900).replay()
    assert run.members("2024-05-10") == codes("H", (31, 60))
    # The other 29 make up 95%.
    assert rounded(run.shares("2024-05-10"), 2)["H60"] == "152.63"


def test_a_bare_launch_selects_at_once_and_skips_a_review_under_way():
    market = high_dividend_market(members=None, start="06-03")
    run = market.closes(DAY, dict.fromkeys(codes("H", (1, 59)), 1000), H60=1).replay("2024-06-28")
    assert run.members(START) == run.members("2024-06-28") == codes("H", (1, 40))
    assert (run.days["2024-06-28"].reviews, run.warnings) == ({}, [])


def test_a_launch_with_members_takes_part_in_a_review_already_under_way():
    market = high_dividend_market(members=[(11, 60)], on=START).closes("2024-05-31", H01=1000)
    assert market.replay("2024-06-28").members("2024-06-28") == codes("H", (11, 50))


@pytest.mark.parametrize(
    ("market", "cause"),
    [
        (TinyMarket().issue("A", universes=()).launch(), "topix has no members for it that day: import"),
        (TinyMarket().issue("A").issue("B", close=None).launch(), "there is no price by that close for B"),
        (TinyMarket().issue("A").issue("B", None).launch(), "there is no share count for B: import"),
        (TinyMarket().issue("A", ffw=0).launch(), "none of its constituents has index shares"),
        (TinyMarket().issue("A").launch(members="Z"), "its members Z are not listed that day"),
        (TinyMarket().issue("A").launch(holdings={"Z": 1}), "there is no price by that close for Z"),
        (TinyMarket().issue("A").launch(HIGH_DIVIDEND, members="Z"), "its members Z are not listed that day"),
        (TinyMarket().issue("A").launch(HIGH_DIVIDEND), "topix-100 has no eligible issue on 2024-06-03"),
    ],
)
def test_a_launch_that_lacks_an_input_names_it(market, cause):
    run = market.replay(DAY)
    (fault,) = run.faults
    assert f"cannot start on 2024-06-03: {cause}" in fault
    assert (run.stop().text, run.days[DAY].closes) == (fault, {})


def test_a_review_under_way_is_skipped_if_the_book_begins_after_its_base_date():
    run = high_dividend_market(members=[(11, 60)], start="06-03").replay("2024-06-28")
    assert run.members("2024-06-28") == codes("H", (11, 60))
    assert run.warnings == [
        "the review of high-dividend-40 effective 2024-06-28 is skipped: "
        "there are no prices by its base date, 2024-05-31"
    ]


def test_the_scale_of_holdings_is_by_value_over_the_issues_whose_float_shares_are_known():
    market = TinyMarket().issue("A").issue("B", close=500).issue("C", 50, universes=()).closes(START, X=700)
    market.launch(holdings={"A": 10, "B": 40, "X": 9}).add(
        "membership_changed", DAY, universe="topix", add="C"
    )
    # The holdings of A and B are 30,000 of their 150,000 yen.
    assert market.replay().shares(DAY)["C"] == 10


def test_a_holding_with_listed_shares_and_no_float_follows_its_listed_shares():
    market = TinyMarket().closes(START, A=1000).add("figures_reported", START, "A", shares=100)
    market.launch(holdings={"A": 10}).add("figures_reported", DAY, "A", shares=200)
    assert market.replay().shares(DAY) == {"A": 20}


def test_a_list_recorded_for_the_launch_date_prevails_over_members():
    market = (
        TinyMarket().issue("A").issue("B").launch(HIGH_DIVIDEND, members=["A"], definition={"cap": "none"})
    )
    assert market.add("review_decided", START, index=HIGH_DIVIDEND, members=["B"]).replay().members(
        START
    ) == {"B"}


@pytest.mark.parametrize(("members", "dividend"), [([(1, 40)], 70), (None, 99)])
def test_a_dividend_override_is_used_up_only_by_a_launch_that_selects(members, dividend):
    market = high_dividend_market(members=members).add("dividend_overridden", "2024-05-01", "H01", annual=70)
    assert market.replay("2024-06-28").review("2024-06-28").candidates["H01"].dividend == dividend
