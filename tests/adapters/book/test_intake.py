"""What a book takes, skips and refuses."""

import json
from decimal import Decimal

import pytest
from builders import START, TinyMarket, two_issues

import kijun

NEXT = "2024-06-04"
MEND = {"correct": True, "reason": "the vendor's mistake"}


@pytest.fixture
def book():
    with kijun.Book.open(":memory:") as book:
        book.record(*two_issues().rows)
        yield book


def event(kind, date=NEXT, **fields):
    return {"type": kind, "date": date, **fields}


def closes(date=NEXT, **by_code):
    return event("prices_recorded", date, closes=by_code)


def split(date=NEXT, code="A", **fields):
    return event("split", date, code=code, **{"old": 1, "new": 2, **fields})


def dividend(amount, **fields):
    return event("dividend_estimated", START, code="A", ex_date=NEXT, amount=amount, **fields)


def last(book, variant="price"):
    return str(getattr(book.levels("topix")[-1], variant))


def refusal(book, *events, **terms):
    head = book.head()
    with pytest.raises(kijun.Refused) as refused:
        book.record(*events, **terms)
    assert book.head() == head
    return str(refused.value)


def position_of(book, kind):
    return book.log(type=kind)[-1].position


def test_a_dividend_sent_twice_is_one_and_with_another_amount_a_conflict(book):
    book.record(dividend(20), dividend("20.0"), closes(A=980, B=1000))
    assert book.record(dividend("20.00")).entries == 0
    assert last(book, "total_return") == "1000.00"
    assert "has amount 30, but entry" in refusal(book, dividend(30))


def test_two_values_in_one_batch_are_refused_even_as_a_correction(book):
    assert "keep one" in refusal(book, dividend(20), dividend(30), **MEND)
    assert "keep one" in refusal(book, closes(A=1), closes(A=2), **MEND)


def test_an_id_tells_two_equal_events_apart(book):
    sale = event("shares_changed", code="A", cause="government_sale", change=50)
    book.record(sale, sale | {"id": "second"}, closes(A=1000))
    assert book.constituents("topix", NEXT)[0].index_shares == 200


def test_a_correction_supersedes_and_the_old_file_no_longer_counts(book):
    book.record(dividend(20), closes(A=980, B=1000))
    book.record(dividend(40), **MEND)
    assert last(book, "total_return") == "1010.20"  # 198,000 / 196,000
    receipt = book.record(dividend(20))
    assert receipt.entries == 0 and "superseded or retracted" in receipt.notes[0]
    book.record(dividend(20), **MEND)
    assert last(book, "total_return") == "1000.00"


def test_a_correction_needs_a_reason(book):
    assert "needs a reason" in refusal(book, dividend(20), correct=True, reason="  ")


def test_a_retracted_fact_stays_out_until_it_is_corrected_back(book):
    book.record(split(), closes(A=500))
    book.retract(position_of(book, "split"), reason="never happened")
    assert book.record(split()).entries == 0
    assert last(book) == "750.00"
    book.record(split(), **MEND)
    assert last(book) == "1000.00"


def test_several_files_fill_one_day(book):
    book.record(closes(A=1100))
    receipt = book.record(closes(A="1100.0", B=1200))
    assert receipt.notes == ("skipped 1 price already in the book",)
    assert last(book) == "1150.00"


def test_a_quote_and_a_close_are_different_facts(book):
    book.record(closes(A=1100))
    book.record(event("prices_recorded", quotes={"A": 1200}))
    assert last(book) == "1100.00"


@pytest.mark.parametrize(
    ("close", "cause"),
    [(980, "adjusted for dividends"), (500, "adjusted for a split"), (3000, "adjusted for a split")],
)
def test_another_close_for_a_recorded_day_names_the_likely_cause(book, close, cause):
    text = refusal(book, closes(START, A=close))
    assert f"the close of A on {START} is {close}, but entry" in text and cause in text


