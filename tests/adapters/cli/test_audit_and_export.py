import gzip
import re

import pytest
from servers import Database


def alter(book, statement):
    database = Database(str(book))
    database.drop_guards()
    database.run(statement)


EDIT = "UPDATE kijun_journal SET topic = 'split.v1' WHERE originator_version = 4"


def test_audit_prints_only_the_head_even_after_a_restatement(kijun, book, folder):
    (folder / "mend.csv").write_text("date,code,close\n2024-06-04,1001,1300\n")
    kijun("publish --through 2024-06-05")
    kept = kijun("audit").out
    kijun("import mend.csv --correct --reason wrong")
    kijun("publish --through 2024-06-05")
    done = kijun(f"audit --head {kept}")
    assert re.fullmatch(r"[0-9a-f]{64}\n", done.out)
    assert done.out != kept
    assert re.search(r"2024-06-04 +topix +price +1,050.00 +1,150.00", done.err)
    assert kijun("audit --format csv").column("restated") == ["1150.00"] * 3
    found = kijun("audit --format json").json()
    assert (found["ok"], found["head"], found["publications"]) == (True, done.out.strip(), 4)
    assert found["restatements"][0]["published"] == "1050.00"


def test_audit_names_the_first_bad_entry_and_keeps_the_earlier_hash(kijun, book, folder):
    kept = kijun("audit").out
    kijun("audit --output head.txt")
    alter(book, EDIT)
    done = kijun("audit --output head.txt", 1)
    assert "entry 4" in done.err
    assert (folder / "head.txt").read_text() == kept
    found = kijun("audit --format json", 1).json()
    assert (found["ok"], found["failure"]["position"]) == (False, 4)


def test_a_kept_head_shows_a_cut_tail(kijun, book):
    kept = kijun("audit").out
    alter(book, "DELETE FROM kijun_journal WHERE topic LIKE 'index_launched%'")
    kijun("audit")
    assert "cut" in kijun(f"audit --head {kept}", 1).err


@pytest.mark.parametrize("way", ["out.jsonl", "--output out.jsonl", "out.jsonl.gz"])
def test_an_export_restores_to_the_same_head(kijun, book, folder, way):
    name = way.split()[-1]
    assert kijun(f"export {way}").out == ""
    stored = (folder / name).read_bytes()
    assert (gzip.decompress(stored) if name.endswith(".gz") else stored).decode() == kijun("export").out
    kijun(f"import {name} --book copy.db")
    assert kijun("audit --book copy.db").out == kijun("audit").out


def test_an_export_that_fails_writes_nothing(kijun, book, folder, monkeypatch):
    monkeypatch.setattr("kijun.adapters.cli.output._LINES_A_WRITE", 1)
    (folder / "out.jsonl").write_text("yesterday's")
    alter(book, EDIT)
    assert kijun("export", 2).out == ""
    assert "entry 4" in kijun("export out.jsonl", 2).err
    assert (folder / "out.jsonl").read_text() == "yesterday's"
    assert not list(folder.glob(".*"))


def test_an_export_never_replaces_a_book(kijun, book):
    kept = kijun("audit").out
    assert "is a database" in kijun("export kijun.db", 2).err
    assert kijun("audit").out == kept
