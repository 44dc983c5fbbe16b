"""`kijun report`: one file that works from disk. tests/services.py works the figures out."""

import json
import re
import subprocess
import sys

import pytest
from builders import TinyMarket
from services import FORMULA, JAPANESE, SCRIPT, position_of

from kijun import Book
from kijun.__main__ import main
from kijun.adapters.report import contents, packing


@pytest.fixture
def report(recorded, tmp_path):
    def write(*options, index="topix", book=recorded, status=0):
        file = tmp_path / "report.html"
        assert (
            main(["report", index, "--book", str(book), "--output", str(file), *map(str, options)]) == status
        )
        return file

    return write


def data_of(html):
    return json.loads(re.search(r'<script type="application/json" id="report">(.*?)</script>', html)[1])


def test_it_shows_the_same_views_from_disk_and_loads_nothing(report, tab, recorded):
    url = report().as_uri()
    assert "1,136.67" in tab.open(url)
    tab.page.select_option("#day", "2024-06-05")
    tab.settled()
    tab.card("Divisor adjustments").get_by_role("link", name="Entry").click()
    assert "public_offering" in tab.settled()
    with Book.open(recorded, read_only=True) as book:
        head = book.head()
    shown = {
        "constituents": [SCRIPT, FORMULA, JAPANESE],
        "corrections": ["1,050.00", SCRIPT],
        "review": ["no periodic"],
    }
    shown |= {
        "journal": ["Shares changed"],
        "audit": ["The audit passes"],
        "contents": [head.hash, "every day"],
    }
    for view, texts in shown.items():
        tab.page.click(f"#tab-{view}")
        text = tab.settled()
        assert [each for each in texts if each not in text] == [], view
    assert f"position {head.position} · head {head.hash}" in tab.page.inner_text("footer")
    with tab.page.expect_download() as download:
        tab.page.get_by_role("button", name="Download").click()
    assert "public offering" in download.value.path().read_text("utf-8-sig")
    assert tab.requests == [url]


def test_a_script_that_is_added_to_the_file_does_not_run(report, tab):
    file = report()
    file.write_text(
        file.read_text("utf-8").replace("</footer>", "</footer><script>window.added = 1</script>"), "utf-8"
    )
    assert "1,136.67" in tab.open(file.as_uri()) and tab.page.evaluate("window.added") is None
    assert "Content Security Policy" in tab.faults.pop()


def test_a_whatif_opens_on_its_own_view_and_says_what_it_is(report, tab, tmp_path):
    (edits := tmp_path / "half.toml").write_text(
        f'title = "{SCRIPT}"\n[[shock]]\ndate = 2024-06-06\nfactor = 0.5\n'
    )
    text = tab.open(report("--whatif", edits).as_uri())
    assert "568.33" in text and "factor = 0.5" in text and SCRIPT in tab.page.inner_text("h1")
    assert "What-if report" in tab.page.inner_text("header")
    edits.write_text('[backtest.banks]\nuniverse = "topix"\nsectors = ["Banks"]\n')
    # The two banks go from 300,000 yen to 341,000.
    assert "1,136.67" in tab.open(
        report("--whatif", edits, index="banks").rename(tmp_path / "banks.html").as_uri()
    )
    assert tab.page.locator(".tabs a").all_inner_texts() == ["What-if", "Journal", "Audit", "Contents"]


def test_it_holds_its_period_as_known_at_a_position(report, recorded):
    before = position_of(recorded, "levels_published", 1)
    answers = data_of(report("--from", "2024-06-04", "--known-at", before).read_text("utf-8"))["answers"]
    assert [row[:2] for row in answers["levels"]["rows"]] == [["2024-06-04", "1050.00"]]
    assert answers["head"]["position"] == answers["audit"]["position"] == before


def test_past_its_limits_it_keeps_the_weightiest_and_says_so(report, tab, monkeypatch):
    for module, name, limit in (
        (contents, "EXPLAINED_DAYS", 3),
        (contents, "ADJUSTMENTS", 1),
        (contents, "ENTRIES", 1),
        (packing, "ROWS_A_DAY", 1),
    ):
        monkeypatch.setattr(module, name, limit)
    url = report().as_uri()
    assert "holds the 1 largest of 3" in tab.open(url) and tab.rows("Contributions")[0][0].startswith("1002")
    assert tab.page.locator("#day option").all_inner_texts() == ["2024-06-03", "2024-06-04", "2024-06-06"]
    assert "2024-06-05 is not one of them" in tab.open(f"{url}#/levels?on=2024-06-05")
    tab.card("Divisor adjustments").get_by_role("link", name="Entry").click()
    assert "does not hold that" in tab.settled()
    assert "The last 1 of 2 adjustments" in tab.open(f"{url}#/contents")


def test_a_whole_markets_prices_stay_in_the_book(report, tmp_path):
    market, codes = TinyMarket(), [str(code) for code in range(1001, 1102)]
    for code in codes:
        market.issue(code, close=None)
    with Book.open(tmp_path / "wide.db") as book:
        book.record(*market.closes(market.start, dict.fromkeys(codes, 1000)).launch().rows)
    answers = data_of(report(book=tmp_path / "wide.db").read_text("utf-8"))["answers"]
    entry = answers[f"journal/{position_of(tmp_path / 'wide.db', 'prices_recorded')}"]
    assert entry["event"]["closes"].startswith("101 values")


@pytest.mark.parametrize(
    "options", [("--from", "2024-01-01"), ("--whatif", "missing.toml"), ("--known-at", "0")]
)
def test_a_refusal_writes_nothing(report, options):
    assert not report(*options, status=2).exists()


def test_it_needs_no_extra_and_gives_the_same_bytes_again(report, recorded, tmp_path):
    script = (
        "import sys; sys.modules.update(litestar=None, uvicorn=None); from kijun.__main__ import main; main()"
    )
    command = [sys.executable, "-c", script, "report", "topix", "--book", recorded]
    assert (
        subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout == report().read_bytes()
    )
