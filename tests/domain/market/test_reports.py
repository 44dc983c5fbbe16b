import pytest
from builders import START, TinyMarket, rounded, two_issues

DAY, NEXT = "2024-06-04", "2024-06-05"


def from_weights(**fields):
    """A weighs 75% and B 25% of a nominal 10^15 yen."""
    market = TinyMarket().closes(START, A=1000, B=500).launch()
    return market.add("weights_reported", START, **{"weights": {"A": 75, "B": 25}, **fields})


def billions(shares):
    return rounded({code: count / 10**9 for code, count in shares.items()})


def test_weights_alone_start_an_index():
    run = from_weights().closes(DAY, A=1100, B=450).replay()
    assert (billions(run.shares(START)), run.level(DAY)) == ({"A": "750", "B": "500"}, "1050.00")


def test_the_next_file_rebases_without_a_jump_and_implies_who_joined_and_left():
    market = from_weights().closes(DAY, A=1200, C=100).add("weights_reported", DAY, weights={"A": 1, "C": 1})
    run = market.closes(NEXT, B=1, C=120).replay()
    assert (run.level(DAY), run.level(NEXT)) == ("1150.00", "1265.00")
    assert (run.members(DAY), round(run.close(DAY).market_value)) == ({"A", "C"}, 115 * 10**13)


def test_weights_are_scaled_to_the_market_value_that_the_book_knows():
    run = two_issues().add("weights_reported", DAY, weights={"A": 3, "B": 1}).replay()
    assert run.shares(DAY) == {"A": 150, "B": 50}


def test_with_some_shares_unknown_the_known_ones_give_the_scale():
    market = TinyMarket().issue("A", 150).issue("B", None).launch()
    assert market.add("weights_reported", START, weights={"A": 3, "B": 1}).replay().shares(START)["B"] == 50


def test_an_unpriced_issue_is_left_out_with_its_weight_in_a_warning():
    run = from_weights(weights={"A": 75, "B": 20, "C": 5}).replay(DAY)
    assert run.members(DAY) == {"A", "B"}
    assert run.warnings == ["1 issues with 5.0000% of TOPIX's weight have no price and are left out: C"]


def test_a_split_moves_implied_shares():
    run = from_weights().add("split", DAY, "A", old=2, new=3).replay()
    assert (billions(run.shares(DAY))["A"], run.level(DAY)) == ("1125", "1000.00")


def test_changes_move_implied_shares_pro_rata_where_listed_shares_are_known():
    market = from_weights().add("listed", START, "A", shares=100, ffw="0.5")
    for code in "AB":
        market.add("shares_changed", DAY, code, cause="merger", change=20)
        market.add("float_changed", NEXT, code, ffw="0.25")
    run = market.replay()
    # A's 50 shares give the scale.
    assert [rounded(run.shares(date), 2) for date in (DAY, NEXT)] == [
        {"A": n, "B": "33.33"} for n in ("60", "30")
    ]
    assert [text.split(":")[0] for text in run.warnings] == [
        "the merger of B is not applied",
        "the float change of B is not applied",
    ]


def test_a_new_company_takes_over_its_predecessors_implied_value():
    market = from_weights().add("listed", NEXT, "N", shares=7, base_price=2000)
    for code in "AB":
        market.add("delisted", DAY, code, successor="N", successor_lists_on=NEXT)
    assert billions(market.replay().shares(NEXT)) == {"N": "500"}


def test_a_child_gets_its_ratio_of_the_parents_implied_shares():
    start, ex = "2025-09-26", "2025-09-29"
    market = TinyMarket(start).closes(start, A=1000).add("weights_reported", start, weights={"A": 1}).launch()
    market.add("spun_off", ex, "A", child="C", ratio="0.5", child_price=400).add("listed", ex, "C", shares=7)
    assert billions(market.replay().shares(ex)) == {"A": "1000", "C": "500"}


def test_a_files_sectors_and_size_classes_feed_the_other_indices():
    market = from_weights(sectors={"A": "7050", "B": "3650"}, size_classes={"A": "large70", "B": "mid400"})
    market.add("weights_reported", DAY, weights={"A": 1, "B": 1}, size_classes={"A": "none", "B": "core30"})
    run = market.launch("topix-100").launch("topix-ex-financials").replay()
    assert [run.members(date, "topix-100") for date in (START, DAY)] == [{"A"}, {"B"}]
    assert (run.members(DAY, "topix-ex-financials"), run.members(DAY, "topix")) == ({"B"}, {"A", "B"})


