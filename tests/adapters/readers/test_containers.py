"""Workbooks, Parquet, folders, pipes and frames. Real xls files are in test_real_files.py."""

import csv
import datetime as dt
import hashlib
import io
import os
import re
import threading
import zipfile
from decimal import Decimal

import pandas as pd
import polars as pl
import pytest
import xlsxwriter

DAYS = [dt.date(2025, 6, 27), dt.date(2025, 6, 30)]
CLOSES = {"2025-06-27": {"1001": "1250.5"}, "2025-06-30": {"1001": "475.1"}}
TABLES = [
    "weights.csv",
    "issues_j.csv",
    "closes_wide.csv",
    "event_rows.csv",
    "jquants_earnings.csv",
    "1001.csv",
]


def typed(cell):
    """A cell as Excel takes it when it is typed in."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
        return dt.date.fromisoformat(cell)
    if re.fullmatch(r"[\d.]+%?", cell):
        return float(cell.rstrip("%")) / (100 if "%" in cell else 1)
    return cell


def workbook(path, *, start=(0, 0), **sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy/m/d"}) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(csv.reader(io.StringIO(text)), start[0]):
                sheet.write_row(row, start[1], map(typed, cells))
    return path


@pytest.mark.parametrize("start", [(0, 0), (3, 2)])
@pytest.mark.parametrize("name", [*TABLES, "fund.csv", "yfinance_download.csv", "jquants_prices.csv"])
def test_a_workbook_with_numbers_and_dates_reads_as_csv(files, name, start):
    path = workbook(files.folder / name.replace("csv", "xlsx"), start=start, Sheet1=files.sample(name))
    assert files.events(path) == files.events(files.samples / name)


def test_every_sheet_is_read_or_named_as_skipped(files):
    sheets = {
        "About": "Saved by hand",
        "W": files.sample("weights.csv"),
        "P": files.sample("closes_long.csv"),
    }
    path = workbook(files.folder / "a.xlsx", **sheets)
    assert [reading.format for reading in files.readings(path)] == ["JPX's TOPIX weights", "closes"]
    assert "skipped the sheet 'About'" in files.notes(path)


def test_a_problem_in_a_sheet_has_its_row(files):
    path = workbook(files.folder / "a.xlsx", start=(4, 1), P="date,code,close\n2025-06-27,1001,x\n")
    assert files.refusal(path) == "a.xlsx:6: close: 'x' is not a number"


def test_a_zip_archive_is_not_a_workbook(files):
    with zipfile.ZipFile(files.folder / "a.zip", "w") as archive:
        archive.writestr("a.csv", "date,code,close\n")
    assert "unpack it and import the files" in files.refusal(files.folder / "a.zip")


@pytest.mark.parametrize("name", TABLES)
def test_parquet_and_frames_read_as_the_csv_that_they_were_loaded_from(files, name):
    path = files.samples / name
    frame = pl.read_csv(path, try_parse_dates=True)
    frame.write_parquet(parquet := files.folder / name.replace("csv", "parquet"))
    for source in [parquet] + [frame, frame.lazy(), pd.read_csv(path)] * (name != "1001.csv"):
        assert files.events(source) == files.events(path)


@pytest.mark.parametrize("kind", [pl.Float32, pl.Float64, pl.Decimal(10, 2)])
def test_a_polars_frame_may_have_any_kind_of_number_and_a_zone(files, kind):
    times = pl.Series([dt.datetime(2025, 6, day, 15) for day in (26, 29)]).dt.replace_time_zone("UTC")
    closes = pl.Series([Decimal("1250.5"), Decimal("475.1")]).cast(kind)
    assert files.closes(pl.DataFrame({"date": times, "code": 1001, "close": closes})) == CLOSES


def test_a_pandas_frame_may_have_its_dates_in_the_index(files):
    index = pd.DatetimeIndex(DAYS).tz_localize("Asia/Tokyo").tz_convert("America/New_York")
    wide = pd.DataFrame({"1001.T": [1250.5, 475.1]}, index)
    download = pd.concat({"Close": wide}, axis=1, names=["Price", "Ticker"]).rename_axis("Date")
    long = wide.stack().rename_axis(["date", "code"]).rename("close")
    for frame in (wide, wide.astype("float32"), download, long, long.reset_index()):
        assert files.closes(frame) == CLOSES


def test_what_is_neither_path_nor_frame_is_refused(files):
    assert files.refusal({"date": []}) == "dict: it is not a path, a polars frame or a pandas frame"
    assert files.refusal(["closes.csv"]).endswith("give each as an argument of its own")


@pytest.mark.parametrize("kind", [pl.String, pl.Categorical, pl.Enum(["two\nlines"])])
def test_a_line_break_in_a_frame_s_cell_starts_no_row(files, kind):
    names = pl.Series(["two\nlines"] * 2, dtype=kind)
    frame = pl.DataFrame({"name": names, "date": "2025-06-27", "code": [1001, 1002], "close": ["5", "x"]})
    assert files.refusal(frame).startswith("polars frame: record 2:")


def test_a_folder_is_read_to_any_depth_without_what_is_not_data(files):
    files.save(files.sample("weights.csv"), "all/2025/06/w.csv")
    files.save(files.sample("events.jsonl"), "all/events.txt")
    for name in ("README.md", ".DS_Store", "~$book.xlsx", ".git/config"):
        files.save("other", f"all/{name}")
    files.save("\n", "all/holiday.csv")
    (files.folder / "all/loop").symlink_to(files.folder / "all")
    folder, *others = files.readings(files.folder / "all")
    assert folder.notes == ["skipped files that are not data: README.md", "skipped empty files: holiday.csv"]
    assert [reading.format for reading in others] == ["JPX's TOPIX weights", "events"]


def test_a_reading_has_the_digest_of_its_file(files):
    path = files.samples / "weights.csv"
    (reading,) = files.readings(path)
    assert (reading.source.name, reading.source.digest) == (
        str(path),
        hashlib.sha256(path.read_bytes()).hexdigest(),
    )


def test_every_draft_has_the_digest_of_its_file(files):
    texts = [
        "date,code,close\n2024-06-03,1001,5\n",
        '{"type": "listed", "date": "2024-06-03", "code": "1001"}\n',
    ]
    for text, reading in zip(texts, files.readings(*texts), strict=True):
        assert [draft.source.digest for draft in reading.drafts] == [
            hashlib.sha256(text.encode()).hexdigest()
        ]


@pytest.mark.parametrize(
    ("row", "cause"), [("2024-06-03,9999,x,", "'x'"), ("2024-06-03,9999", "2 cells"), ("\0", "NUL")]
)
def test_a_file_of_many_pieces_is_read_whole_and_a_late_fault_has_its_line(files, row, cause):
    rows = [f"2024-06-03,{1000 + n},{n + 1},{'x' * 4000}\n" for n in range(5000)]
    assert files.closes("".join(["date,code,close,remark\n", *rows])) == {
        "2024-06-03": {str(1000 + n): str(n + 1) for n in range(5000)}
    }
    refusal = files.refusal("".join(["date,code,close,remark\n", *rows[:4500], f"{row}\n", *rows[4500:]]))
    assert "4502" in refusal
    assert cause in refusal


def test_a_pipe_is_read_once(files):
    os.mkfifo(pipe := files.folder / "pipe")
    threading.Thread(
        target=pipe.write_text, args=["date,1001\n2025-06-27,1250.5\n2025-06-30,475.1\n"], daemon=True
    ).start()
    assert files.closes(pipe) == CLOSES