def test_a_corrected_close_covers_only_its_own_issue(book):
    book.record(closes(A=1100, B=1200))
    book.record(closes(A=1300, B=1200), **MEND)
    assert last(book) == "1250.00"
    assert book.record(closes(A=1100, B=1200)).entries == 0
    assert last(book) == "1250.00"
    book.retract(position_of(book, "prices_recorded"), reason="the first was right")
    assert last(book) == "1150.00"


def test_an_adjusted_close_agrees_with_the_traded_one_that_it_was_rounded_from(book):
    book.record(split("2024-06-05", new=3), closes(A=1000))
    adjusted = event("prices_recorded", closes={"A": "333.3"}, adjusted_through="2024-06-28")
    assert book.record(adjusted).entries == 0
    assert "the close of A" in refusal(book, adjusted | {"closes": {"A": 330}})


def test_memberships_are_identified_by_code_however_events_group_them(book):
    joins = event("membership_changed", START, universe="topix", add=["A", "B"])
    assert book.record(joins).entries == 0
    assert "has the opposite" in refusal(
        book, event("membership_changed", START, universe="topix", remove=["A"])
    )


def test_a_corrected_membership_leaves_the_rest_of_its_entry(book):
    book.record(*TinyMarket().issue("C", universes=()).rows, closes(A=1000))
    book.record(event("membership_changed", universe="topix", add=["C"], remove=["A"]))
    book.record(event("membership_changed", universe="topix", add=["A"]), **MEND)
    assert {row.code for row in book.constituents("topix", NEXT)} == {"A", "B", "C"}


def test_a_split_dated_on_the_weekend_before_is_the_same_split(book):
    book.record(split("2024-06-10"), closes("2024-06-10", A=500))
    assert book.record(split("2024-06-08")).entries == 0
    assert book.constituents("topix", "2024-06-10")[0].index_shares == 200


def test_the_same_split_a_few_days_off_is_refused_and_a_later_one_is_not(book):
    book.record(split("2024-06-10"))
    assert "has that split on 2024-06-10" in refusal(book, split("2024-06-17"))
    assert book.record(split("2024-06-18")).entries == 1
    assert book.record(split("2024-06-11", id="again")).entries == 1


def test_an_unknown_code_is_refused_with_the_nearest(book):
    book.record(event("listed", code="7203"))
    assert "unknown code 7230 (did you mean 7203?)" in refusal(book, split(code="7230"))


@pytest.mark.parametrize(
    "naming",
    [
        event("membership_changed", universe="topix", remove=["Z"]),
        event("delisted", code="A", successor="Z"),
        event("shares_changed", code="A", cause="merger", change=1, absorbed="Z"),
        event("constituents_overridden", index="topix", add=["Z"]),
        event("factor_revised", index="topix", code="Z", factor=1),
        event("review_decided", index="growth-core", members=["Z"]),
    ],
)
def test_every_field_that_names_an_issue_is_checked(book, naming):
    assert "unknown code Z" in refusal(book, naming)


def test_prices_of_unlisted_codes_are_kept_and_a_weight_file_lists_its_codes(book):
    book.record(closes(Z=5), event("weights_reported", weights={"A": 1, "B": 1, "Z": 2}))
    assert book.record(split("2024-06-20", "Z")).entries == 1


def test_a_close_on_a_closed_day_is_refused_unless_the_day_is_opened(book):
    assert "Monday 2024-07-15, when the exchange is closed" in refusal(book, closes("2024-07-15", A=1100))
    book.record(event("calendar_changed", "2024-07-15", status="open"), closes("2024-07-15", A=1100))
    assert last(book) == "1050.00"


def test_a_day_with_prices_cannot_be_closed_afterwards(book):
    book.record(closes(A=1100))
    assert "could no longer hold" in refusal(book, event("calendar_changed", status="closed"))


def test_shares_may_not_fall_to_zero_even_after_the_last_prices(book):
    cancelled = event("shares_changed", "2024-09-02", code="A", cause="treasury_cancellation", change=-100)
    assert "from 100 shares to 0 on 2024-10-31" in refusal(book, cancelled)


