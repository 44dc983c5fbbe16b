from decimal import Decimal

import pytest
from builders import TinyMarket, rounded
from selected_markets import TOP20, codes, standard_market

START, DAY = "2024-08-01", "2024-08-02"
WEIGHTING, BASE, EFFECTIVE = "2024-08-30", "2024-09-30", "2024-10-31"
TWENTY = codes("S", (1, 20))


def selected(market, date=EFFECTIVE):
    return market.replay(date).members(date)


def unusual_factors(market, date=EFFECTIVE):
    return {code: f for code, f in rounded(market.replay(date).factors(date)).items() if f != "1"}


@pytest.mark.parametrize(("index", "segment"), [(TOP20, "standard"), ("growth-core", "growth")])
def test_the_level_is_the_sum_of_price_times_factor_over_a_divisor(index, segment):
    market = standard_market(members=None, index=index, segment=segment, level=None)
    market.add("dividend_estimated", START, "S02", ex_date=DAY, amount=200)
    run = market.closes(DAY, S01=1400, S02=800, S21=9000).replay()
    assert (run.shares(START), run.close(DAY).divisors[:2]) == (
        dict.fromkeys(TWENTY, 1),
        (20, Decimal("19.8")),
    )
    assert run.levels(DAY)[:2] == ("1010.00", "1020.20")


def test_a_split_multiplies_the_factor_and_other_share_changes_leave_it():
    market = (
        standard_market().add("split", DAY, "S01", old=2, new=3).add("float_changed", DAY, "S02", ffw="0.5")
    )
    market.add("shares_changed", DAY, "S03", cause="merger", change=5000)
    market.add("shares_changed", DAY, "S04", cause="rights_offering", change=9600, price=500)
    # S04's reference price falls by 250 yen.
    assert (unusual_factors(market, DAY), market.replay().close(DAY).divisors[0]) == (
        {"S01": "1.5"},
        Decimal("19.75"),
    )


def test_the_eighteen_largest_constituents_stay_and_the_rest_compete():
    market = standard_market(members=[(11, 30)])
    assert selected(market) == codes("S", (1, 2), (11, 28))


def test_ranking_the_whole_universe_is_a_parameter():
    market = standard_market(members=[(11, 30)], definition={"rank_among": "universe"})
    market.add("float_changed", BASE, "S18", ffw="0.1").add(
        "shares_changed", BASE, "S18", cause="merger", change=73_800
    )
    market.add("float_changed", BASE, "S19", ffw="0.1").add(
        "shares_changed", BASE, "S19", cause="merger", change=72_900
    )
    # Both are as large as before, and could not be chosen afresh.
    assert selected(market) == codes("S", (1, 18), 20, 21)


def test_an_ineligible_constituent_still_takes_one_of_the_eighteen_ranks():
    market = standard_market(members=[(11, 30)]).add("market_transferred", DAY, "S11", market="prime")
    run = market.replay(EFFECTIVE)
    assert "S11" in run.members("2024-10-30")
    assert run.members(EFFECTIVE) == codes("S", (1, 3), (12, 28))


@pytest.mark.parametrize(("ffw", "twentieth"), [("0.2", "S21"), ("0.19999", "S20")])
def test_an_entrant_needs_a_free_float_weight_of_a_fifth(ffw, twentieth):
    market = standard_market().add("float_changed", BASE, "S21", ffw=ffw).closes(BASE, S21=9000)
    assert selected(market) == codes("S", (1, 19)) | {twentieth}


def with_newcomer(traded, date=BASE, on=None):
    """X is the largest of 31 issues, of which the first 27 by traded value are liquid. S27 traded 7,300."""
    market = standard_market().issue("X", 10**6, universes=["standard"], on=on)
    return market.add("prices_recorded", date, traded_value={"X": traded})


@pytest.mark.parametrize(("traded", "enters"), [(7300, True), (7299, False)])
def test_an_entrant_ranks_within_ninety_percent_of_the_universe_by_traded_value(traded, enters):
    assert ("X" in selected(with_newcomer(traded))) is enters


@pytest.mark.parametrize(
    ("date", "counts"), [("2023-09-29", False), ("2023-10-02", True), (BASE, True), ("2024-10-01", False)]
)
def test_traded_value_is_that_of_the_year_to_the_base_date(date, counts):
    assert ("X" in selected(with_newcomer(10**6, date, on="2023-09-01"))) is counts


@pytest.mark.parametrize(("date", "traded"), [("2023-08-01", 0), ("2023-08-02", 5)])
def test_the_year_begins_the_day_after_the_same_date(date, traded):
    market = standard_market(members=None).issue("X", universes=["standard"], on="2023-07-03")
    review = market.add("prices_recorded", date, traded_value={"X": 5}).replay().review(START)
    assert review.candidates["X"].traded_value == traded


