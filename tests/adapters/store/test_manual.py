"""What docs/storage.md shows is what is stored."""

import datetime as dt
import re
from decimal import Decimal
from pathlib import Path

import pytest
from servers import Database

from kijun.adapters.store import Journal
from kijun.domain import events as ev
from kijun.domain.entries import Draft

PAGE = (Path(__file__).parents[3] / "docs" / "storage.md").read_text(encoding="utf-8")
STATE, CHECKER, EXPORT = re.findall(r"```\w+\n(.*?)\n```", PAGE, re.DOTALL)


@pytest.fixture
def book(tmp_path):
    (tmp_path / "export.jsonl").write_text(EXPORT)
    with Journal.open(tmp_path / "book.db") as journal:
        journal.restore(tmp_path / "export.jsonl")
        yield journal


def test_the_export_shown_restores_to_the_entry_shown(book):
    assert Database(book.location).run("SELECT state FROM kijun_journal") == [(STATE.encode(),)]
    assert "\n".join(book.export()) == EXPORT


def test_the_checker_shown_finds_the_head_and_an_edit(book):
    prices = ev.PricesRecorded(date=dt.date(2024, 1, 4), closes={"7203": Decimal(10)})
    head = book.append([Draft(prices)], after=book.head(), recorded_by="ito")
    exec(CHECKER, names := {})
    assert names["head_of"](book.path) == head.hash
    database = Database(book.location)
    database.drop_guards()
    database.run("UPDATE kijun_journal SET topic = 'split.v1'")
    with pytest.raises(ValueError, match="entry 2"):
        names["head_of"](book.path)
