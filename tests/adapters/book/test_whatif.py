"""Each kind of edit, on markets small enough to work out by hand."""

import datetime as dt
import decimal

import pytest
from builders import day, two_issues
from whatif_books import JUNE, book_of, path, rising, top_two

from kijun import Refused
from kijun.domain.replay import Replay

RISING = [f"{level}.00" for level in range(1000, 1400, 50)]
ALERT = {"type": "special_alert_designated", "code": "A"}
# C grows to 400 shares before July's base date, and so passes B.
OFFERING = {
    "type": "shares_changed",
    "date": "2024-06-10",
    "code": "C",
    "cause": "public_offering",
    "change": 300,
}


def whatif(market, index="topix", **edits):
    with book_of(market) as book:
        return book.whatif(edits, index)


def alerted():
    """A leaves on 10 June at 1,400 yen, so TOPIX stays at 1200."""
    return rising().add(ALERT["type"], "2024-06-04", "A")


def test_a_dropped_alert_keeps_the_issue_and_is_named_as_the_cause():
    with book_of(alerted()) as book:
        head, (entry,) = book.head(), book.log(type=ALERT["type"])
        compared = book.whatif({"drop": [ALERT]}, "topix")
        assert book.head() == head
    assert path(compared, "actual") == [*RISING[:5], "1200.00", "1200.00", "1200.00"]
    assert path(compared) == RISING
    assert [str(row.difference_bp) for row in compared.levels][4:] == ["0.00", "416.67", "833.33", "1250.00"]
    assert compared.parting.date == day("2024-06-10")
    told = "the special_alert_designated of A on 2024-06-04"
    assert compared.parting.cause == f"[[drop]] 1 drops {told} (entry {entry.position})"
    assert list(compared.edits) == [("[[drop]] 1", "dropped", entry.position, told)]
    assert (compared.position, compared.warnings) == (head.position, ())
    assert compared.to_polars().columns == ["date", "actual", "whatif", "difference_bp"]


def test_a_changed_date_moves_the_day_of_effect():
    compared = whatif(alerted(), change=[{**ALERT, "set": {"date": "2024-06-05"}}])
    assert path(compared)[4:] == ["1200.00", "1250.00", "1250.00", "1250.00"]


def test_of_several_edits_the_one_that_acts_first_is_the_cause():
    forecast = {"type": "dividend_forecast", "date": "2024-06-04", "code": "B", "annual": 5}
    delisting = {"type": "delisted", "date": "2024-06-06", "code": "B"}
    added = whatif(alerted(), drop=[ALERT], add=[forecast, delisting]).parting
    assert (added.date, added.cause) == (day("2024-06-06"), "[[add]] 2 adds the delisted of B on 2024-06-06")
    dropped = whatif(alerted(), drop=[ALERT], add=[forecast]).parting
    assert dropped.cause.startswith("[[drop]] 1 drops") and "[[add]]" not in dropped.cause


@pytest.mark.parametrize(
    ("scope", "level"),
    [({"code": "A"}, "800.00"), ({"sector": "Banks"}, "850.00"), ({}, "550.00")],
)
def test_a_shock_scales_prices_from_its_day(scope, level):
    market = two_issues().add("sector_changed", "2024-06-04", "B", sector="7050")
    market.closes("2024-06-04", A=1000, B=1000).closes("2024-06-05", A=1200, B=1000)
    compared = whatif(market, shock=[{"date": "2024-06-05", "factor": 0.5, **scope}])
    assert path(compared) == ["1000.00", "1000.00", level]


def test_a_dividend_parts_only_the_total_returns():
    dividend = {"type": "dividend_declared", "date": "2024-06-04", "code": "B", "ex_date": "2024-06-05"}
    with book_of(rising()) as book:
        price = book.whatif({"add": [{**dividend, "amount": 100}]}, "topix")
        total = book.whatif({"add": [{**dividend, "amount": 100}]}, "topix", variant="total_return")
    assert price.parting is None and "their total returns part on 2024-06-05" in price.notes[-1]
    # 1050 x 220,000 / (210,000 - 10,000)
    assert (total.parting.date, path(total)[2]) == (day("2024-06-05"), "1155.00")


def test_dropping_one_code_from_prices_keeps_the_others_and_their_corrections():
    with book_of(rising().closes("2024-06-13", A=1800, B=7000)) as book:
        right = {"type": "prices_recorded", "date": "2024-06-13", "closes": {"B": 700}}
        book.record(right, correct=True, reason="a slip")
        compared = book.whatif({"drop": [{"type": "prices_recorded", "code": "A", "from": JUNE[3]}]}, "topix")
    # A stays at 1,200.
    assert path(compared)[2:] == [*["1100.00"] * 6, "950.00"]


def test_an_added_close_covers_the_books_and_added_days_extend_it():
    prices = [
        {"type": "prices_recorded", "date": "2024-06-04", "closes": {"B": 900}},
        {"type": "prices_recorded", "date": "2024-06-17", "closes": {"B": 1300}},
    ]
    compared = whatif(rising(), add=prices)
    assert path(compared) == [RISING[0], "1000.00", *RISING[2:], "1350.00", "1350.00", "1500.00"]
    assert path(compared, "actual")[-4:] == ["1350.00", None, None, None]


