"""Why an issue is in or out, and how its index shares came about."""

import math
from decimal import Decimal
from fractions import Fraction

import pytest
from builders import START, TinyMarket, day, two_issues
from selected_markets import FOCUS, HIGH_DIVIDEND, TOP20, focus_market, high_dividend_market, standard_market

import kijun
from kijun.scenarios.market import generate

LATER, JULY = "2024-06-14", "2024-07-10"


class Told:
    def __init__(self, market, code, on=LATER, index="topix"):
        with kijun.Book.open(":memory:") as book:
            book.record(*market.rows)
            self.story = story = book.story(index, code, on)
            types = {entry.position: entry.event.TYPE for entry in book.entries()}
        self.why, self.entries = story.reasons[0].reason, [types[at] for at in story.reasons[0].entries]
        self.steps = [(s.step, s.value, [types[at] for at in s.entries]) for s in story.shares]


def test_index_shares_are_listed_shares_times_each_factor():
    market = TinyMarket().issue("A", ffw="0.5").launch().add("split", "2024-06-05", "A", old=1, new=2)
    market.add("shares_changed", "2024-06-06", "A", cause="public_offering", change=40)
    market.add("shares_changed", "2024-06-06", "A", cause="warrant_exercise", change=7)  # due in July
    told = Told(market.add("float_changed", "2024-06-10", "A", liquidity="0.75"), "A")
    assert (told.why, told.entries) == ("it is in the universe topix", ["membership_changed"])
    assert told.story.constituent and told.story.index_shares == 90
    assert told.steps == [
        ("listed shares", 240, ["listed", "split", "shares_changed"]),
        ("free-float weight", Decimal("0.5"), ["listed"]),
        ("liquidity factor", Decimal("0.75"), ["float_changed"]),
        ("TOPIX's cap factor", 1, []),
        ("transition factor", 1, []),
    ]
    assert len(told.story.entries) == 5


def test_shares_implied_by_weights_name_the_file_and_what_followed():
    market = two_issues().add("weights_reported", "2024-06-04", weights={"A": 1, "B": 3})
    told = Told(market.add("split", "2024-06-05", "A", old=1, new=3), "A")
    assert told.steps == [("shares implied by the weights of 2024-06-04", 150, ["weights_reported", "split"])]


def test_holdings_say_who_is_in_and_how_much():
    market = TinyMarket().closes(START, A=10, B=20, C=30).launch(TOP20, holdings={"A": 3, "B": 1})
    told = Told(market.add("split", "2024-06-05", "A", old=1, new=2), "A", index=TOP20)
    assert told.why == "it is among the holdings that the index was launched with"
    assert told.story.reasons[1].reason == "the book has no members of standard"
    assert told.steps == [("holdings at the launch", 6, ["index_launched", "split"])]


@pytest.mark.parametrize(
    ("kind", "fields", "why"),
    [
        ("special_alert_designated", {"code": "B"}, "designated on Special Alert"),
        ("delisting_designated", {"code": "B"}, "designated for delisting"),
        ("delisted", {"code": "B"}, "it was delisted"),
        ("membership_changed", {"universe": "topix", "remove": ["B"]}, "it left topix"),
        ("constituents_overridden", {"index": "topix-ex-financials", "remove": ["B"]}, "removed by decision"),
        ("sector_changed", {"code": "B", "sector": "7150"}, "its sector, Insurance, is left out"),
        (
            "holding_status_changed",
            {"code": "B", "holding_company": True, "adjust_on": "2024-06-05"},
            "it is a bank or insurance holding company",
        ),
    ],
)
def test_what_took_an_issue_out_is_named_with_its_entry(kind, fields, why):
    market = two_issues().launch("topix-ex-financials").add(kind, "2024-06-04", **fields)
    told = Told(market, "B", index="topix-ex-financials")
    assert told.why.startswith(why) and told.entries == [kind]
    assert not told.story.constituent and not told.steps


