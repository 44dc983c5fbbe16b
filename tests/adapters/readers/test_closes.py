"""Plain tables of closes, and the vendors' that are as traded."""

import pytest

CLOSES = {
    "2025-06-27": {"1001": "1250.5", "100A": "480"},
    "2025-06-30": {"1001": "1262", "100A": "475.1"},
    "2025-07-01": {"1001": "12700"},
}
HEADER = "date,code,close\n"


@pytest.mark.parametrize("name", ["closes_long.csv", "closes_wide.csv"])
def test_long_and_wide_tables_give_an_event_a_day(files, name):
    assert files.closes(files.samples / name) == CLOSES


def test_a_wide_table_may_have_a_row_for_each_code(files):
    text = (
        "code,name,2025-06-27,2025-06-30,2025-07-01\n1001,Asahi,1250.5,1262,12700\n100A,Minami,480,475.1,-\n"
    )
    assert files.closes(text) == CLOSES


def test_rows_may_come_in_any_order_and_be_repeated(files):
    _, *rows = files.sample("closes_long.csv").splitlines(keepends=True)
    assert files.closes(HEADER + "".join([*reversed(rows), rows[0]])) == CLOSES


def test_two_closes_for_one_issue_and_day_name_both_lines(files):
    text = HEADER + "2025-06-27,1001,100\n2025-06-27,1002,50\n2025-06-27,10010,101\n"
    assert files.refusal(text) == "a.csv:4: the close of 1001 on 2025-06-27 is 101 here but 100 on line 2"


def test_a_column_of_shares_does_not_turn_closes_into_holdings(files):
    text = "date,code,close,shares\n2025-06-27,1001,100,5000\n"
    assert files.closes(text) == {"2025-06-27": {"1001": "100"}}


def test_quotes_and_traded_value_are_kept(files):
    (event,) = files.events(
        "date,code,close,quote,traded_value\n2025-06-27,1001,,105,0\n2025-06-27,1002,7,,9e14\n"
    )
    assert (event["closes"], event["quotes"]) == ({"1002": "7"}, {"1001": "105"})
    assert event["traded_value"] == {"1001": "0", "1002": "900000000000000"}


@pytest.mark.parametrize("cell", ["", "-", "0", "NaN", "#N/A", "null"])
def test_no_trade_is_no_close(files, cell):
    assert files.closes(f"{HEADER}2025-06-27,1001,{cell}\n2025-06-27,1002,5\n") == {
        "2025-06-27": {"1002": "5"}
    }


@pytest.mark.parametrize(
    ("cell", "close"),
    [
        ('"1,250.5"', "1250.5"),
        ("１２５０．５", "1250.5"),
        ("¥1250", "1250"),
        ("1250円", "1250"),
        ("1.2505E+03", "1250.5"),
        ("1000000000", "1000000000"),
        ("1467.4000244140625", "1467.4"),  # 32 bits
        ("1467.400024", "1467.4"),  # the same, as Yahoo prints it
        ("1000.000001", "1000.000001"),
        ("475.09999999999997", "475.1"),  # 64 bits
        ("708.333333333", "708.333333333"),
    ],
)
def test_a_close_is_read_exactly_however_it_is_spelt(files, cell, close):
    assert files.closes(f"{HEADER}2025-06-27,1001,{cell}\n") == {"2025-06-27": {"1001": close}}


def test_a_table_whose_closes_are_all_blank_says_so(files):
    assert files.notes(HEADER + "2025-06-27,1001,\n") == "it has no closes"


def test_every_bad_cell_is_named_at_once(files):
    rows = [
        "2025-06-31,1001,5",
        "2025-06-27,10/01,5",
        "2025-06-27,1002,-5",
        "2025-06-27,1003,inf",
        "2025-06-27,1004",
    ]
    assert files.refusal(HEADER + "\n".join(rows)).splitlines() == [
        "a.csv:2: date: '2025-06-31' is not a date such as 2025-06-30",
        "a.csv:3: code: '10/01' is not an issue code such as 7203 or 130A",
        "a.csv:4: close: -5 is negative: it must be at least 0",
        "a.csv:5: close: 'inf' is not a number",
        "a.csv:6: the row has 2 cells and the header 3: it may be cut short",
    ]