def test_a_late_fact_that_breaks_a_recorded_one_is_refused(book):
    book.record(event("shares_changed", "2024-09-02", code="A", cause="company_split", change=-60))
    earlier = event("shares_changed", code="A", cause="company_split", change=-50)
    assert f"entry {position_of(book, 'shares_changed')} could no longer hold" in refusal(book, earlier)


def test_an_index_is_launched_once_and_needs_its_members_prices(book):
    assert "already launched on 2024-06-03" in refusal(book, event("index_launched", index="topix"))
    rows = TinyMarket().issue("C", close=None, universes=("growth",)).launch("growth").rows
    assert "no price by that close for C" in refusal(book, *rows)


def test_a_launch_records_its_whole_definition_and_the_calendar(book):
    events = {entry.event.TYPE: entry.event for entry in book.entries()}
    assert events["index_launched"].rules["base_value"] == "100"
    assert events["calendar_recorded"].years == (2023, 2024, 2025)
    book.record(split("2027-03-01"))
    assert [e.event.years for e in book.entries() if e.event.TYPE == "calendar_recorded"][1] == (
        2026,
        2027,
        2028,
    )


def test_rules_are_checked_when_they_are_recorded(book):
    change = event("rules_changed", index="high-dividend-40")
    assert "unknown parameter 'cep' (did you mean cap?)" in refusal(book, change | {"parameters": {"cep": 1}})
    assert "cannot be met by 40" in refusal(book, change | {"parameters": {"cap": "0.02"}})
    assert "unknown index 'topx' (did you mean topix?)" in refusal(
        book, change | {"index": "topx", "parameters": {}}
    )


def test_a_shock_has_no_place_in_a_book_of_record(book):
    assert "belongs in a what-if" in refusal(book, event("prices_shocked", factor="0.5"))


def test_every_error_of_a_file_comes_at_once_with_its_line(book, tmp_path):
    lines = [
        closes(A=1100),
        split(ratoi=2),
        split(code="Q"),
        closes("2024-06-05", B=-1),
        event("float_changed", code="B", ffw="1.2"),
        event("shares_changed", code="A", cause="company_split", change=-100),
        closes("2024-06-08", A=1000),
    ]
    path, head = tmp_path / "events.jsonl", book.head()
    path.write_text("".join(json.dumps(line) + "\n" for line in lines))
    with pytest.raises(kijun.Refused) as refused:
        book.import_files(path)
    assert [(problem.source, problem.line) for problem in refused.value.problems] == [
        (str(path), line) for line in range(2, 8)
    ]
    assert book.head() == head


def test_a_bad_listing_is_one_error_not_one_for_each_event_of_its_issue(book):
    text = refusal(book, event("listed", code="C", ffw=2), split(code="C"))
    assert "ffw of C" in text and "unknown code" not in text


def test_a_dry_run_says_what_it_would_record(book, tmp_path):
    path, head = TinyMarket().closes(NEXT, A=Decimal(1100)).write(tmp_path / "day.jsonl"), book.head()
    assert book.import_files(path, dry_run=True).recorded == {"prices_recorded": 1}
    assert book.head() == head


def test_the_closes_of_a_weight_files_day_end_the_warning_of_stale_prices(tmp_path):
    def stale(answer):
        return [text for text in answer.warnings if f"at the prices of {START}" in text]

    with kijun.Book.open(tmp_path / "book.db") as book:
        # Prices months later, so that the days of the warning are kept in a snapshot.
        book.record(*two_issues().rows, closes("2024-06-05", A=3000, B=1000), closes("2024-10-01", A=3000))
        assert stale(book.record(event("weights_reported", weights={"A": 1, "B": 1})))
        assert (len(stale(book.levels("topix"))), last(book)) == (1, "2000.00")
        assert not book.record(closes(A=1500, B=1000)).warnings
        # From 1,250 half the index doubles.
        assert (stale(book.levels("topix")), last(book)) == ([], "1875.00")


def test_one_file_that_gives_a_split_and_closes_that_ignore_it_is_warned_of(book):
    days = [closes(A="1000.25"), split("2024-06-05"), closes("2024-06-05", A=1000)]
    assert "the split counts twice" in book.record(*days).warnings[0]


