"""Files through `Book.import_files`. The index starts at 1000 on 1001 and 1002, 100,000 yen each."""

import pytest

from kijun import Book, Refused

START = [
    {"type": "listed", "date": "2025-06-26", "code": "1001", "shares": 100},
    {"type": "listed", "date": "2025-06-26", "code": "1002", "shares": 100},
    {"type": "membership_changed", "date": "2025-06-26", "universe": "topix", "add": ["1001", "1002"]},
]
AS_TRADED = "date,1001,1002\n2025-06-26,1000,1000\n2025-06-27,1000,1000\n2025-06-30,500,1000\n"
ADJUSTED = AS_TRADED.replace(",1000,1000", ",500,1000")
DOWNLOAD = "Price,Close,Close\nTicker,1001.T,1002.T\nDate,,\n" + ADJUSTED.partition("\n")[2]
SPLIT = "type,date,code,old,new\nsplit,2025-06-30,1001,1,2\n"
LIST = "日付,コード,市場・商品区分,33業種コード\n"


@pytest.fixture
def book():
    with Book.open(":memory:", cache=False) as book:
        yield book


@pytest.fixture
def load(book, files):
    return lambda *texts: book.import_files(*(files.save(text, f"{n}.csv") for n, text in enumerate(texts)))


@pytest.fixture
def listed(book):
    book.record(*START)


def levels(book, on="2025-06-26"):
    book.launch("topix", on, level=1000)
    return [str(row.price) for row in book.levels("topix")]


def shares(book, on):
    return {row.code: row.index_shares for row in book.constituents("topix", on)}


@pytest.mark.parametrize("together", [True, False])
def test_a_split_that_five_files_report_is_applied_once(book, load, listed, together):
    texts = [
        "Date,Code,C,AdjFactor\n2025-06-27,10010,1000,1.0\n2025-06-30,10010,500,0.5\n",
        "Date,SecuritiesCode,Close,AdjustmentFactor\n2025-06-27,1001,1000,0.5\n",
        "Date,Ticker,Close,Dividends,Stock Splits\n2025-06-27,1001.T,500,0,0\n2025-06-30,1001.T,500,0,2\n",
        "DiscDate,Code,CurPerEn,CurFYEn,ShOutFY\n2025-06-30,10010,2025-06-30,2026-03-31,200\n",
        SPLIT.replace("1,2", "100,200"),
        AS_TRADED,
    ]
    receipts = [load(*texts)] if together else [load(text) for text in texts]
    assert sum(receipt.recorded.get("split", 0) for receipt in receipts) == 1
    assert not any(receipt.warnings for receipt in receipts)
    assert levels(book) == ["1000.00"] * 3
    assert shares(book, "2025-06-30") == {"1001": 200, "1002": 100}


def test_a_split_given_again_on_its_effective_date_is_refused(load, listed):
    load(SPLIT)
    with pytest.raises(Refused, match="has that split on 2025-06-30"):
        load(SPLIT.replace("06-30", "07-02"))


@pytest.mark.parametrize("texts", [(DOWNLOAD, SPLIT), (SPLIT, DOWNLOAD), (SPLIT, DOWNLOAD, AS_TRADED)])
def test_closes_known_to_be_adjusted_are_put_back_when_they_meet_their_split(book, load, listed, texts):
    assert not any(load(text).warnings for text in texts)
    assert levels(book) == ["1000.00"] * 3
    assert {row.code: row.price for row in book.constituents("topix", "2025-06-27")}["1001"] == 1000


@pytest.mark.parametrize("texts", [(ADJUSTED, SPLIT), (SPLIT, ADJUSTED)])
def test_closes_that_hide_their_split_get_a_warning_whichever_comes_first(book, load, listed, texts):
    load(texts[0])
    (warning,) = load(texts[1]).warnings
    assert "the split counts twice" in warning
    book.launch("topix", "2025-06-26")
    assert "1001 splits 2 for 1, but its price does not move" in book.levels("topix").warnings[0]
    assert [(fault.kind, fault.serious) for fault in book.check()] == [("split_without_move", True)]


# 1,000.5 and 1,000 yen as traded. Nothing trades at 500.25.
RESTATED = ADJUSTED.replace("26,500", "26,500.25")
IDLE = RESTATED.replace("30,500,1000", "30,,1000\n2025-07-01,500,1000")


@pytest.mark.parametrize("closes", [RESTATED, IDLE])
@pytest.mark.parametrize("first", ["closes", "split", None])
def test_closes_that_are_provably_restated_are_refused_when_they_meet_their_split(
    load, listed, closes, first
):
    texts = {"closes": closes, "split": SPLIT}
    if first:
        load(texts.pop(first))
    with pytest.raises(Refused, match=r"goes from 500 to 500, and 500\.25 on 2025-06-26 is on no tick"):
        load(*texts.values())


def test_a_wide_table_may_say_that_it_is_restated_even_after_the_book_has_it(book, load, files, listed):
    load(RESTATED)
    marked = RESTATED.replace("\n", ",2025-06-30\n").replace("2025-06-30", "adjusted_through", 1)
    book.import_files(files.save(marked), files.save(SPLIT, "split.csv"), correct=True, reason="restated")
    # 2,000 over 2,000.5.
    assert levels(book) == ["1000.00", "999.75", "999.75"]