def test_lists_of_issues_imply_transfers_sector_changes_and_delistings():
    market = TinyMarket().add("issues_reported", START, markets=dict.fromkeys("ABCD", "growth"))
    for code in "ABCD":
        market.add("listed", DAY, code, shares=100).closes(DAY, {code: 1000})
    market.launch("growth", on=DAY)
    market.add("issues_reported", NEXT, markets={"A": "standard", "B": "growth"}, sectors={"B": "7050"})
    markets = {"A": "standard", "B": "growth", "C": "growth"}
    run = market.add("issues_reported", "2024-06-06", markets=markets, complete=True).replay()
    assert [run.members(date) for date in (DAY, NEXT, "2024-06-06")] == [set("ABCD"), set("BCD"), set("BC")]
    assert (run.state.market.universes["standard"], run.state.market.issues["B"].sector) == ({"A"}, "7050")


def test_a_lists_size_classes_set_the_topix_family():
    market = two_issues().launch("topix-100", on=DAY)
    markets = dict.fromkeys("AB", "prime")
    market.add("issues_reported", DAY, markets=markets, size_classes={"A": "core30", "B": "large70"})
    run = market.add("issues_reported", NEXT, markets=markets, size_classes={"B": "none"}).replay()
    assert [run.members(date, "topix-100") for date in (DAY, NEXT)] == [{"A", "B"}, {"A"}]
    assert run.members(NEXT, "topix") == {"A"}


def test_real_share_counts_do_not_mix_with_a_nominal_topix():
    run = from_weights().issue("C", on=DAY, base_price=1000).replay()
    assert (run.members(DAY), len(run.warnings)) == ({"A", "B"}, 1)


def test_weights_on_a_day_without_closes_name_the_day_whose_prices_size_them():
    run = two_issues().add("weights_reported", NEXT, weights={"A": 3, "B": 1}).replay()
    assert run.warnings == [
        f"the weights of {NEXT} are turned into index shares at the prices of {START}: "
        f"import the closes of {NEXT}"
    ]


@pytest.mark.parametrize(("base_price", "warning"), [(500, "at base prices"), (None, "have no price")])
def test_weights_before_any_close_get_one_warning(base_price, warning):
    market = TinyMarket().issue("A", close=None, base_price=base_price)
    (text,) = market.add("weights_reported", START, weights={"A": 1}).replay().warnings
    assert warning in text


def test_weights_on_a_halted_day_rightly_take_the_prices_that_carry():
    run = two_issues("2020-09-30").add("weights_reported", "2020-10-01", weights={"A": 3, "B": 1}).replay()
    assert (run.shares("2020-10-01"), run.warnings) == ({"A": 150, "B": 50}, [])


def test_the_running_value_gives_the_scale_even_when_the_members_change():
    market = two_issues().closes(DAY, C=1000).add("weights_reported", DAY, weights={"A": 3, "C": 1})
    assert market.replay().shares(DAY) == {"A": 150, "C": 50}


def test_a_member_that_the_last_file_could_not_size_does_not_change_the_scale():
    market = from_weights(weights={"A": 75, "B": 20, "C": 5}).closes(DAY, C=100)
    run = market.add("weights_reported", DAY, weights={"A": 1, "C": 1}).replay()
    assert round(run.close(DAY).market_value) == 95 * 10**13


def test_weights_imply_shares_at_unshocked_prices():
    market = two_issues().add("prices_shocked", DAY, "A", factor="0.5").closes(DAY, B=1000)
    assert market.add("weights_reported", DAY, weights={"A": 3, "B": 1}).replay().shares(DAY) == {
        "A": 150,
        "B": 50,
    }


def test_an_issue_that_drops_out_of_the_file_goes_back_to_its_own_shares():
    market = TinyMarket().issue("A", universes=["topix", "standard"]).issue("B").launch("standard")
    market.add("weights_reported", DAY, weights={"A": 3, "B": 1}).add(
        "weights_reported", NEXT, weights={"B": 1}
    )
    run = market.replay()
    assert [run.shares(date)["A"] for date in (DAY, NEXT)] == [150, 100]


def test_a_code_that_a_file_lists_again_keeps_that_days_close():
    market = two_issues().add("delisted", DAY, "A").closes(NEXT, A=250)
    run = market.add("weights_reported", NEXT, weights={"A": 1, "B": 1}).replay()
    assert run.shares(NEXT) == {"A": 200, "B": 50}


def test_a_weighted_issue_of_no_size_class_has_not_left_topix():
    follower = {"weighting": "equal", "review_months": [], "follows": ["topix"]}
    market = two_issues().launch("mine", definition=follower)
    market.add("weights_reported", DAY, weights={"A": 1, "B": 1}, size_classes={"A": "none"})
    assert market.replay().members(DAY, "mine") == {"A", "B"}


