"""Books stored in format 1 open, audit and give the same levels for good. Never write these files again.

format-1.jsonl is the export of format-1.db. TOPIX starts at 1000 with five issues of 100 shares at 1,000 yen.
By 11 June two have been removed and no price has left its reference value, so it is still 1000, and holds:

    1001  200 shares at   500   after a split
    1002  200 shares at 1,000   after an offering
    1003   50 shares at   800   after a change of float and a spin-off          340,000 yen

On the 12th 1002 pays 10 yen and closes at 990. On the 13th 1001 closes at 550, corrected to 600.
"""

import shutil
from pathlib import Path

import pytest
from servers import postgres, postgres_url  # noqa: F401

import kijun

HERE = Path(__file__).parent
HEAD = "5cad59d236180e6643604835078aef70f54d6e332eae6be5a88dadb0494e77d2"
FIRST_PUBLISHED_AT = 53


@pytest.fixture(params=["stored", "exported", "exported to PostgreSQL"])
def book(request, tmp_path):
    if request.param == "stored":
        location = shutil.copy(HERE / "format-1.db", tmp_path)
    else:
        location = ":memory:" if request.param == "exported" else request.getfixturevalue("postgres_url")
    with kijun.Book.open(location, cache=False) as book:
        if request.param != "stored":
            book.import_files(HERE / "format-1.jsonl")
        yield book


@pytest.fixture
def whatif(tmp_path):
    with kijun.Book.open(shutil.copy(HERE / "format-1-whatif.db", tmp_path)) as book:
        yield book


def levels(book, index="topix", **asked):
    return [tuple(map(str, row[1:4])) for row in book.levels(index, **asked)]


def test_it_audits_to_its_head(book):
    audit = book.audit(head=HEAD)
    assert (audit.failure, audit.head, audit.publications) == (None, HEAD, 10)
    assert {row.date.day for row in audit.restatements} == {13}


@pytest.mark.parametrize("as_published", [False, True])
def test_it_gives_the_same_levels(book, as_published):
    # 338,000 and then 358,000 yen, over 340,000 less nothing, 2,000, and 2,000 x 0.84685.
    moved = [("994.12", "1000.00", "999.09"), ("1052.94", "1059.17", "1058.21")]
    assert levels(book, as_published=as_published) == [("1000.00",) * 3] * 7 + moved
    # 348,000 / 340,000
    assert levels(book, as_published=as_published, known_at=FIRST_PUBLISHED_AT)[-1][0] == "1023.53"
    # Its review gave factors of 2 and 1: 2,190 over 2,000 less nothing, 10, and 10 x 0.8.
    assert levels(book, "pair", as_published=as_published)[-1] == ("1095.00", "1100.50", "1099.40")


def test_it_holds_the_same_shares(book):
    held = {row.name: row.index_shares for row in book.constituents("topix", "2024-06-13")}
    assert held == {"霞峰電機": 200, "葵沢食品": 200, "柊原薬局": 50}


def test_it_exports_the_same_lines_and_takes_new_entries(book):
    assert list(book.export()) == (HERE / "format-1.jsonl").read_text("utf-8").splitlines()
    book.record({"type": "prices_recorded", "date": "2024-06-14", "closes": {"1001": 510, "1002": 990}})
    assert book.publish("2024-06-14").recorded == {"levels_published": 1}
    assert levels(book, as_published=True)[-1][0] == "1000.00"
    assert book.audit(head=HEAD).ok


def test_a_saved_what_if_still_says_what_it_is(whatif):
    table = whatif.levels("topix")
    assert str(table[-1].price) == "526.47"  # every price halved: 179,000 / 340,000
    assert "what-if of format-1.db" in table.warnings[0]
    assert whatif.audit().ok


def test_the_two_books_hold_every_type_of_event_in_format_1(whatif, tmp_path):
    with kijun.Book.open(shutil.copy(HERE / "format-1.db", tmp_path)) as book:
        types = {entry.event.TYPE for each in (book, whatif) for entry in each.entries()}
    assert len(types) == 33
