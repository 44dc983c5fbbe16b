"""Publishing, late facts, restating and fixing forward."""

# ruff: noqa: F401, F811 (fixtures are imported)
from decimal import Decimal

import pytest
from builders import day, two_issues
from records import FRI, MON, NEW_SHARES, THU, TUE, WED, book, close, correct, prices

import kijun
from kijun import Refused

PUBLISHED = ["1000.00", "1050.00", "1100.00"]
DIVIDEND = {"type": "dividend_estimated", "date": MON, "code": "A", "ex_date": TUE, "amount": 20}


def differences(book, **options):
    """The price index's, as text."""
    rows = [row for row in book.corrections(**options) if row.variant == "price"]
    return [(str(r.date), str(r.published), str(r.corrected), r.status, r.entries) for r in rows]


def position_of(book, kind, date):
    return book.log(type=kind, start=date, end=date)[-1].position


def test_a_publication_holds_levels_divisors_and_the_position_that_it_used():
    with kijun.Book.open(":memory:") as book:
        used = book.record(*two_issues().rows, DIVIDEND, close(TUE, 1100), close(WED, 1200)).position
        assert book.publish(TUE).recorded == {"levels_published": 2}
        event = list(book.entries())[-1].event
        assert prices(book, as_published=True) == ["1000.00", "1050.00"]
    assert (event.date, event.position, event.engine) == (day(TUE), used, kijun.__version__)
    level = event.levels["topix"]
    # 2,000 yen of dividends, or 1,693.70 after tax, out of 200,000.
    assert (level.market_value, level.divisors) == (210_000, (20_000, 19_800, Decimal("19830.63")))
    assert (str(level.total_return), str(level.net_total_return)) == ("1060.61", "1058.97")


def test_publishing_twice_records_nothing_and_a_new_day_only_itself(book):
    assert book.publish(WED).entries == book.publish(TUE).entries == 0
    book.record(close(THU, 1300))
    assert prices(book, as_published=True) == PUBLISHED
    assert book.publish(THU).entries == 1
    assert prices(book, as_published=True) == [*PUBLISHED, "1150.00"]


def test_a_day_without_prices_is_published_only_if_trading_was_halted(book):
    book.record(close(FRI, 1400))
    with pytest.raises(Refused, match=f"no prices for {THU}"):
        book.publish(FRI)
    book.record({"type": "calendar_changed", "date": THU, "status": "halted"})
    book.publish(FRI)
    assert prices(book, as_published=True) == [*PUBLISHED, "1100.00", "1200.00"]


def test_a_day_whose_prices_were_retracted_is_not_restated_at_stale_ones(book):
    book.retract(position_of(book, "prices_recorded", TUE), reason="another day's file")
    with pytest.raises(Refused, match=f"no prices for {TUE}"):
        book.publish(WED)


@pytest.mark.parametrize(
    ("late", "moved"),
    [(NEW_SHARES, f"{WED} from 1100.00 to 1083.87"), (DIVIDEND, f"{TUE} from 1050.00 to 1060.61")],
)
def test_a_late_fact_that_moves_any_published_variant_needs_a_correction(book, late, moved):
    head = book.head()
    with pytest.raises(Refused, match=f"topix on {moved}.*--correct"):
        book.record(late)
    assert book.head() == head
    assert book.record(late, correct=True, reason="a late notice").moved_from == day(moved[:10])


def test_a_late_fact_that_moves_no_published_level_needs_none(book):
    assert book.record({"type": "sector_changed", "date": TUE, "code": "A", "sector": "3700"}).entries == 1
    assert (differences(book), book.publish(WED).entries) == ([], 0)


def test_a_correction_shows_beside_the_record_until_it_is_restated(book):
    before, entry = book.head().position, correct(book, NEW_SHARES)
    assert (prices(book)[2], prices(book, as_published=True)) == ("1083.87", PUBLISHED)
    assert differences(book) == [(WED, "1100.00", "1083.87", "pending", (entry,))]
    assert book.corrections()[0].difference_bp.quantize(Decimal("0.01")) == Decimal("-146.64")
    assert book.publish(WED).notes == (f"restated 1 day, {WED}",)
    assert prices(book, as_published=True) == ["1000.00", "1050.00", "1083.87"]
    assert differences(book) == [(WED, "1100.00", "1083.87", "restated", (entry,))]
    assert prices(book, known_at=before) == prices(book, as_published=True, known_at=entry) == PUBLISHED
    audit = book.audit()
    assert audit.ok
    assert audit.restatements[0] == (day(WED), "topix", "price", 1100, Decimal("1083.87"), entry + 1)


def test_each_difference_names_only_the_entries_that_made_it(book):
    tuesday = correct(book, close(TUE, 1120))
    correct(book, {"type": "sector_changed", "date": TUE, "code": "A", "sector": "3700"})
    wednesday = correct(book, close(WED, 1240))
    book.record({"type": "calendar_changed", "date": "2024-07-01", "status": "closed"})
    assert differences(book) == [
        (TUE, "1050.00", "1060.00", "pending", (tuesday,)),
        (WED, "1100.00", "1120.00", "pending", (wednesday,)),
    ]
    assert differences(book, start=WED) == differences(book)[1:]
    assert differences(book, known_at=tuesday) == differences(book)[:1]


