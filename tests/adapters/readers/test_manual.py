"""What docs/importing.md, events.md and jquants.md show."""

import csv
import datetime as dt
import gzip
import io
import json
import re
import shlex
from pathlib import Path

import attrs
import pytest

from kijun.__main__ import main
from kijun.domain import events as ev
from kijun.domain.calendar import Calendar
from kijun.domain.universes import MARKETS, SIZE_CLASSES, UNIVERSES

DOCS = Path(__file__).parents[3] / "docs"
IMPORTING, EVENTS, JQUANTS = (
    (DOCS / f"{n}.md").read_text(encoding="utf-8") for n in ("importing", "events", "jquants")
)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


def test_the_frame_is_imported(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(blocks(IMPORTING, "python")[0], names := {})
    assert names["receipt"].entries


def test_the_two_files_of_events_say_the_same(files):
    events = files.events(*blocks(EVENTS, "json"))
    assert len(events) == 4
    assert files.events(*blocks(EVENTS, "csv")) == events


@pytest.mark.parametrize(
    "kind", sorted(set(ev.EVENT_TYPES.values()) - {*ev.BOOKKEEPING, ev.PricesShocked}, key=str)
)
def test_every_type_is_listed_with_the_fields_that_it_needs_and_may_have(kind):
    cells = re.search(rf"^\| `{kind.TYPE}` \|(.*?)\|(.*?)\|", EVENTS, re.MULTILINE).groups()
    fields = [f for f in attrs.fields(kind) if f.name not in ("date", "id", "rules", "computed", "reasons")]
    assert [set(re.findall(r"\w+", cell)) for cell in cells] == [
        {field.name for field in fields if (field.default is attrs.NOTHING) == needed}
        for needed in (True, False)
    ]


def test_every_choice_is_listed():
    assert [word for word in (*MARKETS, *SIZE_CLASSES, *UNIVERSES) if f"`{word}`" not in EVENTS] == []


def download(files):
    """80 issues of equal weight at 1,000 yen, each paying 10 in March.

    The interim dividend falls with the code in 2024 and rises with it in 2025.
    1050 would rank first if its dividend were not restated for its split of 5 for 1 in December.
    """
    codes = range(1001, 1081)
    weights = "日付,銘柄名,コード,業種,TOPIXに占める個別銘柄のウエイト,ニューインデックス区分\r\n"
    weights += "".join(f"20260227,会社{code},{code},機械,1.2500%,TOPIX Large70\r\n" for code in codes)
    files.save(weights.encode("cp932"), "topixweight_j.csv")
    issues = "".join(f"2026-02-27,{code}0,会社{code},3600,TOPIX Large70,0111\n" for code in codes)
    files.save(
        f"Date,Code,CoName,S33,ScaleCat,Mkt\n{issues}2026-02-27,13000,ETF,9999,-,0109\n", "jquants/issues.csv"
    )

    split, prices = dt.date(2025, 12, 29), ["Date,Code,C,Va,AdjFactor"]
    for day in Calendar().days(dt.date(2025, 12, 1), dt.date(2026, 5, 29)):
        prices += [f"{day},{code}0,1000.0,5000000.0,1.0" for code in codes if code != 1050]
        prices.append(f"{day},10500,{5000 if day < split else 1000},5000000.0,{0.2 if day == split else 1.0}")
    files.save(gzip.compress("\n".join(prices).encode()), "jquants/prices/bars.csv.gz")

    for year in (2024, 2025):
        reports = []
        for code in codes:
            before = 5 if code == 1050 else 1
            interim, final = (1081 - code) * before if year == 2024 else (code - 1000) * before, 10
            final *= before if year == 2024 else 1
            about = {"Code": f"{code}0", "CurFYSt": f"{year}-04-01", "CurFYEn": f"{year + 1}-03-31"}
            reports.append(
                about
                | {"DiscDate": f"{year}-11-06", "Div2Q": interim, "FDivFY": final * before ** (year - 2024)}
            )
            reports.append(about | {"DiscDate": f"{year + 1}-02-05", "Div2Q": interim, "FDivFY": final})
            reports.append(about | {"DiscDate": f"{year + 1}-05-13", "DivFY": final, "ShOutFY": "9000000"})
        files.save(json.dumps({"data": reports}), f"jquants/earnings/{year}.json")


def test_the_walk_through_gives_total_return_and_the_review(files, monkeypatch, capsys):
    download(files)
    monkeypatch.chdir(files.folder)
    monkeypatch.delenv("KIJUN_BOOK", raising=False)
    tables = {}
    for line in "".join(blocks(JQUANTS, "sh")).splitlines():
        _, *arguments = shlex.split(line)
        assert main(arguments) == 0, capsys.readouterr().err
        tables[arguments[0]] = list(csv.DictReader(io.StringIO(capsys.readouterr().out.lstrip("\ufeff"))))

    # 1% goes ex on 30 March: 1000 / 0.99, and net of 15.315% tax 1000 / 0.9915315.
    assert [(row["price"], row["total_return"], row["net_total_return"]) for row in tables["levels"]] == [
        ("1000.00", "1000.00", "1000.00"),
        ("1000.00", "1010.10", "1008.54"),
    ]
    # The launch took 1001 to 1040. Those of them ranked 41 to 50 stay, and the best 30 fill the index.
    chosen = {int(row["code"]) for row in tables["review"] if row["outcome"] in ("kept", "added")}
    assert chosen == {*range(1031, 1041), *range(1051, 1081)}
