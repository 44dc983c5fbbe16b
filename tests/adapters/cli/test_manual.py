"""docs/commands.md and record.md are what the commands do."""

import re
from pathlib import Path

import pytest

from kijun.adapters.cli.commands import COMMANDS

DOCS = Path(__file__).parents[3] / "docs"
PAGE = (DOCS / "commands.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("topic", ["commands.md", "record.md"])
def test_the_commands_go_as_shown(kijun, folder, topic):
    page = (DOCS / topic).read_text(encoding="utf-8")
    for name, content in re.findall(r"`([\w.]+)`:\n\n```\w+\n(.*?)```", page, re.DOTALL):
        (folder / name).write_text(content, encoding="utf-8")
    steps = re.findall(r"^\$ kijun (.*)\n((?:[^$`].*\n)*)", page, re.MULTILINE)
    assert len(steps) == page.count("$ kijun") > 0
    for line, shown in steps:
        assert kijun(line).out == shown


def test_every_option_in_the_table_of_commands_is_in_the_help(kijun):
    rows = re.findall(r"^\| `(\w+)[ `](.*)\|$", PAGE.partition("## Shared options")[0], re.MULTILINE)
    assert sorted(name for name, _ in rows) == sorted(["run", *(command.name for command in COMMANDS)])
    for name, row in rows:
        described = kijun("run demo --help" if name == "run" else f"{name} --help").out
        assert set(re.findall(r"--[\w-]+", row)) <= set(re.findall(r"--[\w-]+", described)), name
