"""Damaged files are read or refused with a cause, and nothing else. KIJUN_SOAK=1 damages many more."""

import gzip
import io
import os
import random
import re
from pathlib import Path

import polars as pl
import pytest

from kijun.adapters.readers import read_holdings, read_series
from kijun.domain.errors import Refused
from kijun.domain.event_format import checked

SAMPLES = sorted((Path(__file__).parent / "samples").iterdir())
ROUNDS = 1500 if os.environ.get("KIJUN_SOAK") else 30
TOKENS = [
    *(
        "",
        " ",
        "-",
        "0",
        "-1",
        "1e999",
        "1e-12",
        "9" * 25,
        "NaN",
        "null",
        "true",
        "[]",
        "{}",
        '{"a":[1]}',
        '"',
        "\n",
    ),
    *(
        ",",
        ";",
        "\0",
        "\x1b[2J",
        "②",
        "٣",
        "1949-01-01",
        "2097-12-31",
        "9999-12-31",
        "1/2/3",
        "100%",
        "1,5",
        "date",
    ),
    *("code", "close", "type", "split", "1001", "130a", "0.000000001", "999999999", '"\\ud800"'),
]


def damaged(data, chance):
    parts = re.split(rb"([,\n:])", data)
    for _ in range(chance.choice([1, 1, 2, 5])):
        at = chance.randrange(len(parts))
        match chance.randrange(8):
            case 0:
                parts[at] = chance.choice(parts)
            case 1:
                parts = parts[: at + 1]
            case 2:
                parts[at] = chance.randbytes(len(parts[at]))
            case 3:
                parts[at:at] = parts[chance.randrange(len(parts)) :][:20]
            case _:
                parts[at & ~1] = chance.choice(TOKENS).encode()
    return b"".join(parts)


def read_or_refuse(read, path):
    try:
        return read(path)
    except Refused as refusal:
        for problem in refusal.problems:
            assert problem.source.startswith(str(path))
            assert 8 < len(problem.message) < 600
        return []


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_a_damaged_sample_gives_sound_events_or_a_refusal(files, sample):
    chance = random.Random(sample.name)
    for _ in range(ROUNDS):
        path = files.save(damaged(sample.read_bytes(), chance), sample.name)
        for reading in read_or_refuse(files.readings, path):
            assert all(checked(draft.event) == draft.event for draft in reading.drafts)
        if sample.name in ("fund.csv", "1001.csv"):
            read_or_refuse(read_holdings if sample.name == "fund.csv" else read_series, path)


@pytest.mark.parametrize("kind", ["excel", "parquet", "gzip"])
def test_a_damaged_container_is_read_or_refused(files, kind):
    frame, stream = pl.read_csv(files.samples / "closes_long.csv"), io.BytesIO()
    if kind == "gzip":
        stream.write(gzip.compress(frame.write_csv().encode(), mtime=0))
    else:
        getattr(frame, f"write_{kind}")(stream)
    chance, refused = random.Random(kind), 0
    for _ in range(ROUNDS):
        data = bytearray(stream.getvalue())
        for _ in range(3):
            data[chance.randrange(len(data))] = chance.randrange(256)
        refused += not read_or_refuse(files.readings, files.save(bytes(data)))
    assert refused
