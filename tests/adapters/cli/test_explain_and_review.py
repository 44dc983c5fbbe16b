"""`explain` and `review` at the command line, and their pages of the manual."""

import re
from decimal import Decimal
from pathlib import Path

import pytest
from builders import START, TinyMarket
from selected_markets import high_dividend_market

DOCS = Path(__file__).parents[3] / "docs"
REVIEW = "review high-dividend-40 --on 2024-06-01"


@pytest.mark.parametrize("name", ["explain.md", "reviews.md"])
def test_the_manuals_examples_run_as_shown(name, kijun, folder):
    blocks = re.findall(r"```(\w+)\n(.*?)```", (DOCS / name).read_text(encoding="utf-8"), re.DOTALL)
    assert {kind for kind, _ in blocks} == {"json", "console", "python"}
    for kind, text in blocks:
        if kind == "json":
            (folder / "market.jsonl").write_text(text)
        elif kind == "python":
            exec(text, {})
        else:
            for command in text.split("$ kijun ")[1:]:
                line, _, shown = command.partition("\n")
                assert kijun(line).out.split() == shown.split()


def test_a_page_shows_the_best_and_the_worst_and_a_ledger_every_issue(kijun, folder):
    market = TinyMarket()
    for n in range(30):
        market.issue(f"X{n:02}", name="\x1b[2J" * (n == 29) or None).closes(
            "2024-06-04", {f"X{n:02}": 990 + n}
        )
    market.launch().write(folder / "market.jsonl")
    kijun("import market.jsonl")
    page = kijun("explain topix --on 2024-06-04").out
    assert re.findall(r"^X(\d\d)", page, re.MULTILINE) == [
        "29",
        "28",
        "27",
        "26",
        "25",
        "04",
        "03",
        "02",
        "01",
        "00",
    ]
    assert "and 20 more: --table issues lists all" in page
    assert "\x1b" not in page + kijun(f"explain topix --on {START} --code X29").out
    # The average close is 1,004.5.
    ledger = kijun("explain topix --on 2024-06-04 --format csv")
    assert sum(map(Decimal, ledger.column("points"))) == Decimal("4.5")
    assert len(kijun("explain topix --on 2024-06-04 --table issues --format json").json()) == 30


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("explain topix --on 2024-06-04 --table reasons", "without --code, --table is one of"),
        ("explain topix --on 2024-06-04 --code 1001 --variant total_return", "the same in every variant"),
        ("explain topix --on 2024-06-04 --code 1003", "knows no issue 1003"),
        ("review topix --on 2024-06-04", "no periodic reviews"),
        ("review topix --on 2024-06-04 --record --known-at 3", "leave out --known-at"),
        ("review topix --on 2024-06-04 --reason why", "belongs with --record"),
    ],
)
def test_refusals_name_their_cause(kijun, book, line, cause):
    assert cause in kijun(line, 2).err


def test_a_review_goes_from_preview_to_the_record(kijun, folder):
    market = high_dividend_market(members=((1, 39), 51))
    market.rows[-1]["members"] = sorted(market.rows[-1]["members"])
    market.write(folder / "market.jsonl")
    kijun("import market.jsonl")
    preview = kijun(f"{REVIEW} --format csv")
    outcomes = dict(zip(preview.column("code"), preview.column("outcome"), strict=True))
    assert (len(outcomes), outcomes["H40"], outcomes["H51"]) == (60, "added", "dropped")
    assert "PREVIEW" in preview.err and "only a preview" in kijun(f"{REVIEW} --record", 2).err
    market.closes("2024-05-31", H01=1000).write(folder / "market.jsonl")
    kijun("import market.jsonl")
    assert "recorded as entry" in kijun(f"{REVIEW} --record --user ito --reason 'the committee met'").out
    assert "already recorded" in kijun(f"{REVIEW} --record").err
    (entry,) = kijun("log --type review_decided --format json").json()
    assert (entry["recorded_by"], entry["reason"]) == ("ito", "the committee met")
