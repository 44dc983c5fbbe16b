"""Input past a limit is refused in little memory."""

import gzip
import json
import subprocess
import sys
import zipfile

import polars as pl
import pytest
import xlsxwriter

MIB = 1 << 20
HEADER = b"date,code,close\n"
# polars reserves far more address space than it uses, so the cap is on memory that is in use.
READER = """
import json, os, sys, threading, time
from kijun.adapters.readers import read
from kijun.domain.calendar import Calendar
from kijun.domain.errors import Refused

def peak():
    return int(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0]) >> 10

def watch():
    while peak() < 500:
        time.sleep(0.02)
    os._exit(9)

threading.Thread(target=watch, daemon=True).start()
for path in sys.argv[1:]:
    try:
        read([path], Calendar())
    except Refused as refusal:
        print(json.dumps([os.path.basename(path), str(refusal)]), flush=True)
sys.exit(peak() >= 500)
"""
CAUSES = {
    "huge.csv": "larger than the limit of 8,192 MiB",
    "bomb.csv.gz": "unpacks to more than the limit of 200 times its size",
    "line.jsonl": "line is longer than the limit of 64 MiB",
    "row.csv": ":2: the row is longer than the limit of 1 MiB",
    "columns.csv": "more than the limit of 20,000 columns",
    "deep.json": "nested deeper than the limit of 32 levels",
    "deep.jsonl": ":1: it is nested deeper than the limit of 32 levels",
    "digits.jsonl": "a number has too many digits",
    "bomb.xlsx": "unpacks to more than the limit",
    "stray.xlsx": "a sheet spans 1,048,576 rows and 16,384 columns",
    "bomb.parquet": "unpacks to more than the limit",
    "repeated.parquet": "unpacks to more than the limit",
}


def write_files(folder):
    with (folder / "huge.csv").open("wb") as sparse:
        sparse.truncate(8193 * MIB)
    (folder / "bomb.csv.gz").write_bytes(gzip.compress(HEADER) + gzip.compress(b"\n" * 8 * MIB) * 250)
    (folder / "line.jsonl").write_bytes(b'{"type": "' + b"x" * 70 * MIB)
    (folder / "row.csv").write_bytes(HEADER + b"1" * 2 * MIB)
    (folder / "columns.csv").write_bytes(b"date" + b",1001" * 30_000)
    (folder / "deep.json").write_bytes(b"[" * MIB)
    (folder / "deep.jsonl").write_bytes(b'{"type":' * 40 + b"1" + b"}" * 40)
    (folder / "digits.jsonl").write_bytes(b'{"type": "split", "old": ' + b"9" * MIB + b"}")
    with zipfile.ZipFile(folder / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 70 * MIB)
    with xlsxwriter.Workbook(folder / "stray.xlsx", {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "date")
        sheet.write("XFD1048576", "x")
    pl.select(close=pl.repeat(1, 10**7, dtype=pl.Int8)).write_parquet(folder / "bomb.parquet")
    text = pl.Series(["x" * MIB], dtype=pl.Categorical)
    pl.DataFrame({"name": text.gather([0] * 2000)}).write_parquet(
        folder / "repeated.parquet", statistics=False
    )


@pytest.mark.skipif(sys.platform != "linux", reason="reads its memory from /proc")
def test_each_limit_is_a_refusal_within_500_megabytes(tmp_path):
    write_files(tmp_path)
    command = [sys.executable, "-c", READER, *CAUSES]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    refusals = dict(map(json.loads, run.stdout.splitlines()))
    assert run.returncode == 0, (list(refusals), run.stderr)
    assert {name: refusals.get(name) for name in CAUSES if CAUSES[name] not in refusals.get(name, "")} == {}
