"""Arguments, help, exit statuses and the process itself."""

import os
import shlex
import subprocess
import sys

import pytest
from servers import postgres  # noqa: F401

from kijun import Book, StoreError, __version__
from kijun.adapters.cli import app
from kijun.adapters.cli.commands import COMMANDS
from kijun.scenarios.registry import RUN, SCENARIOS

EVERY = {command.name: command for command in COMMANDS} | {f"run {s.name}": s for s in SCENARIOS}


def failing(monkeypatch, error):
    def levels(*arguments, **keywords):
        raise error

    monkeypatch.setattr(Book, "levels", levels)


@pytest.mark.parametrize("name", EVERY)
def test_help_has_examples_that_parse(kijun, name):
    examples = EVERY[name].manual()[1]
    assert any(f"kijun {name}" in example for example in examples)
    shown = "".join(kijun(f"{name} --help").out.split())
    for example in examples:
        assert "".join(example.split()) in shown
        words = shlex.split(example[example.index("kijun ") :], comments=True)[1:]
        end = next((at for at, word in enumerate(words) if word in ("|", "<", ">")), None)
        app.parse((*COMMANDS, RUN), words[:end])


@pytest.mark.parametrize("line", ["", "--help", "help", "--book other.db -h"])
def test_help_lists_every_command(kijun, line):
    firsts = {row.strip("│ ").partition(" ")[0] for row in kijun(line).out.splitlines()}
    assert {"run", *(command.name for command in COMMANDS)} <= firsts


def test_the_first_examples_parse(kijun):
    examples = kijun("--help").out.partition("Examples:")[2].strip().splitlines()
    assert len(examples) > 3
    assert all(callable(app.parse((*COMMANDS, RUN), shlex.split(example)[1:])) for example in examples)


def test_run_alone_lists_the_scenarios(kijun):
    shown = kijun("run").out
    assert all(f" {scenario.name} " in shown for scenario in SCENARIOS)


def test_version(kijun):
    assert kijun("--version").out == f"kijun {__version__}\n"


def test_help_loads_nothing_slow(folder):
    script = (
        "import sys; from kijun.__main__ import main; main(['--help']); main(['levels', '--help']);"
        "print({'numpy', 'polars', 'eventsourcing', 'structlog', 'cyclopts'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8", check=True)
    assert done.stdout.splitlines()[-1] == "{'cyclopts'}"


def test_the_book_is_the_option_or_else_the_environment(kijun, book, monkeypatch):
    book.rename("other.db")
    monkeypatch.setenv("KIJUN_BOOK", "other.db")
    expected = kijun("levels topix --format csv").out
    monkeypatch.setenv("KIJUN_BOOK", "missing.db")
    assert kijun("levels topix --book other.db --format csv").out == expected
    assert kijun("--book other.db --format=csv levels topix").out == expected


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("levles topix", "did you mean levels?"),
        ("run dmeo", "did you mean demo?"),
        ("levels", "INDEX"),
        ("constituents topix", "--on"),
        ("levels topix --form csv", "--format"),
        ("levels topix --format xml", "xml"),
        ("--book", "a command must follow"),
        ("--book a.db levels topix --book b.db", "--book"),
    ],
)
def test_a_usage_error_exits_2_with_its_cause(kijun, line, named):
    done = kijun(line, 2)
    assert named in done.err
    assert done.out == ""


def test_a_store_error_exits_2(kijun, book, monkeypatch):
    failing(monkeypatch, StoreError("the disk is full"))
    assert kijun("levels topix", 2).err == "error: the disk is full\n"


def test_ctrl_c_ends_quietly(kijun, book, monkeypatch):
    failing(monkeypatch, KeyboardInterrupt())
    assert kijun("levels topix", 130).err == ""


def test_a_fault_of_ours_is_traced_only_on_request(book, monkeypatch, capsys):
    failing(monkeypatch, ZeroDivisionError("slip"))
    for options, traced in (([], False), (["--verbose"], True)):
        assert app.run(COMMANDS, ["levels", "topix", *options]) == 2
        said = capsys.readouterr().err
        assert "ZeroDivisionError: slip" in said
        assert ("Traceback" in said) == traced


def test_verbose_logs_to_standard_error_for_that_command_only(kijun, market):
    done = kijun("--verbose import market.jsonl")
    assert "appended" in done.err
    assert done.out == ""
    assert "appended" not in kijun("launch topix --on 2024-06-03").err


@pytest.mark.parametrize("password", ["hunter2", "hunter2 @/'hunter2", "hunter2" * 30])
@pytest.mark.parametrize(
    "line", ["{}", "levels {}", "levels topix {}", "log --bok={}", "import {}", "export {}"]
)
def test_a_misplaced_url_does_not_show_its_password(kijun, book, line, password):
    url = shlex.quote(f"postgresql://ito:{password}@localhost/books")
    assert "hunter2" not in kijun(line.format(url), 2).err


def test_a_wrong_password_is_not_shown(kijun, postgres, monkeypatch):  # noqa: F811
    monkeypatch.setenv("KIJUN_BOOK", postgres.url(password="hunter2"))
    said = kijun("levels topix --verbose", 2).err
    assert "authentication failed" in said
    assert "hunter2" not in said


def test_output_is_utf_8_under_any_locale(command, book):
    ascii_only = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONIOENCODING": "ascii"}
    asked = [*command, "constituents", "topix", "--on", "2024-06-03", "--format", "csv"]
    done = subprocess.run(asked, env=os.environ | ascii_only, capture_output=True, check=True)
    assert done.stdout.startswith("code,name,index_shares,factor,price,weight\n1001,霞峰電機,".encode())


@pytest.mark.parametrize("arguments", [["log"], ["--help"]])
def test_a_closed_pipe_ends_quietly(command, book, monkeypatch, arguments):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*command, *arguments], stdout=writing, stderr=subprocess.PIPE, check=False)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")
