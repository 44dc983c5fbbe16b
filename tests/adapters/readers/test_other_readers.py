"""Holdings, published series and TOML."""

import datetime as dt
from decimal import Decimal

import pytest

from kijun.adapters.readers import read_holdings, read_series, read_toml
from kijun.domain.errors import Refused


def test_a_funds_holdings_leave_out_its_futures(files):
    assert read_holdings(files.samples / "fund.csv").shares == {"1001": 3900, "100A": 12000}


def test_a_funds_prices_are_the_closes_before_its_date(files):
    assert files.closes(files.samples / "fund.csv") == {"2025-06-27": {"1001": "1250.5", "100A": "480"}}


def test_plain_holdings_are_for_a_launch_and_not_an_import(files):
    path = files.save("code,shares\n1001.T,1.5\n1002,0\n")
    assert read_holdings(path).shares == {"1001": Decimal("1.5")}
    assert "kijun launch INDEX --holdings" in files.refusal(path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("code,shares\n1001,5\n10010,6\n", "3: 1001 is on line 2 too"),
        ("code,shares\n1001,-5\n", "2: shares: -5 is negative"),
        ("code,shares\n", "it holds no shares"),
        ("date,code,shares\n2025-06-27,1001,5\n2025-06-30,1002,5\n", "holdings for 2 dates"),
        ("code,weight\n1001,5\n", "not a table with columns code and shares"),
    ],
)
def test_bad_holdings_are_refused(files, text, cause):
    with pytest.raises(Refused, match=cause):
        read_holdings(files.save(text))


@pytest.mark.parametrize("header", ["date,topix", "日付,終値", "Date,C"])
def test_a_series_is_levels_by_day(files, header):
    path = files.save(f'{header}\n2025/6/30,"2,852.84"\n2025/6/27,2840.5\n2025/7/1,\n')
    assert list(read_series(path).items()) == [
        (dt.date(2025, 6, 27), Decimal("2840.5")),
        (dt.date(2025, 6, 30), Decimal("2852.84")),
    ]


def test_a_series_with_several_columns_needs_one_chosen(files):
    path = files.save("date,gross,net\n2025-06-30,11,10\n")
    assert read_series(path, "NET") == {dt.date(2025, 6, 30): 10}
    with pytest.raises(Refused, match="choose one of 'gross', 'net'"):
        read_series(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp932"])
def test_toml_has_decimals_for_floats(files, encoding):
    path = files.save('[rules]\r\ncap = 0.1\r\nname = "高配当"\r\n'.encode(encoding))
    assert read_toml(path) == {"rules": {"cap": Decimal("0.1"), "name": "高配当"}}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a = 1\nb = \n", ":2: it is not valid TOML"),
        ("a = nan", "not a number"),
        ("a = " + "[" * 5000, "nested"),
        ("a" + ".a" * 5000 + " = 1", "nested"),
        ("#" * (2 << 20), "limit of 1 MiB"),
    ],
    ids=range(5),
)
def test_bad_toml_is_refused(files, text, cause):
    with pytest.raises(Refused, match=cause):
        read_toml(files.save(text))
