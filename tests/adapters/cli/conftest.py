import csv
import io
import json
import shlex
import sys
from typing import NamedTuple

import pytest
from builders import TinyMarket

from kijun.__main__ import main


class Done(NamedTuple):
    status: int
    out: str
    err: str

    def column(self, name):
        return [row[name] for row in csv.DictReader(io.StringIO(self.out))]

    def json(self):
        return json.loads(self.out)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder, and no settings from outside."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    for name in ("KIJUN_BOOK", "KIJUN_USER", "NO_COLOR"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path


@pytest.fixture
def kijun(folder, capsys):
    """Runs a command line in this process, and holds it to an exit status."""

    def run(line, status=0):
        capsys.readouterr()
        done = Done(main(shlex.split(line)), *capsys.readouterr())
        assert done.status == status, done.err
        assert "a fault in kijun" not in done.err
        return done

    return run


@pytest.fixture
def market(folder):
    """market.jsonl: 100 shares each of two issues, worth 200,000 yen, then 210,000, then 230,000."""
    tiny = TinyMarket().issue("1001", name="霞峰電機").issue("1002", name="Aoi Foods")
    tiny.closes("2024-06-04", {"1001": 1100, "1002": 1000}).closes("2024-06-05", {"1001": 1200, "1002": 1100})
    tiny.write(folder / "market.jsonl")
    return tiny


@pytest.fixture
def book(kijun, market, folder):
    """kijun.db, in which that market's TOPIX is 1000, 1050 and 1150."""
    kijun("import market.jsonl")
    kijun("launch topix --on 2024-06-03 --level 1000")
    return folder / "kijun.db"


@pytest.fixture
def command(folder):
    """The start of a command line for a process of its own."""
    return [sys.executable, "-m", "kijun"]
