import json
from decimal import Decimal

import pytest
from builders import TinyMarket, day, two_issues

from kijun import Book, Refused
from kijun.domain.calendar import Calendar
from kijun.scenarios.market import generate

DAYS = [str(date) for date in Calendar().days(day("2024-06-03"), day("2024-12-30"))]


def book_of(market):
    book = Book.open(":memory:")
    book.record(*market.rows)
    return book


def trading(*prices, market=None):
    """A closes at these prices from the second day on, None for no trade. B stays near 1,000."""
    market = market or two_issues()
    for number, (date, price) in enumerate(zip(DAYS[1:], prices, strict=False)):
        market.closes(date, B=1000 + (number % 10 == 9), **({"A": price} if price else {}))
    return market


def found(market, **period):
    return [(str(f.date), f.code, f.kind, f.serious) for f in book_of(market).check(**period)]


def mended(book):
    book.record(*(json.loads(fault.mend) for fault in book.check()), correct=True, reason="as checked")
    assert not book.check()
    return book.levels("topix")


def test_a_missing_split_is_given_with_its_effect_and_mend():
    book = book_of(trading(505, 510))
    (fault,) = table = book.check()
    # 752.50 for 1005.00.
    assert (fault.kind, fault.effects, table.ok) == ("missing_split", {"topix": Decimal("-2512.44")}, False)
    assert json.loads(fault.mend) == {"type": "split", "date": DAYS[1], "code": "A", "old": 1, "new": 2}
    assert mended(book)[1].price == 1005


def test_a_split_with_the_wrong_ratio_is_mended_by_the_whole_ratio():
    book = book_of(trading(250).add("split", DAYS[1], "A", old=1, new=2))
    assert mended(book)[1].price == 1000


@pytest.mark.parametrize("prices", [(1010,), (None, 1010)])
def test_a_split_without_its_move_is_undone(prices):
    book = book_of(trading(*prices).add("split", DAYS[1], "A", old=1, new=2))
    (fault,) = book.check()
    # 1510.00 for 1005.00.
    assert (fault.kind, fault.serious, fault.effect_bp) == ("split_without_move", True, Decimal("5024.88"))
    assert mended(book)[-1].price == 1005


def test_a_split_on_the_wrong_day_is_moved():
    book = book_of(trading(1000, 1000, 500).add("split", DAYS[1], "A", old=1, new=2))
    assert [row.price for row in mended(book)] == [1000] * 4


def test_a_move_that_the_next_day_undoes_is_one_bad_price():
    market = trading(10_000, 1010)
    assert found(market) == [(DAYS[1], "A", "bad_price", True)]
    assert found(market, start=DAYS[2]) == []
    assert mended(book_of(market))[1].price == 1000


def test_a_bad_price_that_a_launch_built_on_stays_serious():
    market = trading(10_000, 1010, market=TinyMarket().issue("A").issue("B").launch(on=DAYS[1]))
    assert found(market) == [(DAYS[2], "A", "bad_price", True)]
    assert mended(book_of(market))[1].price == 1005


def test_a_bad_quote_is_mended_by_a_quote():
    assert mended(book_of(trading(1000).add("prices_recorded", DAYS[1], quotes={"A": 1700})))[1].price == 1000


@pytest.mark.parametrize(
    "market",
    [
        trading(1300, 1000, 700),
        trading(None, 1600),
        trading(1300, 1600, 3200),
        trading(1300, None, None, 3200),
        trading(1300, 1600, 3205),
        trading(505).add("split", DAYS[1], "A", old=1, new=2),
        trading(1000).add("split", DAYS[1], "A", old=10, new=11),
        trading(400).add("dividend_estimated", DAYS[0], "A", ex_date=DAYS[1], amount=500),
        trading(1000, 20).add("delisting_designated", DAYS[1], "A"),
        trading(1000).issue("C", on=DAYS[1], close=2300, base_price=1000),
    ],
    ids=[
        "limit",
        "no trade",
        "widened",
        "unseen quotes",
        "tick",
        "split",
        "slight split",
        "dividend",
        "lifted",
        "first",
    ],
)
def test_what_the_exchange_allows_is_no_fault(market):
    assert found(market) == found(market, start=market.rows[-1]["date"]) == []


def test_one_day_at_the_limit_does_not_widen_it():
    assert found(trading(1300, 2200)) == [(DAYS[2], "A", "bad_price", True)]


def test_moves_that_restated_closes_could_make_are_slight_and_listed_once():
    assert found(trading(800, 1000, 900, 1100)) == [(DAYS[2], "A", "beyond_limit", False)]
    assert book_of(trading(800, 1000)).check()[0].mend is None


def test_a_book_of_closes_alone_takes_its_mends():
    book = Book.open(":memory:")
    for date, close in zip(DAYS, (1000, 505), strict=False):
        book.record({"type": "prices_recorded", "date": date, "closes": {"A": close}})
    split = json.loads(book.check()[0].mend)
    with pytest.raises(Refused, match="unknown code B"):
        book.record(split | {"code": "B"})
    book.record(split)
    assert not book.check()


def test_a_split_that_days_without_trades_could_hide_is_listed():
    assert found(trading(None, None, 500)) == [(DAYS[3], "A", "missing_split", False)]


def test_a_fault_is_not_serious_outside_the_indices_or_under_a_basis_point():
    market = TinyMarket().issue("A", shares=1).issue("B", shares=10_000).issue("C", universes=()).launch()
    book = book_of(market.closes(DAYS[1], A=500, B=1000, C=500))
    assert [(f.code, f.effect_bp, f.serious) for f in book.check()] == [
        ("A", -0.5, False),
        ("C", None, False),
    ]
    assert book.publish(DAYS[1]).entries == 2