def test_a_split_on_a_day_without_trades_is_no_fault(book, load, listed):
    closes = "date,1001,1002\n2025-06-27,1000,1000\n2025-06-30,,1000\n2025-07-01,500,1000\n"
    assert not load(closes, SPLIT).warnings
    assert levels(book, "2025-06-27") == ["1000.00"] * 3


def test_a_folder_with_a_bad_file_says_how_to_go_on(book, files):
    files.save(AS_TRADED, "data/closes.csv")
    files.save("Column,Remarks\n", "data/spec.csv")
    with pytest.raises(Refused, match="data: 1 of its 2 files cannot be read, so nothing is recorded"):
        book.import_files(files.folder / "data")


def test_a_close_adjusted_for_a_dividend_conflicts_and_the_cause_is_named(load, listed):
    load(AS_TRADED)
    with pytest.raises(Refused, match=r"is 980, but entry \d+ has 1000 .*adjusted for dividends"):
        load("date,code,close\n2025-06-27,1001,980\n")


def test_an_issue_without_a_price_keeps_its_last(book, load, listed):
    load("date,1001,1002\n2025-06-26,1000,1000\n2025-06-27,NaN,1100\n")
    assert levels(book) == ["1000.00", "1050.00"]


def test_a_dividend_sent_twice_is_one_and_with_another_amount_a_conflict(load, listed):
    notice = "PubDate,Code,RefNo,FRCode,DivRate,ExDate\n2025-06-26,10010,1,1,{},2025-06-27\n"
    assert load(notice.format(20), notice.format("20.0")).recorded == {"dividend_declared": 1}
    assert load(notice.format(20)).entries == 0
    with pytest.raises(Refused, match=r"has amount 25, but entry \d+ has 20"):
        load(notice.format(25))


def test_a_close_on_a_closed_day_is_refused_with_its_line_and_nothing_is_recorded(book, load):
    with pytest.raises(Refused, match=r"1\.csv:3: there cannot be prices on Tuesday 2024-12-31"):
        load(AS_TRADED, "date,code,close\n1998-05-06,1001,5\n2024-12-31,1001,5\n")
    assert book.head().position == 0


@pytest.mark.parametrize("order", [1, -1])
def test_repeated_weight_files_carry_topix_through_its_changes(book, load, order):
    load("date,1001,1002,1003\n2025-06-26,100,100,50\n2025-06-27,110,100,50\n2025-06-30,110,200,60\n")
    weights = ["20250626,1001,50%\n20250626,1002,50%\n", "20250627,1001,75%\n20250627,1003,25%\n"]
    for rows in weights[::order]:
        load("日付,コード,ウエイト\n" + rows)
    # Half rises 10%. Then 1002 has left, and the quarter that is 1003 rises 20%.
    assert levels(book) == ["1000.00", "1050.00", "1102.50"]


def test_successive_lists_yield_the_changes_between_them(book, load):
    first = LIST + "20250626,1001,グロース,50\n20250626,1002,グロース,50\n20250626,1003,グロース,50\n"
    second = LIST + "20250627,1001,グロース,50\n20250627,1002,プライム,50\n"
    load(second, first, "date,1001,1002,1003\n" + "".join(f"2025-06-{day},5,5,5\n" for day in (26, 27, 30)))
    book.launch("growth", "2025-06-26", holdings={"1001": 1, "1002": 1, "1003": 1})
    assert [row.code for row in book.constituents("growth", "2025-06-30")] == ["1001"]
    causes = str(book.adjustments("growth").rows)
    assert all(f"{change}, inferred from a list" in causes for change in ("delisting", "market segment"))


@pytest.mark.parametrize("order", [1, -1])
def test_a_list_cut_short_does_not_delist_the_rest(load, order):
    lists = [
        LIST + "".join(f"{day},{1001 + n},{'グロース' if n % 2 else 'プライム'},50\n" for n in range(count))
        for day, count in ((20250530, 300), (20250630, 50))
    ][::order]
    load(lists[0])
    with pytest.raises(Refused, match="2025-06-30 has 50 issues and that of 2025-05-30 has 300"):
        load(lists[1])


def test_a_folder_of_daily_files_is_summed_up_in_a_line(load):
    days = [*range(2, 7), *range(9, 14), 16, 17]
    (note,) = load(*(f"date,1001,1002\n2025-06-{day},5,6\n" for day in days)).notes
    assert note.endswith("0.csv and 11 more files: closes, wide")


def test_every_real_file_that_can_be_read_fits_one_book_and_only_once(book, shared):
    unusable = (
        "9697_jp_d_polish.csv",
        "stock_price_spec.csv",
        "resaved_20211130.csv",
        "resaved_20240430.csv",
    )
    paths = [path for path in sorted(shared.glob("data/*/*")) if path.name not in unusable]
    recorded = book.import_files(*paths).recorded
    assert (recorded["weights_reported"], recorded["issues_reported"], recorded["split"]) == (5, 6, 2)
    assert book.import_files(*reversed(paths)).entries == 0
