import csv
import datetime as dt
import gzip
import json
from decimal import Decimal
from fractions import Fraction

from kijun.domain.event_format import parse_event
from oracle import replay


def test_the_oracle_reproduces_the_acceptance_market(shared):
    case = shared / "cases" / "market" / "seed-1"

    def rows(name):
        return list(csv.DictReader((case / name).read_text("utf-8").splitlines()))

    lines = gzip.decompress((case / "events.jsonl.gz").read_bytes()).splitlines()
    closes = replay(parse_event(json.loads(line, parse_float=Decimal)) for line in lines)
    assert len(rows("levels.csv")) == sum(map(len, closes.values()))
    for row in rows("levels.csv"):
        levels = closes[row["index"]][dt.date.fromisoformat(row["date"])].levels
        for level, variant in zip(levels, ("price", "total_return", "net_total_return"), strict=True):
            assert abs(level - Fraction(row[variant])) < Fraction("0.0001"), row
    changes = {(row["index"], row["date"]): set(row["codes"].split()) for row in rows("every_change.csv")}
    for index in {index for index, _ in changes}:
        expected = None
        for day, close in closes[index].items():
            expected = changes.get((index, day.isoformat()), expected)
            assert set(close.shares) == expected, (index, day)
