import datetime as dt
import gzip
import json
from decimal import Decimal

import pytest

from kijun.adapters.store import Journal, exports
from kijun.domain import events as ev
from kijun.domain.entries import Draft, Source
from kijun.domain.errors import Refused

DAY = dt.date(2024, 1, 4)
SPLIT = ev.Split(date=DAY, code="7203", old=1, new=2)
PRICES = ev.PricesRecorded(date=DAY, closes={"7203": Decimal("2500.5"), "9432": Decimal(170)})


@pytest.fixture
def original():
    """Two batches of two."""
    with Journal.open(":memory:") as journal:
        source = Source("終値.csv", "ab" * 32)
        journal.append([Draft(SPLIT), Draft(PRICES, source)], after=journal.head(), recorded_by="sato")
        drafts = [Draft(SPLIT, supersedes=(1,)), Draft(PRICES)]
        journal.append(drafts, after=journal.head(), recorded_by="ito", reason="[{" * 99, idempotency_key="k")
        yield journal


@pytest.fixture
def save(tmp_path):
    def write(lines, encode=str.encode):
        path = tmp_path / "export.jsonl"
        path.write_bytes(encode("".join(f"{line}\n" for line in lines)))
        return path

    return write


def test_an_export_starts_with_its_count_and_head(original):
    first, _, prices = map(json.loads, original.export(3))
    assert first == {"kijun_export": 1, "entries": 2, "head": original.hash_at(2)}
    assert prices["event"]["closes"] == {"7203": "2500.5", "9432": "170"}
    assert (prices["position"], prices["source"], prices["recorded_by"]) == (2, "終値.csv", "sato")


def test_a_restore_adds_only_what_the_journal_lacks(original, journal, save):
    assert journal.restore(save(original.export(0))) == 0
    assert journal.restore(save(original.export(2))) == 2
    assert journal.restore(save(original.export()), dry_run=True) == 2
    assert journal.head().position == 2
    assert journal.restore(save(original.export())) == 2
    assert journal.restore(save(original.export())) == journal.restore(save(original.export(2))) == 0
    assert list(journal.entries()) == list(original.entries())
    assert journal.verify() is None


def test_a_journal_with_other_entries_refuses_a_restore(original, journal, save):
    head = journal.append([Draft(SPLIT)], after=journal.head(), recorded_by="someone else")
    with pytest.raises(Refused, match="holds other entries"):
        journal.restore(save(original.export()))
    assert journal.head() == head


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace("\n", "\r\n\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: "\n".join(json.dumps(json.loads(line)) for line in text.splitlines()).encode(),
    ],
)
def test_an_export_restores_however_it_was_saved(original, save, encode):
    path = save(original.export(), encode)
    with Journal.open(":memory:") as copy:
        assert (copy.restore(path), copy.head()) == (4, original.head())


def replaced(number, old, new):
    return lambda lines: [line.replace(old, new) if n == number else line for n, line in enumerate(lines, 1)]


@pytest.mark.parametrize(
    ("spoil", "line", "cause"),
    [
        (replaced(3, "2500.5", "2500.6"), 3, "does not match its hash"),
        (replaced(3, "2500.5", "-1"), 3, "not a plain decimal"),
        (replaced(3, "2500.5", "9" * 19), 3, "too large"),
        (replaced(3, '"7203"', '"トヨタ"'), 3, "not an issue code"),
        (replaced(4, '"ito"', '"sato"'), 4, "does not match its hash"),
        (replaced(4, '"reason"', '"raeson"'), 4, "raeson"),
        (replaced(2, '"hash"', '"hush"'), 2, "has no hash"),
        (replaced(1, '"kijun_export":1', '"kijun_export":2'), 1, "newer kijun"),
        (replaced(1, '"head":"', '"head":"f'), 5, "not the head"),
        (lambda lines: lines[:3], 3, "cut short after 2 of 4"),
        (lambda lines: [*lines[:4], lines[4][:50]], 5, "not a whole JSON object"),
        (lambda lines: lines[:2] + lines[3:], 3, "entry 2: it is missing"),
        (lambda lines: lines[:3] + lines[2:], 4, "out of place"),
        (lambda lines: lines + lines, 6, "goes on past"),
        (lambda lines: lines[1:], 1, "not a kijun export"),
        (lambda lines: [lines[0], '{"a":' + "[" * 100_000], 2, "nested more than 32"),
        (lambda lines: [], None, "empty"),
    ],
)
def test_a_spoilt_export_is_refused_by_line_and_creates_nothing(original, save, tmp_path, spoil, line, cause):
    path = save(spoil(list(original.export())))
    with Journal.open(tmp_path / "new.db") as copy, pytest.raises(Refused, match=cause) as refusal:
        copy.restore(path)
    assert [(problem.source, problem.line) for problem in refusal.value.problems] == [(str(path), line)]
    assert list(tmp_path.iterdir()) == [path]


def test_a_file_that_cannot_be_read_to_its_end_is_refused(original, save, tmp_path, monkeypatch):
    with Journal.open(":memory:") as copy:
        for path in (
            save(original.export(), lambda text: gzip.compress(text.encode())[:-9]),
            tmp_path / "no",
        ):
            with pytest.raises(Refused, match="cannot be read"):
                copy.restore(path)
        monkeypatch.setattr(exports, "MAX_LINE", 150)
        with pytest.raises(Refused, match=":2: a line is limited to 150"):
            copy.restore(save(original.export()))
