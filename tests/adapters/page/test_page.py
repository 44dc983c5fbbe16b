"""The page in Chromium against a real service. tests/services.py works the figures out."""

import csv

from browsers import PHONE
from selected_markets import HIGH_DIVIDEND, high_dividend_market
from servers import Database
from services import FORMULA, JAPANESE, READER, SCRIPT, TOKENS, position_of, record_small_book, serving

from kijun import Book

VIEWS = ("levels", "constituents", "review", "corrections", "whatif", "journal", "audit")


def test_a_click_on_a_day_leads_through_its_explanation_to_the_journal(tab, service):
    assert "1,136.67" in tab.open(service.url)
    box = tab.page.locator("#chart").bounding_box()
    tab.page.mouse.click(box["x"] + box["width"] * 0.6, box["y"] + 100)
    assert "How 2024-06-05 came about" in tab.settled() and tab.page.url.endswith("on=2024-06-05")
    assert "divisor adjusted" in tab.page.inner_text(".legend") and "1,043.77" in tab.page.inner_text(
        ".legend"
    )
    ((issue, cause, *figures, _),) = tab.rows("Divisor adjustments")
    assert issue.startswith("1002") and "public offering" in cause
    assert figures == ["100", "200", "1,000", "+¥100,000"]
    tab.card("Divisor adjustments").get_by_role("link", name="Entry").click()
    assert "public_offering" in (text := tab.settled()) and "operations" in text
    tab.page.go_back()
    assert "How 2024-06-05 came about" in tab.settled()
    assert all(url.startswith(f"{service.url}/") for url in tab.requests)


def test_it_works_by_keyboard_alone(tab, service):
    def press(*keys):
        for key in keys:
            tab.page.keyboard.press(key)
        return tab.settled()

    def tab_to(id, key="Tab"):
        assert any(
            tab.page.keyboard.press(key) or tab.page.evaluate("document.activeElement.id") == id
            for _ in range(30)
        )

    tab.open(service.url)
    tab_to("chart")
    assert "How 2024-06-04 came about" in press("ArrowLeft", "ArrowLeft", "Enter")
    tab_to("later")
    # The focus stays on the button, though it is drawn again.
    assert "How 2024-06-05" in press("Enter") and "How 2024-06-06" in press("Enter")
    tab_to("tab-constituents", "Shift+Tab")
    assert "Sector weights" in press("Enter")


def test_names_stay_text_in_the_page_and_its_downloads(tab, service):
    tab.open(f"{service.url}/#/constituents?on=2024-06-03")
    assert tab.card("Constituents").locator("tbody bdi").all_inner_texts() == [JAPANESE, SCRIPT, FORMULA]
    assert tab.page.locator("tbody bdi[lang=ja]").first.inner_text() == JAPANESE
    assert [row[-1] for row in tab.rows("Sector weights")] == ["66.67%", "33.33%"]
    with tab.page.expect_download() as download:
        tab.card("Constituents").get_by_role("button", name="Download").click()
    with download.value.path().open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["name"] for row in rows] == [JAPANESE, SCRIPT, f"'{FORMULA}"]
    assert rows[0]["weight"] == "0.333333333333"
    tab.page.get_by_label("Filter Constituents").fill("霞")
    assert len(tab.rows("Constituents")) == 1
    for view in ("journal", "corrections", f"levels?index={SCRIPT[:18]}"):
        assert SCRIPT[:18] in tab.open(f"{service.url}/#/{view}")
        assert tab.page.locator("main script, main img").count() == 0


def test_no_float_touches_a_figure(tab, service):
    tab.open(f"{service.url}/#/audit")
    # A float cannot hold 2^53 + 1, and has 1.005 as a hair less.
    shown = {
        'grouped("9007199254740993.01")': "9,007,199,254,740,993.01",
        'fixed("-9007199254740993.125", 2)': "−9,007,199,254,740,993.13",
        'compareFigures("9007199254740993", "9007199254740992")': 1,
        'percent("0.01005")': "1.01%",
        'yen("-1005000000")': "−¥1.01 bn",
        'fixed("-0.001", 2)': "0.00",
        'toDigits("27.33906368520783", 12)': "27.3390636852",
    }
    assert {script: tab.page.evaluate(script) for script in shown} == shown


