"""The databases refuse changes, and `verify` finds those made behind their backs."""

import datetime as dt
import hashlib

import pytest

from kijun.adapters.store import Journal
from kijun.domain import events as ev
from kijun.domain.entries import Draft
from kijun.domain.errors import Refused, StoreError

NOON = dt.datetime(2024, 1, 4, 12, tzinfo=dt.UTC)
AT = "WHERE originator_version ="


def split(ratio):
    return Draft(ev.Split(date=NOON.date(), code="7203", old=1, new=ratio))


@pytest.fixture
def six(location):
    """Two batches of three splits, each of one share into ten times its position."""
    with Journal.open(location) as journal:
        for ratios in ([10, 20, 30], [40, 50, 60]):
            drafts = [split(ratio) for ratio in ratios]
            journal.append(drafts, after=journal.head(), recorded_by="sato", reason="why", now=NOON)
        yield journal


def rewrite(database, position, old, new, *, rehash=False):
    """Edit an entry, and perhaps give it the hash that the manual's formula yields."""
    database.drop_guards()
    ((topic, state),) = database.run(f"SELECT topic, state FROM kijun_journal {AT} ?", position)
    assert old in state or old == topic.encode()
    topic, state = topic.replace(old.decode(), new.decode()), state[:65] + state[65:].replace(old, new)
    if rehash:
        previous = database.run(f"SELECT state FROM kijun_journal {AT} ?", position - 1)[0][0][:65]
        digest = hashlib.sha256(previous + f"{position}\n{topic}\n".encode() + state[65:]).hexdigest()
        state = digest.encode() + state[64:]
    database.run(f"UPDATE kijun_journal SET topic = ?, state = ? {AT} ?", topic, state, position)


def test_the_stored_bytes_are_those_of_format_1(six, database):
    content = (
        b'{"batch_end":3,"recorded_at":"2024-01-04T12:00:00Z","recorded_by":"sato","reason":"why"}\n'
        b'{"date":"2024-01-04","code":"7203","old":1,"new":10}'
    )
    digest = hashlib.sha256(b"0" * 64 + b"\n1\nsplit.v1\n" + content).hexdigest()
    stored = database.run(f"SELECT originator_id, topic, state FROM kijun_journal {AT} 1")
    assert stored == [("journal", "split.v1", digest.encode() + b"\n" + content)]


def test_the_database_refuses_to_change_the_journal(six, database):
    head = six.head()
    same_row = f"INTO kijun_journal SELECT * FROM kijun_journal {AT} 6"
    upsert = "ON CONFLICT (originator_id, originator_version) DO UPDATE SET topic = 'x'"
    statements = ["UPDATE kijun_journal SET topic = 'x'", "DELETE FROM kijun_journal"]
    if database.is_postgres:
        statements += ["TRUNCATE kijun_journal", f"INSERT {same_row} {upsert}"]
    else:
        statements += [f"REPLACE {same_row}"]
    for statement in statements:
        with pytest.raises(Exception, match="append-only"):
            database.run(statement)
    assert (six.head(), six.verify()) == (head, None)


@pytest.mark.parametrize(
    ("old", "new"),
    [(b'"new":20', b'"new":21'), (b"sato", b"kato"), (b"T12", b"T13"), (b"split.v1", b"listed.v1")],
)
def test_an_edited_entry_is_found(six, database, old, new):
    rewrite(database, 2, old, new)
    assert (six.verify().position, six.verify(1)) == (2, None)
    assert "does not match its hash" in six.verify().cause
    with pytest.raises(StoreError, match="entry 2"):
        list(six.export())


def test_an_edit_with_a_fresh_hash_breaks_the_next_link(six, database):
    rewrite(database, 2, b'"new":20', b'"new":21', rehash=True)
    assert six.verify().position == 3


@pytest.mark.parametrize("position", [1, 4])
def test_a_removed_entry_is_found_and_stops_every_reader(six, database, position):
    database.drop_guards()
    database.run(f"DELETE FROM kijun_journal {AT} ?", position)
    assert (six.verify().position, six.verify().cause) == (position, "it is missing")
    for read in (six.entries, lambda: six.scan(0, 6), lambda: six.events([position])):
        with pytest.raises(StoreError, match=rf"entry {position}: it is missing.*kijun audit"):
            list(read())


def test_swapped_entries_are_found(six, database):
    database.drop_guards()
    for old, new in [(4, 99), (5, 4), (99, 5)]:
        database.run(f"UPDATE kijun_journal SET originator_version = ? {AT} ?", new, old)
    assert six.verify().position == 4


def test_a_batch_cut_short_is_found_and_neither_read_nor_built_on(six, database):
    database.drop_guards()
    database.run(f"DELETE FROM kijun_journal {AT} 6")
    assert six.verify().position == 6
    assert "cut short" in six.verify().cause
    with pytest.raises(StoreError, match="cut short"):
        six.resolve(None)
    with pytest.raises(StoreError, match="cut short"):
        six.append([split(2)], after=six.head(), recorded_by="sato")


def test_a_whole_batch_cut_off_takes_a_head_kept_elsewhere_to_find(six, database):
    head = six.head()
    database.drop_guards()
    database.run("DELETE FROM kijun_journal WHERE originator_version > 3")
    assert six.verify() is None
    assert (six.position_of(head.hash), six.verify(head.position).position) == (None, 4)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"T12", b"T11", "its time is before"),
        (b'"batch_end":6', b'"batch_end":7', "breaks into a batch"),
        (b'"why"', b'"why","supersedes":[6]', "supersedes"),
        (b'"new":60', b'"new":"x"', "cannot be decoded"),
    ],
)
def test_an_entry_that_hashes_well_must_still_make_sense(six, database, old, new, cause):
    rewrite(database, 6, old, new, rehash=True)
    assert six.verify().position == 6
    assert cause in six.verify().cause


def test_an_undecodable_entry_sends_the_reader_to_audit(six, database):
    database.drop_guards()
    database.run(f"UPDATE kijun_journal SET state = ? {AT} 2", b"\xff")
    assert six.verify().position == 2
    for read in (six.entries, lambda: six.scan(0, 6), lambda: six.events([2])):
        with pytest.raises(StoreError, match=r"entry 2: it cannot be decoded.*kijun audit"):
            list(read())


def test_a_sound_entry_of_an_unknown_topic_asks_for_an_upgrade(six, database):
    rewrite(database, 6, b"split.v1", b"split.v2", rehash=True)
    for read in (six.entries, six.verify, lambda: six.scan(0, 6)):
        with pytest.raises(Refused, match=r"entry 6 .*split.v2.*newer kijun"):
            list(read())
