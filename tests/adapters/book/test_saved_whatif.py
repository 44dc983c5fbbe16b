import json

import pytest
from servers import location, postgres_url  # noqa: F401
from whatif_books import book_of, path, top_two

from kijun import Book, Follower, Refused, StoreError
from kijun.domain.timeline import Timeline

EDITS = {"rules": {"top": {"count": 3}}, "shock": [{"date": "2024-08-01", "code": "A", "factor": "0.5"}]}


@pytest.fixture
def parent(tmp_path):
    with book_of(top_two(), tmp_path / "parent.db") as book:
        book.publish("2024-08-01")
        yield book


def test_a_saved_whatif_has_its_levels_and_names_its_parent(parent, location):  # noqa: F811
    head = parent.head()
    receipt = parent.save_whatif(EDITS, location)
    assert parent.head() == head
    with Book.open(location) as saved:
        levels, first = saved.levels("top"), next(saved.entries()).event
        assert (saved.head().hash, saved.head().position) == (receipt.head, receipt.entries)
        assert not saved.log(type="levels_published")
    # (150,000 + 180,000 + 120,000) / 600,000
    assert str(levels[-1].price) == "750.00"
    assert [str(row.price) for row in levels] == path(parent.whatif(EDITS, "top"))
    assert (first.TYPE, first.parent, first.position, first.head) == (
        *("book_forked", parent.location),
        *(head.position, head.hash),
    )
    assert json.loads(first.edits) == EDITS


def test_it_can_never_pass_for_a_record(parent, tmp_path):
    parent.save_whatif({}, tmp_path / "saved.db")
    with Book.open(tmp_path / "saved.db") as saved:
        with pytest.raises(Refused, match="not a record, so it cannot be published"):
            saved.publish("2024-08-01")
        with pytest.raises(Refused, match="stays on record"):
            saved.retract(1, reason="to pass for the parent")
        answers = [
            *(saved.levels("top"), saved.constituents("top", "2024-08-01"), saved.adjustments("top")),
            *(saved.explain("top", "2024-08-01"), saved.review("top", "2024-07-31"), saved.log()),
            *(saved.indices(), saved.whatif({}, "top")),
        ]
        said = [*(answer.warnings for answer in answers), saved.audit().notes]
    assert all(any(f"a what-if of {parent.location}" in text for text in texts) for texts in said)


def test_its_live_levels_say_what_it_is_and_no_follower_copies_it(parent, tmp_path):
    parent.save_whatif({}, tmp_path / "saved.db")
    with Book.open(tmp_path / "saved.db") as saved:
        session = saved.live()
        stream, now = session.stream(), session.levels()
        session.abandon()
        warning = f"this book is a what-if of {parent.location}, not a record"
        assert {table.warnings[0] for table in (now, next(stream))} == {warning}
        with Follower(saved, tmp_path / "tables.db") as follower, pytest.raises(Refused, match="be followed"):
            follower.catch_up()
    assert not parent.live().levels().warnings
    with Follower(parent, tmp_path / "tables.db") as follower:
        assert follower.catch_up() == parent.head().position


def test_no_book_or_other_file_is_written_over(parent, tmp_path):
    head, other = parent.head(), tmp_path / "notes.txt"
    other.write_text("mine")
    with pytest.raises(Refused, match="already a book"):
        parent.save_whatif(EDITS, parent.location)
    with pytest.raises(Refused, match="not a kijun book"):
        parent.save_whatif(EDITS, other)
    assert (parent.head(), other.read_text()) == (head, "mine")


def test_edits_that_break_any_index_save_nothing(parent, tmp_path):
    with pytest.raises(Refused, match="top cannot start"):
        parent.save_whatif({"rules": {"top": {"universe": "reit"}}}, tmp_path / "saved.db")
    assert not (tmp_path / "saved.db").exists()


def test_a_failure_partway_leaves_no_entry_and_can_be_retried(parent, tmp_path, monkeypatch):
    facts = Timeline.facts

    def failing(timeline, rows):
        if len(rows) > 45:
            raise StoreError("the parent went away")
        return facts(timeline, rows)

    with monkeypatch.context() as patch:
        patch.setattr(Timeline, "facts", failing)
        with pytest.raises(StoreError):
            parent.save_whatif({}, tmp_path / "saved.db")
    assert (tmp_path / "saved.db").exists()
    with Book.open(tmp_path / "saved.db") as saved:
        assert saved.head().position == 0
    assert parent.save_whatif({}, tmp_path / "saved.db").position > 45
