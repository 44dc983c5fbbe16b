import csv
import datetime as dt
import io
import json
from decimal import Decimal

import pytest

from kijun.adapters.formats import csv_lines, json_lines

COLUMNS = ("date", "name", "big", "small", "zero", "count", "entries", "within", "reason")
ROW = (
    dt.date(2024, 6, 3),
    "霞峰",
    Decimal("1.2E+20"),
    Decimal("-1E-9"),
    Decimal("-0.00"),
    -3,
    (7, 9),
    True,
    None,
)


def read_back(cell):
    return list(csv.reader(io.StringIO("".join(csv_lines(["x"], [(cell,)])), newline="")))[1:]


def test_csv_has_plain_numbers():
    assert list(csv_lines(COLUMNS, [ROW]))[1] == (
        "2024-06-03,霞峰,120000000000000000000,-0.000000001,0.00,-3,7 9,true,\n"
    )


def test_json_has_decimals_as_strings():
    expected = ["2024-06-03", "霞峰", "120000000000000000000", "-0.000000001", "0.00", -3, [7, 9], True, None]
    assert (
        json.loads("".join(json_lines(COLUMNS, [ROW, ROW])))
        == [dict(zip(COLUMNS, expected, strict=True))] * 2
    )
    assert json.loads("".join(json_lines(COLUMNS, []))) == []


@pytest.mark.parametrize("text", ["=1+1", "+81", "-5", "@SUM(A1)", "\tx", "\rx", " =1", "＝1"])
def test_text_that_a_spreadsheet_would_calculate_stays_text(text):
    assert read_back(text) == [[f"'{text}"]]


@pytest.mark.parametrize("text", ["a,b", 'say "no"', "a\nb", "a\r=b", "A-1"])
def test_other_text_comes_back_as_it_was(text):
    assert read_back(text) == [[text]]