def test_missing_days_are_listed_by_the_run():
    book = book_of(two_issues().closes(DAYS[3], A=1020, B=1000))
    (fault,) = book.check()
    assert (str(fault.date), fault.kind, fault.serious, fault.effect_bp) == (
        DAYS[1],
        "missing_day",
        True,
        -100,
    )
    assert f"2 business days through {DAYS[2]}" in fault.detail
    assert found(two_issues().add("calendar_changed", DAYS[1], status="halted").closes(DAYS[2], A=1000)) == []


def crowd():
    market, closes = TinyMarket(), {str(code): code for code in range(1001, 1201)}
    for code, close in closes.items():
        market.issue(code, close=close)
    return market.launch(), closes


def test_a_day_cut_short_or_given_twice_is_serious():
    market, closes = crowd()
    assert found(market.closes(DAYS[1], {"1001": 1011})) == [(DAYS[1], None, "partial_day", True)]
    assert found(crowd()[0].closes(DAYS[1], closes)) == [(DAYS[1], None, "repeated_day", True)]


def test_many_issues_that_go_stale_together_are_gathered():
    market, _ = crowd()
    for date in DAYS[1:7]:
        market.closes(date, {"1001": 1001})
    assert [kind for _, _, kind, _ in found(market)].count("stale_price") == 6
    assert not any(fault.mend for fault in book_of(market).check())


def test_stale_prices():
    assert found(trading(*[None] * 4, 1000)) == found(trading(1001, *[1001] * 19, 1002)) == []
    for market in (trading(*[None] * 5, 1000), trading(*[1000] * 20, 1001), trading(*[1000] * 30)):
        assert found(market) == [(DAYS[1], "A", "stale_price", False)]
    assert found(trading(*[None] * 8), start=DAYS[3]) == [(DAYS[3], "A", "stale_price", False)]
    book = book_of(trading(*[None] * 5))
    mended(book)
    assert [row.code for row in book.constituents("topix", DAYS[5])] == ["B"]


def test_an_absurd_dividend_is_scaled_back():
    book = book_of(trading(1000).add("dividend_estimated", DAYS[0], "A", ex_date=DAYS[1], amount=250))
    (fault,) = book.check()
    # 225 yen too much on 100 shares, of 200,000 yen.
    assert (fault.kind, fault.serious, fault.effect_bp) == ("absurd_dividend", True, 1125)
    assert str(mended(book)[1].total_return) == "1012.66"


def test_an_absurd_declaration_is_found_at_its_true_up():
    market = trading(*[1000, 1001] * 10).add("dividend_estimated", DAYS[0], "A", ex_date=DAYS[1], amount=20)
    market.add("dividend_declared", DAYS[5], "A", ex_date=DAYS[1], amount=2000)
    book = book_of(
        market.add("dividend_forecast", DAYS[0], "A", annual=40).add("float_changed", DAYS[0], "A", ffw="0.1")
    )
    assert [(str(f.date), f.kind) for f in book.check()] == [("2024-06-28", "absurd_dividend")]
    assert json.loads(book.check()[0].mend)["amount"] == "20"
    mended(book)


def test_a_dividend_never_declared():
    market = trading(*[1000, 1001] * 50).add("dividend_estimated", DAYS[0], "A", ex_date=DAYS[1], amount=20)
    assert found(market) == [("2024-10-02", "A", "undeclared_dividend", False)]
    mended(book_of(market))
    assert found(market.add("dividend_declared", "2024-10-10", "A", ex_date=DAYS[1], amount=20)) == []


def test_publishing_stops_on_a_serious_fault_until_forced_with_a_reason():
    book = book_of(trading(1200, 600, 610))
    book.publish(DAYS[1])
    position = book.head().position
    with pytest.raises(Refused, match=r"(?s)split of 2 for 1.*--force"):
        book.publish(DAYS[3])
    with pytest.raises(Refused, match="needs a reason"):
        book.publish(DAYS[3], force=True)
    assert book.head().position == position
    assert "in spite of" in book.publish(DAYS[2], force=True, reason="a true collapse").warnings[0]
    assert [entry.reason for entry in book.entries(position)] == ["a true collapse"]
    assert book.publish(DAYS[3], restate=True).entries == 1


def test_a_period_must_have_prices():
    with pytest.raises(Refused, match="prices run from"):
        book_of(trading(1000)).check(start="2025-01-06")


def test_a_clean_market_has_no_faults():
    book = Book.open(":memory:")
    book.record(*generate(issues=150, days=150, seed=5, reports=True))
    assert list(book.check()) == []


def test_the_real_per_issue_files(shared):
    book = Book.open(":memory:")
    book.import_files(*(shared / "data/closes").glob("????.csv"))
    missing, split = table = book.check()
    assert (str(missing.date), missing.kind, table.ok) == ("2026-05-15", "missing_day", False)
    assert json.loads(split.mend) == {
        "type": "split",
        "date": "2026-07-27",
        "code": "8309",
        "old": 1,
        "new": 4,
    }


def test_the_real_market_is_short_to_read_and_its_topix_publishes(shared):
    book = Book.open(":memory:")
    book.import_files(shared / "data/closes/all_issues_wide.csv")
    faults = book.check()
    assert len(faults) < 50
    assert {"type": "split", "date": "2026-02-18", "code": "8227", "old": 1, "new": 3} in [
        json.loads(fault.mend) for fault in faults[:10]
    ]
    book.import_files(shared / "data/weights/topixweight_j_20260430.csv")
    book.launch("topix", "2026-04-30", level="3727.21")
    assert book.publish("2026-06-19").entries == 34
