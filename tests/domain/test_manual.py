"""The pages on the calculation say what the engine does, and name what exists."""

import json
import re
import tomllib
from decimal import Decimal
from pathlib import Path

import pytest
from builders import TinyMarket, day

from kijun.domain.event_format import parse_event
from kijun.domain.guidebooks import BUILT_IN, definition_for
from kijun.domain.rules import Rules
from kijun.domain.share_changes import CAUSES
from kijun.domain.universes import UNIVERSES

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = [
    DOCS / "calculation.md",
    DOCS / "definitions.md",
    DOCS / "guidebooks.md",
    *sorted(DOCS.glob("indices/*.md")),
]


def text(page):
    return (DOCS / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text(page), re.DOTALL)


def links(page):
    return re.findall(r"\[([^]]+)\]\(([^)#]+)(?:#([^)]+))?\)", text(page))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    assert links(page)
    for _, target, anchor in links(page):
        assert (page.parent / target).exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(page.parent / target), re.MULTILINE)
            assert anchor in [heading.lower().replace("'", "").replace(" ", "-") for heading in headings]


def test_every_section_of_a_guidebook_names_code_and_tests_that_exist():
    rows = [line.split(" | ") for line in text("guidebooks.md").splitlines() if "../domain/" in line]
    assert {row[0] for row in rows} == {"| HD 2020", "| HD 2026", "| DF", "| Averages", "| XF"}
    for row in rows:
        named = re.findall(r"\[([^]]+)\]\(([^)]+)\)", row[4])
        assert named, row
        for words, target in named:
            assert f"def test_{words.replace(' ', '_')}(" in text(target), words


def test_the_worked_example():
    market = TinyMarket()
    market.rows = list(map(json.loads, blocks("calculation.md", "jsonl")[0].splitlines()))
    close = market.replay().close("2024-06-04")
    shown = re.findall(r"\| ([\d.]+) \| ([\d.]+) \|\n", text("calculation.md"))
    assert [tuple(map(Decimal, row)) for row in shown] == list(zip(close.divisors, close.levels, strict=True))


def test_every_cause_and_every_built_in_index_is_described():
    assert [cause for cause in CAUSES if f"`{cause}`" not in text("calculation.md")] == []
    pages = "".join(map(text, DOCS.glob("indices/*.md")))
    assert [index for index in BUILT_IN if f"`{index}`" not in pages] == []
    shown = re.findall(r"\| `(.+)` \| (.+) \| (\d+) \|", text("indices/universes.md"))
    assert shown == [(u, BUILT_IN[u].rules.title, str(BUILT_IN[u].rules.base_value)) for u in UNIVERSES]


def test_every_parameter_is_listed_with_its_default():
    shown = dict(re.findall(r"^\| `(\w+)` \| (.+?) \|", text("definitions.md"), re.MULTILINE))
    assert list(shown) == list(Rules().written())
    table = "\n".join(f"{name} = {default.strip('`')}" for name, default in shown.items() if name != "title")
    assert Rules().changed(tomllib.loads(table, parse_float=Decimal)) == Rules()


def test_the_examples_shown_are_the_files_that_ship():
    shipped = sorted((ROOT / "scenarios" / "definitions").glob("*.toml"))
    shown = blocks("definitions.md", "toml")[:3]
    assert [tomllib.loads(path.read_text("utf-8")) for path in shipped] == list(map(tomllib.loads, shown))


def test_the_changes_of_rules_shown():
    mine = definition_for("mine", tomllib.loads(blocks("definitions.md", "toml")[3], parse_float=Decimal))
    amendment = parse_event(json.loads(blocks("definitions.md", "json")[0])).parameters
    rules = [mine.on(day("2026-12-31")), mine.on(day("2027-01-01")), mine.on(day("2027-01-04"), [amendment])]
    assert [(str(r.cap), r.count) for r in rules] == [("0.08", 40), ("0.1", 30), ("0.06", 30)]