def joined_together():
    market = rising().issue("C", universes=()).issue("D", universes=())
    return market.add("membership_changed", "2024-06-04", universe="topix", add=["C", "D"])


def test_one_code_is_dropped_from_a_membership_or_moved_alone():
    own = {"type": "membership_changed", "code": "C"}
    # A's 100 yen counts in three issues, not four.
    assert path(whatif(joined_together(), drop=[own]))[1] == "1033.33"
    moved = whatif(joined_together(), change=[{**own, "set": {"date": "2024-06-05"}}])
    # 1033.33... x 420,000 / 410,000
    assert path(moved)[1:3] == ["1033.33", "1058.54"]


def test_a_code_alone_removes_the_issue_from_history():
    compared = whatif(joined_together(), drop=[{"code": "C"}, {"code": "D"}])
    assert (path(compared), compared.warnings) == (RISING, ())


def test_edits_apply_to_the_book_as_it_was_known():
    with book_of(rising()) as book:
        before = book.head().position
        book.record({**ALERT, "date": "2024-06-04"})
        assert path(book.whatif({}, "topix", known_at=before), "actual") == RISING
        with pytest.raises(Refused, match="matches no event"):
            book.whatif({"drop": [ALERT]}, "topix", known_at=before)


def test_a_published_review_is_worked_out_again():
    with book_of(top_two()) as book:
        book.publish("2024-08-01")
        compared = book.whatif({"add": [OFFERING]}, "top")
    # A and B give (300,000 + 180,000) / 500,000; A and C give (300,000 + 480,000) / 700,000.
    assert (path(compared, "actual")[-1], path(compared)[-1]) == ("960.00", "1114.29")
    assert compared.reviews[-1][:3] == (day("2024-07-31"), ("B",), ("C",))
    assert compared.parting.cause.endswith("of C on 2024-06-10, through the review of 2024-07-31")


def test_a_review_before_the_first_edit_stays_a_decision_though_its_inputs_were_corrected():
    with book_of(top_two()) as book:
        book.publish("2024-08-01")
        book.record(OFFERING, correct=True, reason="learnt late")
        assert path(book.whatif({}, "top"))[-1] == "960.00"
        late = book.whatif({"shock": [{"date": "2024-08-01", "factor": 2}]}, "top")
        early = book.whatif({"shock": [{"date": "2024-07-01", "factor": 2}]}, "top")
    assert path(late)[-1] == "1920.00"
    assert path(early)[-1] == "2228.57" and "may differ for that reason alone" in early.warnings[0]


def test_an_official_review_stays_and_is_named_unless_recomputed():
    market = top_two().add("review_decided", "2024-07-31", index="top", members=["A", "B"])
    kept = whatif(market, "top", add=[OFFERING])
    assert kept.parting is None and "the review_decided of top on 2024-07-31 (entry" in kept.warnings[0]
    redone = whatif(market, "top", add=[OFFERING], reviews="recompute")
    assert (path(redone)[-1], redone.warnings) == ("1114.29", ())


def test_rules_hold_over_the_whole_history_and_reviews_compare_on_either_sides_days():
    with book_of(top_two()) as book:
        book.publish("2024-08-01")
        compared = book.whatif({"rules": {"top": {"count": 3, "review_months": []}}}, "top")
    assert path(compared)[-1] == "1000.00"
    assert [row[:3] for row in compared.reviews] == [(day(d), (), ("C",)) for d in (JUNE[0], "2024-07-31")]


def test_a_backtest_starts_level_with_its_counterpart_and_is_not_launched():
    definition = {"count": 1, "review_months": [7]}
    with book_of(rising().add("float_changed", JUNE[0], "B", ffw=1)) as book:
        whole = book.whatif({"backtest": {"mine": definition}}, "mine")
        later = book.whatif({"backtest": {"mine": {**definition, "on": JUNE[2]}}}, "mine")
        with pytest.raises(Refused, match="unknown index"):
            book.levels("mine")
    assert (whole.against, path(whole, "actual")) == ("topix", RISING)
    assert path(whole) == [f"{level}.00" for level in range(1000, 1800, 100)]
    assert whole.reviews[0][:3] == (day(JUNE[0]), ("B",), ())
    # 1100 x 1,300 / 1,200
    assert path(later)[:2] == ["1100.00", "1191.67"]


def test_a_backtest_needs_no_launched_index():
    market = rising()
    market.rows = [row for row in market.rows if row["type"] != "index_launched"]
    compared = whatif(market, backtest={"topix": {"level": 1000}})
    assert (compared.against, compared.parting, path(compared)) == (None, None, RISING)
    assert set(path(compared, "actual")) == {None}