def test_published_against_corrected_as_known_at_any_moment(tab, service, recorded):
    tab.open(f"{service.url}/#/corrections")
    assert tab.rows("Days that differ")[0][:5] == [
        "2024-06-04",
        "1,050.00",
        "1,033.33",
        "−158.76",
        "restated",
    ]
    tab.page.get_by_role("slider").fill(str(position_of(recorded, "levels_published", 1) + 1))
    tab.settled()
    assert tab.rows("Days that differ")[0][4] == "pending"
    tab.page.get_by_role("link", name="As known before").click()
    assert "No published level differs" in tab.settled()
    tab.page.click("#tab-levels")
    assert "1,050.00" in tab.settled() and "The book as known at" in tab.page.inner_text("header")
    tab.page.fill("#known-at", "soon")
    tab.page.keyboard.press("Enter")
    assert "is not a position, a date or a time" in tab.settled()


def test_entries_sort_as_numbers(tab, service):
    tab.open(f"{service.url}/#/journal")
    tab.card("Entries").get_by_role("button", name="Entry", exact=True).click()
    assert [row[0].strip() for row in tab.rows("Entries")[:11]] == [f"#{n}" for n in range(1, 12)]


def test_a_whatif_is_laid_over_the_actual_and_lives_in_its_url(tab, service):
    tab.open(f"{service.url}/#/whatif")
    tab.page.fill("#edits", "[[shock]]\ndate = 2024-06-06\nfactor = 0.5\nsektor = 1")
    tab.page.click("#run")
    assert "did you mean sector?" in tab.settled()
    tab.page.fill("#edits", "[[shock]]\ndate = 2024-06-06\nfactor = 0.5")
    tab.page.click("#run")
    tab.settled()
    tab.page.reload()
    tab.settled()
    assert tab.page.locator(".legend dd").all_inner_texts()[1:3] == ["1,136.67", "568.33"]


def test_a_review_shows_every_candidates_rank_and_reason(tab, tmp_path):
    with Book.open(tmp_path / "book.db") as book:
        book.record(
            *high_dividend_market(members=((1, 39), 60))
            .closes("2024-05-31", H01=1000)
            .closes("2024-06-28", H01=1000)
            .rows
        )
    with serving(tmp_path / "book.db") as service:
        assert "1 in, 1 out" in tab.open(f"{service.url}/#/review?index={HIGH_DIVIDEND}")
    rows = tab.rows("Candidates, by dividend yield")
    assert [row[0] for row in rows] == [str(rank) for rank in range(1, 61)]
    assert (rows[59][2], rows[59][3]) == ("dropped", "4.00%") and "top 50" in rows[59][-1]


def test_every_view_fits_a_phone_in_the_dark(tabs, service):
    phone = tabs(**PHONE, color_scheme="dark")
    for view in (*VIEWS, "levels?on=2024-06-05", "journal?entry=2"):
        phone.open(f"{service.url}/#/{view}")
        assert phone.page.evaluate("document.documentElement.scrollWidth") == 390, view
        assert phone.page.get_by_role("alert").count() == 0, view
    assert (
        phone.page.evaluate("getComputedStyle(document.documentElement).backgroundColor") == "rgb(16, 20, 27)"
    )
    phone.open(service.url)
    phone.page.locator("#chart").tap(position={"x": 10, "y": 100})
    phone.page.wait_for_url("**/*on=2024-06-03")


def test_it_asks_for_a_token_and_keeps_it_out_of_every_url(tab, recorded):
    with serving(recorded, TOKENS) as service:
        assert "needs a token" in tab.open(f"{service.url}/#/audit")
        for secret, words in (("x" * 24, "The token is not known"), (READER, "The audit passes")):
            tab.page.fill("#token", secret)
            tab.page.keyboard.press("Enter")
            assert words in tab.settled()
        tab.page.reload()
        assert service.book.head().hash in tab.settled()
    assert not any(READER in url for url in [*tab.requests, tab.page.url])


def test_the_audit_shows_an_altered_journal(tab, tmp_path):
    database = Database(str(record_small_book(tmp_path / "book.db")))
    database.drop_guards()
    database.run("UPDATE kijun_journal SET topic = 'split.v1' WHERE originator_version = 3")
    with serving(database.location) as service:
        assert "The audit fails" in (text := tab.open(f"{service.url}/#/audit")) and "#3" in text
    # The other questions fail on such a journal, and the browser notes their status.
    tab.faults[:] = [fault for fault in tab.faults if "status of 500" not in fault]


def test_the_policy_lets_nothing_else_in(service):
    page = service.get("/")
    policy = dict(part.split(" ", 1) for part in page.headers["content-security-policy"].split("; "))
    assert (policy["default-src"], policy["script-src"], policy["style-src"]) == (
        "'none'",
        "'self'",
        "'self'",
    )
    assert service.get("/", headers={"If-None-Match": page.headers["etag"]}).status_code == 304