def saved(path, *events):
    path.write_text("".join(json.dumps(row) + "\n" for row in events))
    return path


def test_two_splits_days_apart_are_two_in_one_file_and_a_conflict_in_two(book, tmp_path):
    first, second = split("2024-06-10"), split("2024-06-12")
    with pytest.raises(kijun.Refused, match="has that split on 2024-06-10"):
        book.import_files(saved(tmp_path / "a.jsonl", first), saved(tmp_path / "b.jsonl", second))
    assert book.import_files(saved(tmp_path / "both.jsonl", first, second)).entries == 2


def test_every_split_of_a_batch_is_held_against_those_near_it(book):
    book.record(split("2024-06-10"), split("2024-09-10"))
    text = refusal(book, split("2024-06-11"), split("2024-07-22"), split("2024-09-09"))
    assert [text.count(part) for part in ("has that split on", "2024-07-22")] == [2, 0]


@pytest.mark.parametrize(("many", "few"), [(120, 20), (800, 600)])
def test_a_complete_list_may_be_shorter_than_the_last_by_a_hundred_issues_or_a_quarter(book, many, few):
    def listing(date, count, complete=True):
        markets = {str(1000 + number): "prime" for number in range(count)}
        return event("issues_reported", date, markets=markets, complete=complete)

    book.record(listing(NEXT, many), listing("2024-06-05", 1, complete=False))
    assert "would count as delisted" in refusal(book, listing("2024-06-06", few - 1))
    assert book.record(listing("2024-06-06", few)).entries == 1
    assert "would count as delisted" in refusal(book, listing(START, 2 * many))
    assert book.record(listing(NEXT, few - 1), **MEND).entries == 1


@pytest.mark.parametrize("close", ["1000.5", "1000.000000001", "100.0"])
def test_closes_that_differ_only_in_their_decimals_conflict(book, close):
    assert "the close of A" in refusal(book, closes(START, A=close))


def test_only_a_close_that_a_split_has_adjusted_may_be_a_thousandth_off(book):
    book.record(split("2024-06-05"), closes(A=1001, B=1000))
    adjusted = event("prices_recorded", adjusted_through="2024-06-28")
    assert book.record(adjusted | {"closes": {"A": 500, "B": 1000}}).entries == 0
    for wrong in ({"A": "499.9"}, {"B": "1000.5"}):
        assert "the close of" in refusal(book, adjusted | {"closes": wrong})


def test_an_adjusted_close_is_compared_through_a_split_of_the_same_batch(book):
    adjusted = event("prices_recorded", START, closes={"A": 500}, adjusted_through="2024-06-28")
    assert book.record(adjusted, split()).recorded == {"split": 1}


def test_after_a_retraction_another_value_needs_no_correction(book):
    book.record(dividend(20), closes(A=900))
    for kind in ("dividend_estimated", "prices_recorded"):
        book.retract(position_of(book, kind), reason="another issue's")
    assert book.record(dividend(20), closes(A=900)).entries == 0
    book.record(dividend(40), closes(A=960))
    assert (last(book), last(book, "total_return")) == ("980.00", "1000.00")


def test_a_membership_change_counts_once_and_stays_out_once_retracted(book):
    leaves = event("membership_changed", universe="topix", remove=["A"])
    assert "keep one" in refusal(book, leaves, event("membership_changed", universe="topix", add=["A"]))
    assert book.record(leaves, leaves).entries == 1
    book.retract(position_of(book, "membership_changed"), reason="it stayed")
    assert (book.record(leaves).entries, book.record(leaves, **MEND).entries) == (0, 1)


def test_a_launch_may_be_corrected(book):
    book.record(event("index_launched", START, index="topix", level=2000), **MEND)
    assert last(book) == "2000.00"