def test_an_issue_that_never_was_in():
    market = two_issues().issue("C", universes=()).issue("D", on="2024-07-01", close=None)
    assert Told(market, "C").why == "it is not in the universe topix"
    assert Told(market, "D").why.startswith("the book has no listing of it by then")
    with pytest.raises(kijun.Refused, match="knows no issue 9999"):
        Told(market, "9999")


def test_a_designated_issue_is_in_until_its_removal():
    story = Told(two_issues().add("special_alert_designated", "2024-06-13", "B"), "B").story
    assert story.constituent and "removes it 4 business days later" in story.reasons[1].reason


def test_a_reused_code_starts_afresh():
    market = two_issues().add("split", "2024-06-04", "B", old=1, new=2).add("delisted", "2024-06-05", "B")
    assert Told(market.issue("B", 70, on="2024-06-12"), "B").steps[0] == ("listed shares", 70, ["listed"])


@pytest.mark.parametrize(
    ("code", "why"),
    [
        ("H50", "kept at the last review (rank 50, yield 5.00%): a constituent within the top 50"),
        ("H51", "dropped at the last review (rank 51, yield 4.90%): a constituent outside the top 50"),
        ("H39", "added at the last review (rank 39, yield 6.10%): fills the 40 by dividend yield"),
        ("H40", "passed over at the last review (rank 40, yield 6.00%): the 40 were filled by issues"),
        ("OUT", "no candidate at the last review: not in topix-100 on 2024-05-31"),
        ("H01", "left: delisting"),
        ("NEW", "entered: absorbed H01"),
    ],
)
def test_a_selected_index_answers_with_its_last_review_or_what_came_after(code, why):
    market = high_dividend_market(members=((1, 38), 50, 51)).issue("OUT").issue("NEW")
    told = Told(market.add("delisted", "2024-07-02", "H01", successor="NEW"), code, JULY, HIGH_DIVIDEND)
    assert told.why.startswith(why)
    assert told.story.constituent == (code in ("H50", "H39", "NEW"))


def test_a_decision_can_undo_a_review_on_its_own_morning():
    market = high_dividend_market(members=((1, 39), 51))
    market.add("constituents_overridden", "2024-06-28", index=HIGH_DIVIDEND, remove=["H40"])
    assert Told(market, "H40", JULY, HIGH_DIVIDEND).why == "removed by decision"


def test_a_coefficient_names_the_share_change_that_reset_it():
    market = focus_market().add("shares_changed", "2024-06-05", "M01", cause="public_offering", change=1000)
    assert Told(market, "M01", index=FOCUS).steps == [
        ("listed shares", 2000, ["listed", "shares_changed"]),
        ("coefficient", Decimal("0.54"), ["shares_changed"]),
    ]


def test_a_revised_factor_names_its_revision():
    market = standard_market().add("factor_revised", "2024-08-05", "S01", index=TOP20, factor="0.4")
    told = Told(market, "S01", "2024-08-09", TOP20)
    assert told.steps == [("factor, as revised", Decimal("0.4"), ["factor_revised"])]


@pytest.mark.parametrize("reports", [False, True])
def test_stories_agree_with_the_constituents_of_a_generated_market(reports, tmp_path):
    with kijun.Book.open(":memory:", cache=tmp_path / "cache") as book:
        book.record(*generate(issues=60, days=30, seed=2, start=day("2025-06-24"), reports=reports))
        last = book.levels("topix")[-1].date
        codes = sorted({line.subject for line in book.log(type="listed")})
        for index in ("topix-ex-financials", HIGH_DIVIDEND, FOCUS):
            held = {row.code: row.index_shares for row in book.constituents(index, last)}
            for code in codes[::8]:
                story = book.story(index, code, last)
                assert story.reasons and story.index_shares == held.get(code, 0)
                if code in held:
                    product = math.prod(Fraction(step.value) for step in story.shares)
                    assert abs(product / Fraction(held[code]) - 1) < Fraction(1, 10**20)
