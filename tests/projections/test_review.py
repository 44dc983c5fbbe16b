"""A review laid out, held against a recorded list, and recorded."""

import csv
from decimal import Decimal

import pytest
from builders import TinyMarket, day, two_issues
from selected_markets import HIGH_DIVIDEND, TOP20, codes, high_dividend_market, standard_market

import kijun

BASE, EFFECTIVE = "2024-05-31", "2024-06-28"


def opened(market):
    book = kijun.Book.open(":memory:")
    book.record(*market.rows)
    return book


def reviewed(market, on="2024-06-01", index=HIGH_DIVIDEND):
    with opened(market) as book:
        return book.review(index, on)


def priced(*days):
    """H50 stays by the buffer, so that H39 takes H51's place and H40 is passed over."""
    market = high_dividend_market(members=((1, 38), 50, 51))
    for date in days:
        market.closes(date, H01=1000)
    return market


def outcomes(review, outcome):
    return {row.code for row in review.candidates if row.outcome == outcome}


def correct_dividend(book, code, amount):
    row = TinyMarket().add("dividend_declared", "2024-03-01", code, ex_date="2024-03-15", amount=amount)
    book.record(*row.rows, correct=True, reason="misread")


def test_every_candidate_has_figures_a_rank_an_outcome_and_a_rule():
    review = reviewed(priced(BASE, EFFECTIVE))
    assert (review.status, review.preview, review.entry) == ("provisional", False, None)
    assert ["most constituents" in warning for warning in review.warnings] == [True]  # only H01 trades
    assert (review.base_date, review.announcement_date) == (day(BASE), day("2024-06-21"))
    assert [row.rank for row in review.candidates] == list(range(1, 61))
    assert (outcomes(review, "added"), outcomes(review, "dropped")) == ({"H39"}, {"H51"})
    kept = review.candidates[49]
    assert (kept.outcome, kept.dividend, kept.dividend_yield, kept.size) == (
        "kept",
        50,
        Decimal("0.05"),
        10**5,
    )
    assert kept.rule == "a constituent within the top 50"
    assert review.candidates.notes == ("39 kept, 1 added, 1 dropped, 19 passed over",)
    assert review.turnover == Decimal("0.025") and not review.margins and not review.disagreements


def test_new_factors_and_weights():
    market = priced(BASE, EFFECTIVE).add(
        "shares_changed", "2024-05-13", "H01", cause="public_offering", change=400
    )
    heaviest = reviewed(market).weights[0]
    # 500 of 4,400 shares before. At 5% it may be worth 3,900 / 19, which is 39 / 95 of its 500.
    assert (heaviest.code, heaviest.target, heaviest.weight) == ("H01", Decimal("0.05"), Decimal("0.05"))
    assert round(heaviest.factor * 95, 20) == 39 and round(heaviest.old_weight * 44, 9) == 5


def test_a_selected_issue_that_goes_is_withdrawn_and_not_replaced():
    review = reviewed(priced(BASE, EFFECTIVE).add("delisted", "2024-06-10", "H39"))
    assert review.candidates[38].outcome == "withdrawn" and not outcomes(review, "added")
    assert review.candidates[38].rule == "selected, but delisted before the effective date"


@pytest.mark.parametrize(
    ("on", "effective"), [("2020-01-01", EFFECTIVE), (EFFECTIVE, EFFECTIVE), ("2024-06-29", "2025-06-30")]
)
def test_it_is_the_review_effective_on_the_day_or_next_after(on, effective):
    assert reviewed(priced(BASE, EFFECTIVE), on).effective_date == day(effective)


def test_a_launch_without_members_is_a_review():
    review = reviewed(high_dividend_market(members=None), "2024-05-10")
    assert review.effective_date == day("2024-05-10") and outcomes(review, "added") == codes("H", (1, 40))


def test_changed_rules_move_the_review():
    market = priced().add(
        "rules_changed", "2024-05-13", index=HIGH_DIVIDEND, parameters={"review_months": [9]}
    )
    assert reviewed(market).effective_date == day("2024-09-30")