def test_an_issue_known_only_from_a_recent_list_keeps_its_earlier_trading_and_prices():
    market = standard_market().add("issues_reported", "2024-09-02", markets={"X": "standard"})
    market.add("prices_recorded", DAY, closes={"X": 500}, traded_value={"X": 10**6}).closes(BASE, X=4000)
    market.add("figures_reported", BASE, "X", shares=10**6).add("float_changed", BASE, "X", ffw=1)
    assert unusual_factors(market) == {"X": "2"}


def test_a_constituent_among_the_eighteen_needs_neither_float_nor_trading():
    market = standard_market(members=[(1, 19), 30]).add("float_changed", BASE, "S30", ffw="0.1")
    assert "S30" in selected(market.closes(BASE, S30=20_000))


@pytest.mark.parametrize(
    ("kind", "date", "fields", "members"),
    [
        ("special_alert_designated", BASE, {}, (2, 21)),
        ("delisting_designated", BASE, {}, (2, 21)),
        ("delisting_designated", "2024-10-01", {}, (2, 20)),
        ("market_transferred", "2024-10-01", {"market": "prime", "announced": BASE}, (2, 21)),
        ("market_transferred", "2024-10-02", {"market": "prime", "announced": "2024-10-01"}, (1, 20)),
    ],
)
def test_designations_and_announced_transfers_exclude_as_of_the_base_date(kind, date, fields, members):
    assert selected(standard_market().add(kind, date, "S01", **fields)) == codes("S", members)


def test_a_transfer_that_has_taken_place_excludes_no_longer():
    market = with_newcomer(10**6).add("market_transferred", BASE, "X", market="standard", announced=DAY)
    assert "X" in selected(market)


def test_a_new_issue_weighs_five_percent_at_the_weighting_dates_price():
    market = (
        standard_market(members=[(2, 20), 30]).closes(WEIGHTING, S01=4000, S02=2900).closes(BASE, S01=8000)
    )
    # The 19 that stay are worth 20,900 yen and 95%, so S01 gets 1,100 yen.
    assert unusual_factors(market) == {"S01": "0.275"}


def test_a_constituent_chosen_again_is_not_new():
    assert unusual_factors(standard_market().closes(WEIGHTING, S20=990)) == {}


def test_an_issue_listed_after_the_weighting_date_is_weighed_at_the_base_dates_price():
    market = with_newcomer(10**6, on="2024-09-02").closes(WEIGHTING, X=1).closes(BASE, X=4000)
    assert unusual_factors(market) == {"X": "0.25"}


@pytest.mark.parametrize("date", ["2024-09-02", "2024-10-01", EFFECTIVE])
def test_a_split_before_the_review_scales_the_weighting_price(date):
    market = standard_market(members=[(2, 20), 30]).add("split", date, "S01", old=1, new=2)
    assert unusual_factors(market.add("split", date, "S02", old=1, new=3)) == {"S01": "2", "S02": "3"}


@pytest.mark.parametrize(("price", "factors"), [(4750, {}), (9500, {"S01": "0.5"})])
def test_an_issue_over_a_fifth_is_cut_to_it(price, factors):
    assert unusual_factors(standard_market().closes(WEIGHTING, S01=price)) == factors


def test_the_cap_is_a_fifth_of_the_whole_index_with_its_new_issues():
    market = standard_market(members=[(2, 20), 30]).closes(WEIGHTING, S02=9600)
    # 18,000 yen are 75%, so the whole is 24,000.
    assert unusual_factors(market) == {"S01": "1.2", "S02": "0.5"}


def test_last_years_cut_is_not_undone():
    market = standard_market().add("factor_revised", DAY, "S01", index=TOP20, factor="0.5")
    assert unusual_factors(market) == {"S01": "0.5"}


def test_a_selected_constituent_that_is_removed_first_is_weighed_as_if_it_stayed():
    market = standard_market(members=[(2, 20), 30]).closes(WEIGHTING, S02=2900)
    market.add("split", "2024-10-01", "S02", old=1, new=2).add("delisting_designated", "2024-10-02", "S02")
    assert (unusual_factors(market), selected(market)) == ({"S01": "1.1"}, TWENTY - {"S02"})


@pytest.mark.parametrize(("successor", "lists_on", "factor"), [("N", "2024-08-07", "4"), ("S30", None, "2")])
def test_a_new_company_or_a_survivor_enters_at_its_predecessors_value(successor, lists_on, factor):
    market = standard_market().closes(DAY, S01=2000).add("split", "2024-08-05", "S01", old=1, new=2)
    market.add("listed", "2024-08-07", "N", shares=9, base_price=500, market="prime")
    market.add("delisted", "2024-08-05", "S01", successor=successor, successor_lists_on=lists_on)
    assert unusual_factors(market, "2024-08-07") == {successor: factor}
    assert market.replay().close("2024-08-07").divisors[0] == 20


def test_a_designated_constituent_goes_and_nothing_fills_its_place():
    run = standard_market().add("special_alert_designated", DAY, "S01").replay("2024-08-08")
    assert (run.members("2024-08-07"), run.members("2024-08-08")) == (TWENTY, TWENTY - {"S01"})