def test_a_bad_cell_of_a_wide_table_names_its_issue(files):
    assert files.refusal("date,1001,1002\n2025-06-27,5,6\n2025-06-30,5,x\n") == (
        "a.csv:3: the close of 1002: 'x' is not a number"
    )


def test_an_unquoted_thousands_separator_is_not_taken_for_a_column(files):
    assert "a.csv:2: the row has 4 cells and the header 3" in files.refusal(
        HEADER + "2025-06-27,1001,1,250\n"
    )


def test_a_table_longer_than_one_piece_keeps_its_values_and_lines(files):
    rows = [
        f"2025-06-{day},{code},{code}.{day},{'x' * 90}\n"
        for day in range(10, 30)
        for code in range(1001, 4001)
    ]
    closes = files.closes("date,code,close,name\n" + "".join(rows))
    assert [len(day) for day in closes.values()] == [3000] * 20
    assert (closes["2025-06-11"]["1001"], closes["2025-06-29"]["4000"]) == ("1001.11", "4000.29")
    assert files.refusal("date,code,close,name\n" + "".join(rows) + "2025-06-30,?,1,\n").startswith(
        "a.csv:60002:"
    )


def test_a_file_of_one_issue_has_its_code_in_its_name(files):
    first, second = files.events(files.samples / "1001.csv")
    assert (first["closes"], first["traded_value"]) == ({"1001": "1250.5"}, {"1001": "1250000"})
    assert second["closes"] == {"1001": "1262"}


@pytest.mark.parametrize(
    ("name", "code"),
    [("130a.csv", "130A"), ("72030.csv", "7203"), ("2002.csv", "2002"), ("prices_2024_7203.csv", "7203"),
     ("2002.T_2024-01-04.csv", "2002"), ("7203_20240104.csv", "7203")],
)  # fmt: skip
def test_the_code_is_told_from_a_year_in_the_name(files, name, code):
    assert files.closes(files.save("date,close\n2025-06-27,5\n", name)) == {"2025-06-27": {code: "5"}}


@pytest.mark.parametrize(
    ("name", "cause"), [("topix_2024.csv", "no code"), ("7203_6758.csv", "several codes")]
)
def test_a_name_without_one_code_is_refused(files, name, cause):
    assert f"its name gives {cause}" in files.refusal(files.save("date,close\n2025-06-27,5\n", name))


def test_files_of_one_issue_each_share_an_event_a_day(files):
    for code in (1001, 1002):
        files.save(f"date,close\n2025-06-27,{code - 1000}\n", f"prices/{code}.csv")
    assert [e["closes"] for e in files.events(files.folder / "prices")] == [{"1001": "1", "1002": "2"}]
    files.save("date,close\n2025-06-26,1\n2025-06-27,9\n", "prices/1002_b.csv")
    assert files.refusal(files.folder / "prices") == (
        "prices/1002_b.csv:3: the close of 1002 on 2025-06-27 is 9 here but 2 on line 2 of prices/1002.csv"
    )


def test_kabu_plus_gives_tokyo_issues_that_traded_with_value_in_yen(files):
    assert files.events(files.samples / "kabu_plus.csv") == [
        {
            "type": "prices_recorded",
            "date": "2025-06-30",
            "closes": {"1001": "1262"},
            "traded_value": {"1001": "2524000"},
        }
    ]


def test_kabu_plus_may_give_a_time_of_day(files):
    text = "SC,名称,市場,日時,株価\n1001,あさひ水産,東証1部,2018/8/10 15:00,1262\n1002,ひがし銀行,JQS,-,-\n"
    assert files.closes(text) == {"2018-08-10": {"1001": "1262"}}


def test_kaggle_marks_a_split_one_day_and_a_dividend_two_days_before_the_ex_date(files):
    path = files.samples / "kaggle_prices.csv"
    assert files.rows(path, of="split") == ["2021-09-29 1001 1 2"]
    assert files.rows(path, of="dividend_estimated") == ["2021-09-27 1001 2021-09-29 15.5"]
    assert [day["1001"] for day in files.closes(path).values()] == ["2000", "2010", "998.5"]
