"""The acceptance cases, through the command line as a user runs it."""

import csv
import io
import os
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from kijun.__main__ import main

CASES = Path(__file__).resolve().parents[2] / "shared" / "cases"
# Without the cases there is still one test, which the `shared` fixture skips.
NAMES = sorted(str(path.parent.relative_to(CASES)) for path in CASES.rglob("case.toml")) or ["."]


@pytest.mark.parametrize("name", NAMES)
def test_case(shared, tmp_path, name):
    done = subprocess.run(
        [sys.executable, shared / "cases" / "run", shared / "cases" / name],
        env=os.environ | {"KIJUN": shlex.join([sys.executable, "-P", "-m", "kijun"])},
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_reconcile_holds_the_real_topix_within_2_basis_points(shared, tmp_path, monkeypatch, capsys):
    case = shared / "cases" / "real" / "topix-2026"
    monkeypatch.chdir(case)
    monkeypatch.setenv("KIJUN_BOOK", str(tmp_path / "book.db"))
    for step in tomllib.loads((case / "case.toml").read_text("utf-8"))["steps"]:
        assert main(shlex.split(step)) == 0
    asked = ["reconcile", "topix", "published_topix.csv", "--format", "csv"]
    capsys.readouterr()
    assert main([*asked, "--tolerance-bp", "2"]) == 0
    compared = [row["date"] for row in csv.DictReader(io.StringIO(capsys.readouterr().out))]
    assert compared == [row["date"] for row in csv.DictReader(io.StringIO((case / asked[2]).read_text()))]
    # The free files lack the real share changes, so the match is not exact.
    assert main(asked) == 1