@pytest.mark.parametrize(
    ("record", "edits", "warning"),
    [
        (
            {"type": "split", "code": "A", "old": 1, "new": 2},
            {"drop": [{"type": "split"}]},
            "the prices of A remain as they were, so its value jumps that day: a [[shock]] by 2",
        ),
        (
            {"type": "delisted", "code": "A"},
            {"drop": [{"type": "delisted"}]},
            "drops the delisted of A on 2024-06-11, but the prices of A remain as they were",
        ),
        (
            {"type": "weights_reported", "weights": {"A": 1, "B": 1}},
            {"add": [{**ALERT, "date": "2024-06-04"}]},
            "weight files set members and index shares afresh, which may mask the edits: that of 2024-06-11",
        ),
        (
            {"type": "constituents_overridden", "index": "topix", "add": ["A"]},
            {"add": [{**ALERT, "date": "2024-06-04"}]},
            "may mask the edits: the constituents_overridden of topix on 2024-06-11",
        ),
        (
            {"type": "rules_changed", "index": "topix", "parameters": {"withholding": "0.2"}},
            {"rules": {"topix": {"withholding": 0.1}}},
            "masks the edit to withholding from that day",
        ),
        (
            {"type": "prices_recorded", "quotes": {"A": 1550}},
            {"add": [{"type": "prices_recorded", "date": "2024-06-11", "closes": {"A": 1}}]},
            "[[add]] 1 is masked for A by the quote",
        ),
        (ALERT, {"add": [{**ALERT, "date": "2024-06-11"}]}, "[[add]] 1 changes nothing"),
        (ALERT, {"add": [{**ALERT, "date": "2024-07-11"}]}, "[[add]] 1 comes after the last prices"),
    ],
)
def test_what_an_edit_leaves_as_it_was_is_named(record, edits, warning):
    market = rising()
    market.rows.append({**record, "date": "2024-06-11"})
    assert warning in "\n".join(whatif(market, **edits).warnings)


def cancelled(date, change):
    return {"type": "shares_changed", "date": date, "code": "B", "cause": "company_split", "change": change}


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ({"drop": [{"type": "split"}]}, r"\[\[drop\]\] 1: it matches no event"),
        ({"drop": [{**ALERT, "date": "2024-06-05"}]}, "the nearest has date 2024-06-04"),
        ({"drop": [ALERT], "change": [{**ALERT, "set": {"code": "B"}}]}, "another edit drops"),
        ({"drop": [{"type": "index_launched"}]}, "drop the launch of topix"),
        (
            {"change": [{"type": "prices_recorded", "set": {"closes": {"A": 1}}}]},
            r"\[\[add\]\] a prices_recorded",
        ),
        ({"add": [{**ALERT, "date": "2024-06-05", "code": "Z"}]}, r"\[\[add\]\] 1: unknown code Z"),
        ({"add": [cancelled("2024-06-05", -500)]}, r"^\[\[add\]\] 1: "),
        ({"add": [cancelled("2024-09-05", -500)]}, r"^\[\[add\]\] 1: "),
        ({"add": [cancelled("2024-06-05", -60)]}, r"^\[\[add\]\] 1: entry \d+ could no longer hold"),
        ({"shock": [{"date": "2024-06-05", "factor": 2, "code": "Z"}]}, r"\[\[shock\]\] 1: unknown code Z"),
        ({"shock": [{"date": "2024-06-05", "factor": 2, "sector": "7050"}]}, "none is in sector 7050"),
        ({"shock": [{"date": "2024-07-05", "factor": 2}]}, "it matches no price"),
        ({"rules": {"topix": {"cpa": 1}}}, r"\[rules.topix\]: unknown parameter 'cpa'"),
        ({"rules": {"growth-core": {"count": 1}}}, r"head it \[backtest.growth-core\]"),
        ({"rules": {"topix": {"cap": 0.1, "review_months": []}}}, r"\[rules.topix\]: topix cannot start"),
        ({"backtest": {"topix": {}}}, "topix is launched in this book"),
        ({"backtest": {"mine": {"extends": "/etc/definition.toml"}}}, "is not an index name"),
    ],
)
def test_an_edit_that_cannot_hold_is_refused_by_name(edits, message):
    market = alerted()
    market.rows.append(cancelled("2024-06-11", -50))
    with pytest.raises(Refused, match=message):
        whatif(market, **edits)


def test_only_the_days_near_an_edit_are_replayed(monkeypatch):
    market = top_two().issue("D", close=None, universes=(), on="2023-01-04").closes("2024-08-02", A=1)
    with book_of(market) as book:
        book.levels("topix")
        replayed, close = [], Replay.close
        monkeypatch.setattr(Replay, "close", lambda self, day: replayed.append(day.date) or close(self, day))
        book.whatif({"shock": [{"date": "2024-08-01", "factor": 2}]}, "topix")
    # The last snapshot is of the end of June.
    assert min(replayed) == day("2024-07-01")


def test_the_hosts_decimal_context_plays_no_part():
    with book_of(alerted()) as book:
        usual = book.whatif({"drop": [ALERT]}, "topix", start=dt.date(2024, 6, 5))
        with decimal.localcontext(prec=3, rounding=decimal.ROUND_UP):
            assert book.whatif({"drop": [ALERT]}, "topix", start=dt.date(2024, 6, 5)) == usual
