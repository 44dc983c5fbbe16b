"""What an audit finds once an administrator has been at the database."""

# ruff: noqa: F401, F811 (fixtures are imported)
import hashlib
import re

import pytest
from records import NEW_SHARES, THU, WED, close, correct, prices, three_days
from servers import Database, location

import kijun

AT = "WHERE originator_version ="


@pytest.fixture
def book(location):
    """Its last four entries are a late fact, Wednesday restated, Thursday's close and Thursday published."""
    with kijun.Book.open(location, cache=False) as opened:
        three_days(opened).publish(WED)
        correct(opened, NEW_SHARES)
        opened.publish(WED)
        opened.record(close(THU, 1200))
        opened.publish(THU)
        Database(location).drop_guards()
        yield opened


def forge(location, position, *edits):
    """Edit an entry and seal the chain again from there, as the manual says that it is sealed."""
    database = Database(location)
    head = database.run(f"SELECT state FROM kijun_journal {AT} ?", position - 1)[0][0][:64]
    query = (
        "SELECT originator_version, topic, state FROM kijun_journal WHERE originator_version >= ? ORDER BY 1"
    )
    for at, topic, state in database.run(query, position):
        content = state[65:]
        for old, new in edits if at == position else ():
            assert old.encode() in content
            content = content.replace(old.encode(), new.encode())
        head = hashlib.sha256(b"\n".join([head, b"%d" % at, topic.encode(), content])).hexdigest().encode()
        database.run(f"UPDATE kijun_journal SET state = ? {AT} ?", head + b"\n" + content, at)


def test_a_sound_book_passes_with_its_restatements_listed(book):
    earlier = next(book.entries(4))
    audit = book.audit(head=earlier.hash.upper())
    assert (audit.ok, audit.publications, audit.head) == (True, 5, book.head().hash)
    assert [(str(row.date), str(row.restated)) for row in audit.restatements] == [(WED, "1083.87")] * 3
    assert audit.notes == ("the head that was given is entry 5",)
    with pytest.raises(kijun.Refused, match="64 hexadecimal digits"):
        book.audit(head=earlier.hash[:12])


@pytest.mark.parametrize(
    ("statements", "cause"),
    [
        ([f"UPDATE kijun_journal SET topic = 'delisted.v1' {AT} 2"], "does not match its hash"),
        ([f"DELETE FROM kijun_journal {AT} 2"], "is missing"),
        (
            [
                f"UPDATE kijun_journal SET originator_version = {b} {AT} {a}"
                for a, b in [(2, 99), (3, 2), (99, 3)]
            ],
            "does not match its hash",
        ),
    ],
    ids=["edited", "removed", "reordered"],
)
def test_the_first_row_that_was_tampered_with_is_named(book, location, statements, cause):
    for statement in statements:
        Database(location).run(statement)
    audit = book.audit()
    assert (audit.ok, audit.failure.position, audit.position) == (False, 2, 1)
    assert cause in audit.failure.cause


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
class TestAChainThatWasSealedAgain:
    @pytest.mark.parametrize(
        ("edit", "cause"),
        [
            (
                ('"price":"1083.87"', '"price":"1083.88"'),
                f"price of topix for {THU} as 1083.88, but .* 1083.87",
            ),
            (('"market_value":"320000"', '"market_value":"1"'), "market_value of topix"),
            (('"constituents":"', '"constituents":"0'), "constituents of topix"),
            (('"topix"', '"reit"'), "publishes reit .* no level"),
            ((THU, "2024-06-08"), "publishes topix .* no level"),
        ],
    )
    def test_a_forged_publication_fails(self, book, location, edit, cause):
        last = book.head().position
        forge(location, last, edit)
        failure = book.audit().failure
        assert failure.position == last
        assert re.search(cause, failure.cause)

    def test_a_forged_fact_fails_the_first_publication_that_used_it(self, book, location):
        fact = book.head().position - 3
        forge(location, fact, ('"change":100', '"change":200'))
        assert book.audit().failure.position == fact + 1

    @pytest.mark.parametrize("shift", [-1, 1])
    def test_a_publication_must_use_all_that_was_known_and_no_more(self, book, location, shift):
        used = book.head().position - 1
        forge(location, used + 1, (f'"position":{used}', f'"position":{used + shift}'))
        assert f"up to {used + shift}, but the book then had {used}" in book.audit().failure.cause

    def test_a_retraction_of_no_entry_fails(self, book, location):
        fact = book.head().position - 3
        last = book.retract(fact, reason="it was cancelled").position
        forge(location, last, (f'"position":{fact}', '"position":999'))
        assert str(book.audit().failure) == f"entry {last}: it retracts an entry that is not before it"

    def test_a_rewritten_reason_takes_a_head_kept_elsewhere_to_find(self, book, location):
        head = book.head()
        forge(location, head.position - 3, ("the vendor's mistake", "nothing to see"))
        assert book.audit().ok
        assert "cut or rewritten" in book.audit(head=head.hash).failure.cause


def test_a_cut_tail_takes_a_head_kept_elsewhere_to_find(book, location):
    head = book.head()
    Database(location).run(f"DELETE FROM kijun_journal {AT} ?", head.position)
    assert book.audit().ok
    failure = book.audit(head=head.hash).failure
    assert (failure.position, "cut or rewritten" in failure.cause) == (None, True)
