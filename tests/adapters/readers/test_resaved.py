"""Every sample, saved as people and spreadsheets save files, reads as the clean one does."""

import csv
import datetime as dt
import gzip
import io
import re
import time
from pathlib import Path

import pytest

SAMPLES = sorted(path.name for path in (Path(__file__).parent / "samples").iterdir())
TABLES = [name for name in SAMPLES if name.endswith(".csv")]
DATE = re.compile(r"(?<![\w.])(20\d\d)-?(\d\d)-?(\d\d)(?![\w.]| 00:)")


def rewritten(text, cell=str, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows([cell(c) for c in row] for row in csv.reader(io.StringIO(text)))
    return out.getvalue()


def dated(spell):
    return lambda text: DATE.sub(lambda match: spell(dt.date(*map(int, match.groups()))), text)


def header(change):
    return lambda text: change(text.partition("\n")[0]) + "\n" + text.partition("\n")[2]


FOR_ALL = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "cp932": lambda text: text.replace("\n", "\r\n").encode("cp932"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "carriage returns": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "blank lines": lambda text: "\n" + text.replace("\n", "\n \n"),
    "gzip": lambda text: gzip.compress(text.encode("cp932")),
    "slashes": dated(lambda day: f"{day.year}/{day.month}/{day.day}"),
    "kanji": dated(lambda day: f"{day.year}年{day.month}月{day.day}日"),
    "era": dated(
        lambda day: f"令和{day.year - 2018}年{day.month}月{day.day}日" if day.year > 2018 else str(day)
    ),
    "serials": dated(lambda day: str((day - dt.date(1899, 12, 30)).days)),
    "utc": dated(lambda day: f"{day - dt.timedelta(1)}T15:00:00Z"),
}
FOR_TABLES = {
    "tabs": lambda text: rewritten(text, delimiter="\t"),
    "semicolons": lambda text: rewritten(
        text, lambda c: re.sub(r"^(\d{1,5})\.(\d+%?)$", r"\1,\g<2>", c), delimiter=";"
    ),
    "all quoted": lambda text: rewritten(text, quoting=csv.QUOTE_ALL),
    "padded": lambda text: rewritten(text, lambda cell: f" {cell} "),
    "upper case": header(str.upper),
    "lower case": header(str.lower),
    "title": lambda text: "株価データ 2025,,\nSaved by hand\n\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n,,\n"),
    "trailing commas": lambda text: text.replace("\n", ",\n"),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_resaved_sample_reads_as_the_clean_one(files, name):
    clean = files.events(files.samples / name)
    ways = FOR_ALL | (FOR_TABLES if name in TABLES else {})
    for way, resave in ways.items():
        if (name, way) != ("1001_jp_d.csv", "semicolons"):  # 416,833 is ambiguous
            assert files.events(files.save(resave(files.sample(name)), f"{way}/{name}")) == clean, way


@pytest.mark.parametrize("cell", ["1.250.000", "1.250.000,0", "1 250 000", "1\xa0250\xa0000,0", "1'250'000"])
def test_thousands_may_be_set_off_as_in_europe(files, cell):
    assert files.closes(f"date;code;close\n2025-06-27;1001;{cell}\n") == {"2025-06-27": {"1001": "1250000"}}


def test_euc_jp_is_told_from_cp932(files):
    assert files.events(files.sample("weights.csv").encode("euc_jp")) == files.events(
        files.samples / "weights.csv"
    )


def test_files_joined_end_to_end_repeat_their_header(files):
    part = "date,code,close\n2025-06-27,{},5\n"
    joined = part.format(1001).encode("utf-8-sig") + part.format(1002).encode("utf-8-sig")
    assert files.closes(joined) == {"2025-06-27": {"1001": "5", "1002": "5"}}


@pytest.mark.parametrize("first", ["02/06/2025,1001,5\n30/06/2025", "06/02/2025,1001,5\n06/30/2025"])
def test_one_clear_date_settles_the_order_of_day_and_month(files, first):
    assert list(files.closes(f"date,code,close\n{first},1001,5\n")) == ["2025-06-02", "2025-06-30"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            "date,code,close\n02/06/2025,1001,5\n",
            "a.csv:2: date: '02/06/2025' may have the day or the month first",
        ),
        (
            "date;code;close\n2025-06-27;1001;1.250\n",
            "a.csv:2: close: '1.250' may have decimals or thousands",
        ),
        (
            "日付,コード,終値,名\n".encode() + "20250627,1001,5,水\n".encode("cp932"),
            "a.csv:2: its encoding is mixed",
        ),
        ("2025-06-27,1001,5\n2025-06-30,1001,6\n", "it has no header row"),
        ("date,code,close,Close\n2025-06-27,1001,5,6\n", "two columns are called"),
        ('date,code,close\n2025-06-27,"1001,5\n', "a.csv:2: a quote is never closed"),
        ("date,code,volume\n2025-06-27,1001,5\n", "a table of closes would need close"),
        ("", "it is empty"),
        ("<!DOCTYPE html><p>Sign in", "the download may have failed"),
        (gzip.compress(b"date,code,close\n" * 9)[:-9], "damaged or cut short"),
    ],
)
def test_what_is_ambiguous_or_broken_is_refused_with_its_cause(files, content, cause):
    assert cause in files.refusal(content)


@pytest.mark.parametrize(
    ("zone", "day"), [("UTC", 10), ("America/Los_Angeles", 11), ("Pacific/Kiritimati", 12)]
)
def test_a_timestamp_means_its_tokyo_date_under_any_zone(files, monkeypatch, zone, day):
    # Each zone has a day of its own, since spellings are remembered.
    midnight = int(dt.datetime(2025, 6, day - 1, 15, tzinfo=dt.UTC).timestamp())
    spellings = [
        f"2025-06-{day - 1:02}T15:00:00Z",
        f"2025-06-{day} 00:00:00+09:00",
        f"2025-06-{day} 23:59",
        midnight,
    ]
    with monkeypatch.context() as patch:
        patch.setenv("TZ", zone)
        time.tzset()
        closes = files.closes(
            "date,code,close\n" + "".join(f"{s},{1001 + n},5\n" for n, s in enumerate(spellings))
        )
    time.tzset()
    assert {date: len(codes) for date, codes in closes.items()} == {f"2025-06-{day}": 4}
