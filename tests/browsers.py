"""Real Chromium for tests: the one that KIJUN_CHROMIUM names, or else the one on the PATH.

Use the fixtures by importing them: `from browsers import browser, tab`.
"""

import os
import shutil
from contextlib import contextmanager

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome")
# Chromium would otherwise call home as it starts.
_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
PHONE = {"viewport": {"width": 390, "height": 844}, "is_mobile": True, "has_touch": True}


@contextmanager
def chromium():
    """Skips the test where there is no browser, but fails it in CI."""
    program = os.environ.get("KIJUN_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "needs Chromium, on the PATH or in KIJUN_CHROMIUM"
        )
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=_FLAGS)


class Tab:
    """A page, with every script error and breach of its policy in `faults`, and its `requests`."""

    def __init__(self, browser, **options):
        self.context = browser.new_context(**{"viewport": {"width": 1280, "height": 900}} | options)
        self.page, self.faults, self.requests = self.context.new_page(), [], []
        self.page.set_default_timeout(60_000)
        self.page.on("pageerror", lambda error: self.faults.append(error.stack))
        self.page.on("dialog", lambda dialog: (self.faults.append("a dialog opened"), dialog.dismiss()))
        self.page.on("console", self._heard)
        self.page.on("request", lambda request: self.requests.append(request.url))

    def _heard(self, message):
        # A refusal is an answer, which the page shows.
        if message.type == "error" and "status of 4" not in message.text:
            self.faults.append(message.text)

    def open(self, url):
        self.page.goto(url)
        return self.settled()

    def settled(self):
        """The view's text, once it is drawn. The chart follows a frame or two later."""
        frames = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
        self.page.evaluate(frames)
        self.page.wait_for_selector("main[aria-busy=false]")
        self.page.evaluate(frames)
        return self.page.inner_text("main")

    def card(self, title):
        return self.page.locator("section", has=self.page.get_by_role("heading", name=title, exact=True))

    def rows(self, title):
        return [
            row.split("\t") for row in self.card(title).locator("tbody tr:not(.beneath)").all_inner_texts()
        ]


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def tabs(browser):
    """Opens tabs, and fails the test if any of them met a fault."""
    opened = []

    def new(**options):
        opened.append(Tab(browser, **options))
        return opened[-1]

    yield new
    for each in opened:
        each.context.close()
    assert [fault for each in opened for fault in each.faults] == []


@pytest.fixture
def tab(tabs):
    return tabs()
