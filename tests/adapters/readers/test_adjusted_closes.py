"""Closes that a vendor restated are put back as traded, marked as restated, or refused."""

import datetime as dt

import pytest


def weekdays(count):
    days = (dt.date(2025, 6, 2) + dt.timedelta(n) for n in range(2 * count))
    return [day for day in days if day.weekday() < 5][:count]


def marks(files, source):
    return {event.get("adjusted_through") for event in files.events(source, of="prices_recorded")}


def test_yfinance_history_is_put_back_as_traded(files):
    # 10 yen went ex on 500, which scaled earlier closes by 0.98, and the split halved them.
    path = files.samples / "1001.T.csv"
    assert [day["1001"] for day in files.closes(path).values()] == ["1002.5", "1000", "492.5", "495"]
    assert files.rows(path, of="split") == ["2025-03-28 1001 1 2"]
    assert marks(files, path) == {None}
    assert "its dividends were not recorded" in files.notes(path)


def test_a_split_that_yahoo_lists_again_on_its_effective_date_counts_once(files):
    path = files.save(
        files.sample("1001.T.csv").replace("495.0,200,0.0,0.0", "495.0,200,0.0,2.0"), "1001.csv"
    )
    assert files.rows(path, of="split") == ["2025-03-28 1001 1 2"]
    assert files.closes(path)["2025-03-27"] == {"1001": "1000"}


def test_history_adjusted_for_a_dividend_after_its_end_is_refused(files):
    rows = [f"{day},{(1000 + n) * 0.98643},0,0\n" for n, day in enumerate(weekdays(30))]
    path = files.save("Date,Close,Dividends,Stock Splits\n" + "".join(rows), "1001.csv")
    assert "adjusted for dividends or splits that the file does not list" in files.refusal(path)


def test_yfinance_download_is_marked_as_restated_for_splits(files):
    path = files.samples / "yfinance_download.csv"
    assert files.closes(path) == {
        "2025-06-27": {"1001": "1250.5", "100A": "480"},
        "2025-06-30": {"1001": "1262", "100A": "475.1"},
    }
    assert marks(files, path) == {"2025-06-30"}


def test_yfinance_download_may_be_grouped_by_ticker(files):
    fields, tickers, rest = files.sample("yfinance_download.csv").split("\n", 2)
    assert files.events(f"{tickers}\n{fields}\n{rest}") == files.events(
        files.samples / "yfinance_download.csv"
    )


@pytest.mark.parametrize(
    ("name", "header"),
    [
        ("a.csv", "Price,Close\nTicker,1001.T\nDate,\n"),
        ("a.csv", "Date,1001.T\n"),
        ("1001.csv", "Data,Zamkniecie\n"),
    ],
)
def test_closes_with_dividends_taken_out_and_no_way_back_are_refused(files, name, header):
    rows = [f"{day},{(1000 + 7 * n) * 0.98643:.4f}\n" for n, day in enumerate(weekdays(30))]
    assert "1001 are adjusted for dividends as well as splits" in files.refusal(
        files.save(header + "".join(rows), name)
    )


def test_a_close_that_yahoo_repeats_on_a_holiday_is_skipped(files):
    text = "Date,Code,Close,Adj Close\n2025-07-18,1001,100,99\n2025-07-21,1001,{},99\n"
    assert list(files.closes(text.format(100))) == ["2025-07-18"]
    assert list(files.closes(text.format(101))) == ["2025-07-18", "2025-07-21"]


def test_yahoos_weekly_rows_are_refused(files):
    rows = [f"{day},100,100\n" for day in weekdays(30)[::5]]
    assert "interval='1d'" in files.refusal(files.save("Date,Close,Adj Close\n" + "".join(rows), "1001.csv"))


def test_closes_that_show_a_split_beside_adjusted_ones_are_as_traded(files):
    text = "date,code,close,adj_close\n2025-06-27,1001,{},490\n2025-06-30,1001,505,505\n"
    assert marks(files, text.format(1000)) == {None}
    assert marks(files, text.format(500)) == {"2025-06-30"}


def test_a_table_with_only_adjusted_closes_is_refused(files):
    assert "needs the closes as traded" in files.refusal("date,code,adj close\n2025-06-27,1001,490\n")


def test_stooq_is_marked_as_restated_for_splits(files):
    path = files.samples / "1001_jp_d.csv"
    assert [day["1001"] for day in files.closes(path).values()] == ["416.833", "420.667", "423.5"]
    assert marks(files, path) == {"2025-06-30"}


def test_stooqs_bulk_files_have_the_code_in_a_column(files):
    text = (
        "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>,<OPENINT>\n"
        "1001.JP,D,20250630,000000,420,425,419,423.5,300,0\n"
    )
    assert files.closes(text) == {"2025-06-30": {"1001": "423.5"}}
    assert marks(files, text) == {"2025-06-30"}


def test_a_plain_table_may_say_that_it_is_restated(files):
    text = "date,code,close,adjusted_through\n2025-06-27,1001,500,2025-12-30\n2025-06-27,1002,70,\n"
    found = [(event["closes"], event.get("adjusted_through")) for event in files.events(text)]
    assert found == [({"1002": "70"}, None), ({"1001": "500"}, "2025-12-30")]


def test_a_plain_table_off_the_ticks_gets_a_warning(files):
    assert "closes of 1001 are finer than" in files.notes("date,code,close\n2025-06-27,1001,708.33\n")
