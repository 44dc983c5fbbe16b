"""What-ifs of a generated market, held to new books that know nothing of edits."""

import datetime as dt
import os
import random

import pytest

from kijun import Book, Refused
from kijun.domain.event_format import event_fields
from kijun.scenarios.market import generate

SEEDS = range(200 if os.environ.get("KIJUN_SOAK") else 8)
INDICES = ("topix", "high-dividend-40", "dividend-focus-100")
VARIANTS = ("price", "total_return", "net_total_return")
DEFINITION = {
    "rank_by": "dividend_yield",
    "count": 12,
    "buffer": 15,
    "cap": "0.15",
    "review_months": [5, 7, 9],
}
_KEYS = ("type", "date", "code", "id", "index", "ex_date", "cause")
_DROPPED = (
    *("split", "delisted", "special_alert_designated", "shares_changed", "float_changed", "spun_off"),
    *("dividend_declared", "dividend_estimated", "dividend_forecast", "review_decided", "calendar_changed"),
)


@pytest.fixture(scope="module")
def rows():
    """Through the June and July reviews, and September's dividends."""
    return [event_fields(event) for event in generate(issues=55, days=130, seed=5)]


@pytest.fixture(scope="module")
def book(rows):
    with Book.open(":memory:") as book:
        book.record(*rows)
        book.publish(book.levels("topix")[-1].date)
        yield book


def column(table, name):
    return {row.date: level for row in table if (level := getattr(row, name)) is not None}


@pytest.mark.parametrize("index", INDICES)
def test_no_edits_equal_the_book(book, index):
    for variant in VARIANTS:
        compared = book.whatif({}, index, variant=variant)
        assert column(compared.levels, "whatif") == column(book.levels(index), variant)
        assert compared.parting is None and not any(row.difference_bp for row in compared.levels)


class Editing:
    """Makes each edit twice: as a what-if's table, and on a plain list of events."""

    def __init__(self, rows, seed):
        self.rows, self.chance = list(rows), random.Random(seed)
        self.untouched = list(rows)
        self.edits = {"drop": [], "change": [], "add": []}
        self.days = [row["date"] for row in rows if row["type"] == "prices_recorded"]

    def take(self, *kinds):
        kind = self.chance.choice([k for k in kinds if any(row["type"] == k for row in self.untouched)])
        row = self.chance.choice([row for row in self.untouched if row["type"] == kind])
        selector = {key: row[key] for key in _KEYS if key in row}
        matched = [other for other in self.untouched if selector.items() <= other.items()]
        for other in matched:
            self.untouched.remove(other)
            self.rows.remove(other)
        return selector, matched

    def drop(self):
        self.edits["drop"].append(self.take(*_DROPPED)[0])

    def change(self):
        selector, matched = self.take("dividend_declared", "dividend_forecast", "float_changed")
        field = {"dividend_declared": "amount", "dividend_forecast": "annual"}.get(selector["type"], "ffw")
        new = {field: "0.35" if field == "ffw" else self.chance.randrange(400)}
        self.edits["change"].append({**selector, "set": new})
        self.rows += [row | new for row in matched]

    def add(self):
        code = self.chance.choice([row["code"] for row in self.rows if row["type"] == "listed"])
        event = {"date": self.chance.choice(self.days[1:]), "code": code, "id": str(len(self.edits["add"]))}
        event |= self.chance.choice(
            [
                {"type": "special_alert_designated"},
                {"type": "split", "old": 3, "new": 7},
                {"type": "shares_changed", "cause": "public_offering", "change": 10**8},
                {"type": "dividend_forecast", "annual": 900},
            ]
        )
        self.edits["add"].append(event)
        self.rows.append(event)

    def drop_price(self):
        selector, matched = self.take("prices_recorded")
        code = self.chance.choice(sorted(matched[0]["closes"]))
        self.edits["drop"].append({**selector, "code": code})
        for row in matched:
            maps = {name: value for name, value in row.items() if isinstance(value, dict)}
            self.rows.append(row | {n: {c: p for c, p in by.items() if c != code} for n, by in maps.items()})

    def amend(self):
        rules = {"count": self.chance.randrange(21, 30), "cap": "0.08"}
        self.edits["rules"] = {"high-dividend-40": rules}
        launch = {"type": "index_launched", "index": "high-dividend-40"}
        self.rows = [
            row | {"definition": rules} if launch.items() <= row.items() else row for row in self.rows
        ]


@pytest.mark.parametrize("seed", SEEDS)
def test_random_edits_equal_a_new_book_of_the_edited_events(rows, book, seed):
    editing = Editing(rows, seed)
    verbs = [editing.drop, editing.change, editing.add, editing.drop_price, editing.amend]
    for verb in editing.chance.choices(verbs, [4, 3, 3, 1, 1], k=1 + seed % 8):
        verb()
    variant = VARIANTS[seed % 3]
    with Book.open(":memory:") as rebuilt:
        try:
            rebuilt.record(*editing.rows)
        except Refused:
            with pytest.raises(Refused):
                for index in INDICES:
                    book.whatif(editing.edits, index)
            return
        for index in INDICES:
            compared = book.whatif(editing.edits, index, variant=variant)
            assert column(compared.levels, "whatif") == column(rebuilt.levels(index), variant)
            assert column(compared.levels, "actual") == column(book.levels(index), variant)


def counts_by(row, day, rows):
    """Whether a fact is dated by a day, or is one whose effect the methodology dates earlier."""
    dates = [row["date"], row.get("announced"), row.get("adjust_on")]
    if row["type"] == "dividend_declared":
        named = {key: row[key] for key in ("code", "ex_date")}.items()
        if not any(named <= other.items() and other["date"] < row["ex_date"] for other in rows):
            dates.append(row["ex_date"])
    dates += [
        o["date"]
        for o in rows
        if "absorbed" in row and (o["type"], o.get("code")) == ("delisted", row["absorbed"])
    ]
    return row["type"] in ("calendar_changed", "listed") or min(filter(None, dates)) <= day


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_a_backtest_never_looks_ahead(rows, book, seed):
    chance = random.Random(seed)
    day = str(chance.choice(book.levels("topix")[20:-5]).date)
    # Later listings stay, only so that their codes are known, and with other figures.
    known = [
        row | {"shares": 10**11, "ffw": 1} if row["type"] == "listed" and row["date"] > day else row
        for row in rows
        if counts_by(row, day, rows)
    ]
    known = [
        row | {"amount": 999} if row["type"] == "dividend_declared" and row["date"] > day else row
        for row in known
    ]
    assert len(known) < len(rows)
    backtest = {"backtest": {"mine": DEFINITION}}
    with Book.open(":memory:") as then:
        then.record(*known)
        for variant in VARIANTS[:2]:
            whole = book.whatif(backtest, "mine", variant=variant, end=day)
            assert whole.levels[-1].date == dt.date.fromisoformat(day) and whole.parting
            assert then.whatif(backtest, "mine", variant=variant, end=day).levels == whole.levels