def test_a_change_of_rules_is_checked_on_top_of_the_earlier_ones_and_those_of_its_day(book):
    def change(date, **parameters):
        return event("rules_changed", date, index="high-dividend-40", parameters=parameters)

    book.record(change(NEXT, count=20))
    assert "cannot be met by 20" in refusal(book, change("2024-06-05", cap="0.04"))
    together = change("2024-06-06", cap="0.02"), change("2024-06-06", count=50) | {"id": "count"}
    assert book.record(*together).entries == 2


@pytest.mark.parametrize(
    ("index", "date", "superseded"),
    [
        ("growth-core", "2024-07-01", True),
        ("growth-core", "2024-07-31", True),
        ("growth-core", "2024-06-28", False),
        ("growth-core", "2024-08-01", False),
        ("standard-top20", "2024-07-31", False),
    ],
)
def test_an_official_list_supersedes_its_indexs_computed_one_of_that_month(book, index, date, superseded):
    book.record(event("review_decided", date, index=index, members=["A"], computed=True))
    computed = position_of(book, "review_decided")
    book.record(event("review_decided", "2024-07-30", index="growth-core", members=["B"]))
    assert list(book.entries())[-1].supersedes == (computed,) * superseded


def test_a_batch_records_the_calendar_a_year_either_side_of_its_first_and_last_facts(book):
    book.record(split("2021-03-01"), split("2026-03-02"))
    assert [e.event.years for e in book.entries() if e.event.TYPE == "calendar_recorded"][1] == (
        2020,
        2021,
        2022,
        2026,
        2027,
    )


@pytest.mark.parametrize(("official", "superseded"), [("2024-06-10", 0), ("2024-06-27", 1)])
def test_a_launchs_own_review_stands_apart_from_one_later_that_month(book, official, superseded):
    launch = event("index_launched", "2024-06-10", index="high-dividend-40", definition={"cap": "none"})
    review = event("review_decided", index="high-dividend-40", members=["A"], computed=True)
    book.record(launch, review | {"date": "2024-06-10"}, review | {"date": "2024-06-28"})
    computed = [entry.position for entry in book.entries() if entry.event.TYPE == "review_decided"]
    book.record(review | {"date": official, "computed": False})
    assert list(book.entries())[-1].supersedes == (computed[superseded],)


def test_a_change_of_rules_is_checked_against_the_launchs_own_definition(book):
    launch = event("index_launched", index="mine", definition={"review_months": [], "count": 2})
    assert "unknown parameter 'cep'" in refusal(book, launch | {"definition": {"cep": 1}})
    book.record(launch)
    change = event("rules_changed", "2024-06-05", index="mine")
    assert "cannot be met by 2" in refusal(book, change | {"parameters": {"cap": "0.4"}})
    book.record(change | {"parameters": {"count": 5}})
    assert "cannot be met by 2" in refusal(book, change | {"parameters": {"cap": "0.4"}}, **MEND)


def test_a_close_sent_again_among_finer_ones_is_the_same(book):
    book.record(closes(A="1000.5"))
    assert book.record(closes(A="1000.5", B="999.25")).notes == ("skipped 1 price already in the book",)


def test_a_split_dated_on_a_weekend_is_not_that_of_the_friday_before(book):
    book.record(split("2024-06-07"))
    assert "has that split on 2024-06-07" in refusal(book, split("2024-06-08"))


def test_a_correction_is_tried_out_without_the_fact_that_it_supersedes(book):
    change = event("shares_changed", code="A", cause="company_split")
    book.record(change | {"change": -60}, closes(A=1000, B=1000))
    book.record(change | {"change": -50}, **MEND)
    assert {row.code: row.index_shares for row in book.constituents("topix", NEXT)} == {"A": 50, "B": 100}


def test_a_close_may_be_corrected_back_to_its_first_value(book):
    for close in (1100, 1300, 1100):
        book.record(closes(A=close), **MEND)
    assert last(book) == "1050.00"


def test_one_batch_cannot_launch_an_index_twice(book):
    launches = [event("index_launched", date, index="topix-ex-financials") for date in (START, NEXT)]
    assert "already launched on 2024-06-03 (in this batch)" in refusal(book, *launches)
