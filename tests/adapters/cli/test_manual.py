"""docs/commands.md is what the commands do."""

import re
from pathlib import Path

from kijun.adapters.cli.commands import COMMANDS

PAGE = (Path(__file__).parents[3] / "docs" / "commands.md").read_text(encoding="utf-8")


def test_the_first_book_goes_as_shown(kijun, folder):
    for name, content in re.findall(r"`([\w.]+)`:\n\n```\w+\n(.*?)```", PAGE, re.DOTALL):
        (folder / name).write_text(content, encoding="utf-8")
    steps = re.findall(r"^\$ kijun (.*)\n((?:[^$`].*\n)*)", PAGE, re.MULTILINE)
    assert len(steps) == PAGE.count("$ kijun") > 0
    for line, shown in steps:
        assert kijun(line).out == shown


def test_every_option_in_the_table_of_commands_is_in_the_help(kijun):
    rows = re.findall(r"^\| `(\w+)[ `](.*)\|$", PAGE.partition("## Shared options")[0], re.MULTILINE)
    assert set(dict(rows)) == {"run", *(command.name for command in COMMANDS)}
    for name, row in rows:
        described = kijun("run demo --help" if name == "run" else f"{name} --help").out
        assert set(re.findall(r"--[\w-]+", row)) <= set(re.findall(r"--[\w-]+", described)), name