def test_a_mend_with_todays_date_leaves_the_past_alone(book):
    book.record({**NEW_SHARES, "date": THU}, close(THU, 1300))
    book.publish(THU)
    # 1100 x 330,000 / 320,000
    assert prices(book, as_published=True) == prices(book) == [*PUBLISHED, "1134.38"]


def test_days_that_were_fixed_forward_stay_as_published_until_restating_is_asked_for(book):
    entry = correct(book, NEW_SHARES)
    assert "only a new day's publication" in book.publish(WED, restate=False).warnings[0]
    book.record(close(THU, 1200))
    book.publish(THU, restate=False)
    # A change of calendar reaches months back, and must not undo the decision.
    book.record({"type": "calendar_changed", "date": "2024-07-01", "status": "closed"}, close(FRI, 1200))
    book.publish(FRI)
    assert prices(book, as_published=True) == [*PUBLISHED, "1083.87", "1083.87"]
    assert differences(book) == [(WED, "1100.00", "1083.87", "fixed forward", (entry,))]
    book.publish(FRI, restate=True)
    assert prices(book, as_published=True)[2:] == ["1083.87"] * 3
    assert book.audit().ok


def test_retracting_a_restated_correction_puts_the_first_level_back(book):
    entry = correct(book, close(TUE, 1120))
    book.publish(WED)
    retraction = book.retract(entry, reason="the first close was right")
    assert (retraction.moved_from, prices(book)) == (day(TUE), PUBLISHED)
    assert differences(book) == [(TUE, "1050.00", "1050.00", "pending", (retraction.position,))]
    book.publish(WED)
    assert (prices(book, as_published=True), differences(book)) == (PUBLISHED, [])
    audit = book.audit()
    assert audit.ok
    assert [(r.published, r.restated) for r in audit.restatements[::3]] == [(1050, 1060), (1060, 1050)]


def test_a_published_day_that_turns_out_closed_is_withdrawn(book):
    book.retract(position_of(book, "prices_recorded", TUE), reason="there was no trading")
    correct(book, {"type": "calendar_changed", "date": TUE, "status": "closed"})
    book.publish(WED)
    assert prices(book, as_published=True) == ["1000.00", "1100.00"]
    assert differences(book)[0][:4] == (TUE, "1050.00", "None", "restated")
    assert book.audit().ok


def test_the_day_of_a_launch_cannot_be_closed_under_it(book):
    book.launch("topix-ex-financials", TUE)
    book.retract(position_of(book, "prices_recorded", TUE), reason="there was no trading")
    with pytest.raises(Refused, match=f"cannot start on {TUE}: the exchange is closed"):
        correct(book, {"type": "calendar_changed", "date": TUE, "status": "closed"})


def test_an_index_whose_launch_day_is_no_longer_open_says_so(book):
    saturday, monday = "2024-06-08", "2024-06-10"
    opened = book.record({"type": "calendar_changed", "date": saturday, "status": "open"}).position
    book.record(close(monday, 1200))
    book.launch("topix-ex-financials", saturday)
    book.retract(opened, reason="a mistake")
    for on, cause in ((saturday, "before the launch"), (monday, "the exchange is closed")):
        with pytest.raises(Refused, match=cause):
            book.constituents("topix-ex-financials", on)


def test_an_index_launched_in_the_past_is_published_without_restating_the_others(book):
    book.record({"type": "membership_changed", "date": MON, "universe": "topix-100", "add": ["A"]})
    book.launch("topix-100", TUE, level=1100)
    assert book.publish(WED).notes == (f"published 2 days, {TUE} to {WED}",)
    assert prices(book, "topix-100", as_published=True) == ["1100.00", "1200.00"]
    audit = book.audit()
    assert (audit.ok, len(audit.restatements), differences(book)) == (True, 0, [])


def test_a_publication_cannot_be_retracted_or_recorded_by_hand(book):
    last = list(book.entries())[-1]
    with pytest.raises(Refused, match="stays on record"):
        book.retract(last.position, reason="an embarrassment")
    with pytest.raises(Refused, match="levels_published"):
        book.record(last.event)


def test_a_published_review_is_a_decision_that_its_inputs_no_longer_move():
    """The largest issue on the first day is A. Corrected, it would have been B."""
    rules = {"universe": ["topix"], "rank_by": "float_value", "count": 1, "review_months": []}
    with kijun.Book.open(":memory:") as book:
        book.record(*two_issues().rows)
        correct(book, close(MON, 1100), close(TUE, 1210))
        book.launch("largest", MON, level=1000, definition=rules)
        assert book.publish(TUE).recorded == {"review_decided": 1, "levels_published": 2}
        correct(book, close(MON, 968))
        assert prices(book, "largest") == ["1000.00", "1250.00"]
        assert book.audit().ok