@pytest.mark.parametrize("listing", [{"ffw": "0.5"}, {"shares": 100, "ffw": 0}])
def test_a_float_change_with_nothing_to_scale_by_leaves_implied_shares(listing):
    run = (
        from_weights().add("listed", DAY, "A", **listing).add("float_changed", NEXT, "A", ffw="0.25").replay()
    )
    assert (billions(run.shares(NEXT))["A"], len(run.warnings)) == ("750", 1)


def test_a_share_change_of_an_issue_that_the_file_could_not_size_leaves_it_out():
    market = two_issues().issue("C", close=None, universes=())
    market.add("weights_reported", START, weights={"A": 1, "B": 1, "C": 1})
    market.add("shares_changed", DAY, "C", cause="merger", change=5).add("float_changed", DAY, "C", ffw="0.5")
    run = market.closes(DAY, C=1000).replay(NEXT)
    assert (run.members(NEXT), len(run.warnings)) == ({"A", "B"}, 1)


@pytest.mark.parametrize(("own", "shares"), [(7, 7), (None, 75)])
def test_where_the_scale_is_real_a_new_companys_own_count_prevails(own, shares):
    market = two_issues().add("weights_reported", START, weights={"A": 3, "B": 1})
    market.add("delisted", DAY, "A", successor="N", successor_lists_on=DAY)
    assert market.add("listed", DAY, "N", shares=own, base_price=2000).replay().shares(DAY)["N"] == shares


def test_where_the_scale_is_real_predecessors_implied_values_add_up():
    market = two_issues().add("weights_reported", START, weights={"A": 3, "B": 1})
    for code in "AB":
        market.add("delisted", DAY, code, successor="N", successor_lists_on=DAY)
    assert market.add("listed", DAY, "N", base_price=2000).replay().shares(DAY) == {"N": 100}


def test_a_nominal_topix_leaves_the_share_counts_of_other_universes():
    market = from_weights().issue("G", universes=["growth"], on=DAY).launch("growth", on=DAY)
    assert market.replay().shares(DAY, "growth") == {"G": 100}


def test_an_entrant_to_a_nominal_topix_stays_out_after_a_change_of_its_shares():
    market = from_weights().issue("C", on=DAY).add("shares_changed", NEXT, "C", cause="merger", change=5)
    assert market.replay().members(NEXT) == {"A", "B"}


@pytest.mark.parametrize("kind", ["special_alert_designated", "delisting_designated"])
def test_a_list_does_not_put_a_designated_issue_into_its_segment(kind):
    market = (
        two_issues().add(kind, START, "A").add("issues_reported", DAY, markets=dict.fromkeys("AB", "growth"))
    )
    assert market.replay().state.market.universes["growth"] == {"B"}


def test_a_list_that_repeats_a_segment_does_not_undo_a_removal():
    market = TinyMarket().add("membership_changed", START, universe="growth", remove="A")
    for date in (START, DAY):
        market.add("issues_reported", date, markets=dict.fromkeys("AB", "growth"))
    assert market.replay().state.market.universes["growth"] == {"B"}


def test_a_complete_list_delists_neither_a_frozen_issue_nor_one_that_no_list_had():
    market = two_issues().issue("C").add("issues_reported", START, markets=dict.fromkeys("AB", "prime"))
    market.add("delisted", DAY, "A", successor="N", successor_lists_on="2024-06-10")
    run = market.add("issues_reported", NEXT, markets={"B": "prime"}, complete=True).replay()
    assert run.members(NEXT) == set("ABC")


def test_a_sector_from_a_list_counts_that_day():
    market = TinyMarket().issue("A", market="prime").issue("B").launch("topix-ex-financials")
    run = market.add("issues_reported", DAY, markets={"A": "prime"}, sectors={"A": "7050"}).replay()
    assert run.members(DAY) == {"B"}


def test_a_close_is_valued_at_the_shares_that_its_weights_imply():
    market = TinyMarket().issue("A", universes=["topix", "standard"]).issue("B").launch("standard")
    run = market.add("weights_reported", DAY, weights={"A": 3, "B": 1}).replay()
    assert (run.close(DAY).market_value, run.level(DAY)) == (150_000, "1000.00")


def test_an_unpriced_issue_does_not_hide_that_the_others_prices_are_stale():
    assert len(two_issues().add("weights_reported", DAY, weights={"A": 1, "Z": 1}).replay().warnings) == 2


def test_a_new_company_without_a_base_price_takes_no_implied_shares():
    market = from_weights().add("delisted", DAY, "A", successor="N", successor_lists_on=DAY)
    assert market.add("listed", DAY, "N").replay().members(DAY) == {"B"}
