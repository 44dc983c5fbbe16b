import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from builders import two_issues

from kijun import Book
from kijun.__main__ import main

DOCS = Path(__file__).parents[3] / "docs"
TICKS = "time,code,price,quote\n09:00:01,A,1010.5,\n09:00:20,B,,1050\n09:00:40,B,,\n"


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("KIJUN_BOOK", raising=False)


@pytest.fixture
def book():
    with Book.open("kijun.db") as book:
        book.record(*two_issues().rows)
        yield book


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


def run(line, capsys):
    return main(shlex.split(line)[1:]), *capsys.readouterr()


def live(ticks, capsys, options=""):
    Path("ticks").write_bytes(ticks if isinstance(ticks, bytes) else ticks.encode())
    status, out, err = run(f"kijun live ticks --format json {options}", capsys)
    return status, [json.loads(line)["level"] for line in out.splitlines()], err


def test_the_manual_of_check(capsys):
    exec(blocks("check.md", "python")[0], names := {})
    names["book"].close()
    command, shown = blocks("check.md", "console")[0].removeprefix("$ ").split("\n", 1)
    assert run(command, capsys)[:2] == (1, shown)
    (fault,) = json.loads(run("kijun check --format json", capsys)[1])
    assert fault["effects"] == {"topix": "-2512.44"}
    assert run("kijun check --to 2024-06-03", capsys)[:2] == (0, "")
    assert run("kijun publish --through 2024-06-04", capsys)[0] == 2
    assert run(blocks("check.md", "sh")[0], capsys)[0] == 0
    Path("mend.jsonl").write_text(fault["mend"])
    assert run("kijun import mend.jsonl --correct --reason split", capsys)[0] == 0
    assert run("kijun check", capsys)[:2] == (0, "")


@pytest.mark.parametrize("language", ["csv", "json"])
def test_the_manual_of_live(language, capsys):
    exec(blocks("live.md", "python")[0], names := {})
    Path("ticks.csv").write_text(blocks("live.md", language)[0])
    command, shown = blocks("live.md", "console")[0].removeprefix("$ ").split("\n", 1)
    assert run(command, capsys)[:2] == (0, shown)
    with names["book"] as book:
        assert str(book.levels("topix")[-1].price) == "1005.00"


@pytest.mark.parametrize(
    "ticks",
    [
        TICKS,
        TICKS.replace("\n", "\r\n").encode("utf-16"),
        "Ticks of Tuesday\n\n" + TICKS.upper().replace(",", ";").replace(".", ",") + ";;;\n",
        TICKS.replace("time,code,price,quote", "時刻,コード,現在値,気配").replace(",", "\t").encode("cp932"),
        "date,time,code,kind,price\n2024/6/4,9:00:01,a,Trade,1010.5\n"
        '2024/6/4,9:00:20,b,special quote,"1,050"\n2024/6/4,9:00:40,b,quote,',
        '{"time": 1717459201000, "code": "A", "price": 1010.5}\n'
        '{"time": 1717459220.5, "code": "B", "quote": 1050}\n'
        '{"time": "00:00:40Z", "code": "B", "quote": null}',
    ],
    ids=["plain", "utf-16", "european", "japanese", "kinds", "json"],
)
def test_ticks_read_the_same_however_they_were_saved(book, ticks, capsys):
    assert live(ticks, capsys)[:2] == (0, ["1005.25", "1030.25", "1005.25"])
    assert len(book.levels("topix")) == 1


def test_a_bad_tick_is_named_and_keeps_the_close_unrecorded(book, capsys):
    ticks = TICKS + "09:00:41,A,-5,\n09:00:42,A,1,020,\x1b\n,,7,\n09:00:43,B,1020,\n"
    status, levels, err = live(ticks, capsys, "--record")
    assert (status, levels[-1], len(book.levels("topix"))) == (2, "1015.25", 1)
    assert re.findall(r"ticks:(\d+): ", err) == ["5", "6", "7"]
    assert live(ticks, capsys, "--record --force")[0] == 0
    assert str(book.levels("topix")[-1].price) == "1015.25"


def test_what_is_not_ticks_is_refused(book, capsys):
    status, levels, err = live("09:00:01,A,1010\n", capsys)
    assert (status, levels) == (2, [])
    assert "ticks:1: ticks are JSON lines, or CSV under a header" in err


def test_levels_come_while_standard_input_is_quiet(book):
    command = [sys.executable, "-P", "-m", "kijun", "live", "--interval", "0.1", "--record"]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as process:
        process.stdin.write("code,price\nA,1010\n")
        process.stdin.flush()
        lines = (line for _, line in zip(range(100), process.stdout, strict=False) if "1,005.00" in line)
        assert next(lines)
        assert next(lines)
        process.communicate("B,1010\n", timeout=60)
    assert (process.returncode, str(book.levels("topix")[-1].price)) == (0, "1010.00")
