import decimal
from decimal import Decimal

import pytest
from builders import START, TinyMarket

from kijun.domain.review.candidates import Candidate


def test_a_yield_and_a_size_ignore_a_hosts_narrow_decimal_context():
    price, shares = Decimal(3003), Decimal(1_234_567)
    candidate = Candidate("A", price, None, shares, None, None, False, True, None, dividend=Decimal(2002))
    with decimal.localcontext(prec=3, rounding=decimal.ROUND_DOWN, traps=[decimal.Inexact]):
        figures = candidate.dividend_yield, candidate.size
    assert figures == (Decimal("0." + "6" * 39 + "7"), 3_707_404_701)


def top_one(market, **rules):
    return market.launch(
        "mine", definition={"review_months": [], "count": 1, "weighting": "equal", **rules}
    ).replay()


@pytest.mark.parametrize(
    ("listing", "rank_by", "cause"),
    [
        ({"shares": None}, "float_value", "no share count for X"),
        ({"shares": None}, "listed_value", "no count of listed shares for X"),
        ({"close": None}, "listed_value", "no price by the base date for X"),
    ],
)
def test_a_candidate_that_cannot_be_ranked_stops_the_review(listing, rank_by, cause):
    assert cause in top_one(TinyMarket().issue("A").issue("X", **listing), rank_by=rank_by).stop().text


def test_a_candidate_outside_the_sectors_is_not_eligible():
    market = TinyMarket().issue("A", sector="3650").issue("B", 900, sector="7050")
    assert top_one(market, exclude_sectors=["7050"]).members(START) == {"A"}


def test_a_holding_company_is_eligible_unless_the_rules_exclude_it():
    assert top_one(TinyMarket().issue("A").issue("B", 900, holding_company=True)).members(START) == {"B"}


def test_outside_portfolios_a_reit_is_sized_by_its_float():
    market = TinyMarket().issue("A", universes=["reit"]).issue("B", 150, universes=["reit"], ffw="0.5")
    assert top_one(market, universe="reit").members(START) == {"A"}


def test_an_issue_without_a_price_has_no_yield_and_no_size():
    candidate = Candidate("A", None, 100, Decimal(100), None, None, False, True, None, dividend=Decimal(5))
    assert (candidate.dividend_yield, candidate.size) == (0, 0)


def test_a_code_used_again_on_the_base_date_is_the_issue_selected():
    market = TinyMarket().issue("A", on="2024-05-30").add("delisted", "2024-05-31", "A").issue("A")
    assert top_one(market).members(START) == {"A"}


def test_float_values_are_capped_at_the_weighting_dates_prices():
    rules = {"review_months": [8], "weighting_months_before": 2, "cap": "0.6"}
    market = TinyMarket().issue("A").issue("B").issue("C", ffw=0).launch("mine", definition=rules)
    run = market.closes("2024-06-28", A=3000).closes("2024-07-31", A=500).replay("2024-08-30")
    # B's 100,000 yen are 40%, so A is cut from 300,000 to 150,000.
    assert run.factors("2024-08-30") == {"A": Decimal("0.5"), "B": 1, "C": 1}


def test_listed_value_is_listed_shares_times_price():
    market = TinyMarket().issue("A", 150).issue("B", close=2000, ffw="0.1")
    assert top_one(market, rank_by="listed_value").members(START) == {"B"}


def test_a_screen_by_free_float_weight_needs_every_candidates():
    market = (
        TinyMarket().issue("A").closes(START, X=1000).add("weights_reported", START, weights={"A": 1, "X": 9})
    )
    assert "no free-float weight for X" in top_one(market, min_ffw="0.2").stop().text


def test_a_selected_issue_without_shares_cannot_be_capped():
    run = top_one(TinyMarket().issue("A").issue("X", None), count="none", weighting="float_value", cap=1)
    assert "no share count for X" in run.stop().text


@pytest.mark.parametrize(("among", "member"), [("eligible", "C"), ("universe", "B")])
def test_an_ineligible_issue_takes_a_place_in_the_buffer_only_when_the_universe_is_ranked(among, member):
    market = TinyMarket().issue("A", 300).issue("B", 200).issue("C", 100)
    market.launch(
        "mine", members="C", definition={"review_months": [7], "count": 1, "buffer": 2, "rank_among": among}
    )
    run = market.add("special_alert_designated", "2024-06-28", "A").replay("2024-07-31")
    assert run.members("2024-07-31") == {member}