def test_an_official_list_prevails_and_its_disagreements_are_shown():
    members = codes("H", (1, 38), 40, 50)
    factors = dict.fromkeys(members, 2) | {"H03": 1}
    market = priced(BASE, EFFECTIVE)
    market.add("review_decided", "2024-06-27", index=HIGH_DIVIDEND, members=members, factors=factors)
    review = reviewed(market)
    assert (review.status, review.effective_date) == ("official", day("2024-06-27"))
    assert review.candidates[39].rule == "on the official list"
    assert [(row.code, *row[2:5]) for row in review.disagreements] == [
        ("H39", "outcome", "passed over", "added"),
        ("H40", "outcome", "added", "passed over"),
        ("H03", "factor", "1", "2"),
    ]


def test_missing_inputs_name_the_mend_unless_a_list_stands_in():
    market = standard_market().closes("2024-10-31", S01=1000)
    market.rows = [row for row in market.rows if "traded_value" not in row]
    with pytest.raises(kijun.Refused, match=r"no traded value .* import prices with traded_value"):
        reviewed(market, "2024-10-01", TOP20)
    market.add("review_decided", "2024-10-31", index=TOP20, members=codes("S", (2, 21)))
    review = reviewed(market, "2024-10-01", TOP20)
    assert outcomes(review, "added") == {"S21"} and review.candidates[0].by_rules is None
    assert any("could not be run" in note for note in review.notes)


def test_an_index_without_reviews_says_so():
    with pytest.raises(kijun.Refused, match="topix has no periodic reviews"):
        reviewed(two_issues(), index="topix")
    with pytest.raises(kijun.Refused, match="its rules plan none"):
        reviewed(high_dividend_market(definition={"review_months": []}))


def test_a_recorded_review_keeps_its_list_and_reasons_through_a_correction():
    with opened(priced(BASE, EFFECTIVE)) as book:
        before = book.head().position
        receipt = book.record_review(HIGH_DIVIDEND, "2024-06-01")
        assert receipt.recorded == {"review_decided": 1}
        assert book.record_review(HIGH_DIVIDEND, "2024-06-01").entries == 0
        correct_dividend(book, "H40", 200)
        review = book.review(HIGH_DIVIDEND, "2024-06-01")
        assert (review.status, review.entry, outcomes(review, "added")) == (
            "computed",
            receipt.position,
            {"H39"},
        )
        assert review.candidates[0].rule == "the 40 were filled by issues ranked higher or kept"
        assert [(row.code, row.by_rules) for row in review.disagreements] == [
            ("H40", "added"),
            ("H39", "passed over"),
        ]
        assert book.review(HIGH_DIVIDEND, "2024-06-01", known_at=before).status == "provisional"


def test_a_preview_before_the_base_date_is_not_recorded():
    with opened(priced("2024-05-30")) as book:
        head = book.head()
        with pytest.raises(kijun.Refused, match="import prices through its base date, 2024-05-31"):
            book.record_review(HIGH_DIVIDEND, "2024-06-01")
        assert book.head() == head


def test_recorded_ahead_it_has_members_only_until_it_is_published():
    with opened(high_dividend_market(start="05-31")) as book:
        assert "designated by 2024-06-21" in book.record_review(HIGH_DIVIDEND, BASE).warnings[0]
        early = book.review(HIGH_DIVIDEND, BASE)
        assert (early.status, early.preview) == ("computed", True)
        june = [f"2024-06-{n:02}" for n in range(1, 29) if day(f"2024-06-{n:02}").weekday() < 5]
        book.record(*({"type": "prices_recorded", "date": date, "closes": {"H01": 1000}} for date in june))
        book.publish(EFFECTIVE)
        first, second = (entry.event for entry in book.entries() if entry.event.TYPE == "review_decided")
        assert not first.factors and second.factors == dict.fromkeys(codes("H", (1, 40)), 1)
        assert first.reasons["H01"] == "a constituent within the top 50" and book.audit().ok


def test_the_real_review_of_june_2025(shared):
    case = shared / "cases" / "real" / "high-dividend-review-2025"
    with (case / "members.csv").open() as file:
        expected = {code for row in csv.DictReader(file) for code in row["codes"].split()}
    with kijun.Book.open(":memory:") as book:
        book.import_files(case / "events.jsonl")
        review = book.review(HIGH_DIVIDEND, "2025-06-01")
    assert len(expected) == 40 and outcomes(review, "kept") | outcomes(review, "added") == expected