def test_the_first_review_uses_december_2021_and_the_segments_of_4_april_2022():
    base, launch, restructuring = "2021-12-30", "2022-04-01", "2022-04-04"
    market = TinyMarket(base).launch(TOP20, on=launch, level=None)
    for rank, code in enumerate(sorted(codes("S", (1, 30))), 1):
        market.issue(code, 10_000 - 100 * rank, universes=(), market="jasdaq")
        market.add("prices_recorded", base, traded_value={code: 100 - rank})
        segment = "prime" if rank == 1 else "standard"
        market.add("market_transferred", restructuring, code, market=segment, announced=base)
    market.add("membership_changed", restructuring, universe="standard", add=codes("S", (2, 30)))
    run = market.closes(launch, S02=2000, S22=9000).closes(restructuring, S02=4100).replay()
    assert run.shares(launch) == dict.fromkeys(codes("S", (2, 21)), 1)
    assert (run.level(launch), run.level(restructuring)) == ("1000.00", "1100.00")


def test_the_funds_reading_selects_in_august_by_listed_value_and_weighs_in_september():
    market = standard_market(members=[(2, 20), 30], index="standard-top20-fund")
    market.add("float_changed", DAY, "S01", ffw="0.2").closes(BASE, S01=250, S21=9000)
    assert (selected(market), unusual_factors(market)) == (TWENTY, {"S01": "4"})


def test_a_review_without_traded_values_says_what_to_import():
    market = standard_market()
    market.rows = [row for row in market.rows if "traded_value" not in row]
    assert (
        "no traded value for the year to 2024-09-30: import prices with"
        in market.replay(EFFECTIVE).stop().text
    )


@pytest.mark.parametrize(
    ("base", "before", "first"),
    [
        ("2024-02-29", "2023-02-28", "2023-03-01"),
        ("2024-03-29", "2023-03-29", "2023-03-30"),
        ("2024-02-14", "2023-02-14", "2023-02-15"),
    ],
)
def test_the_year_of_traded_value_around_a_leap_day(base, before, first):
    market = standard_market(base, members=None).issue("X", universes=["standard"], on="2023-02-01")
    market.add("prices_recorded", before, traded_value={"X": 1}).add(
        "prices_recorded", first, traded_value={"X": 2}
    )
    assert market.replay().review(base).candidates["X"].traded_value == 2


def test_trading_under_a_code_before_it_was_used_again_does_not_count():
    market = standard_market(members=None).issue("X", on="2024-07-01").add("delisted", "2024-07-02", "X")
    market.add("prices_recorded", "2024-07-01", traded_value={"X": 7})
    market.issue("X", universes=["standard"]).add("prices_recorded", START, traded_value={"X": 2})
    assert market.replay().review(START).candidates["X"].traded_value == 2


@pytest.mark.parametrize(("close", "factor"), [(500, "2"), (None, "0.25")])
def test_an_issue_listed_on_the_weighting_date_is_weighed_at_that_close_if_it_has_one(close, factor):
    market = standard_market().issue("X", 10**6, close, ["standard"], on=WEIGHTING)
    market.add("prices_recorded", BASE, closes={"X": 4000}, traded_value={"X": 10**6})
    assert unusual_factors(market) == {"X": factor}


def test_a_factor_revised_after_the_base_date_is_the_one_that_a_review_keeps():
    market = standard_market().add("factor_revised", "2024-10-01", "S01", index=TOP20, factor="0.5")
    assert unusual_factors(market) == {"S01": "0.5"}


def test_a_constituent_that_has_left_the_segment_takes_no_rank_by_traded_value():
    # Of the 30 left, 26 traded more than X.
    assert "X" in selected(with_newcomer(7200).add("market_transferred", DAY, "S01", market="prime"))


def test_rules_changed_between_the_weighting_and_base_dates_apply_to_that_review():
    market = standard_market().add("rules_changed", "2024-09-02", index=TOP20, parameters={"count": 21})
    assert selected(market) == codes("S", (1, 21))


@pytest.mark.parametrize(
    ("launch", "fields"),
    [("2022-04-01", {"definition": {"restructuring_review": False}}), ("2022-04-04", {})],
)
def test_any_other_launch_of_an_average_selects_on_its_own_day(launch, fields):
    market = standard_market("2021-12-30", members=None, on=launch, **fields).closes(launch, S21=9000)
    assert selected(market, launch) == codes("S", (1, 19), 21)


def test_a_member_from_outside_the_segment_launched_after_the_base_date_takes_one_of_the_eighteen_ranks():
    market = standard_market(
        members=None, on="2024-10-01", holdings=dict.fromkeys(codes("S", (11, 29)) | {"X"}, 1)
    )
    assert selected(market.issue("X", 10**6, universes=())) == codes("S", (1, 3), (11, 27))
