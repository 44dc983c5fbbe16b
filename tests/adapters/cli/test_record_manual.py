"""docs/record.md is what the commands do."""

import re
from pathlib import Path

PAGE = (Path(__file__).parents[3] / "docs" / "record.md").read_text(encoding="utf-8")


def test_a_level_is_published_corrected_and_restated_as_shown(kijun, folder):
    for name, content in re.findall(r"`([\w.]+)`:\n\n```\w+\n(.*?)```", PAGE, re.DOTALL):
        (folder / name).write_text(content, encoding="utf-8")
    steps = re.findall(r"^\$ kijun (.*)\n((?:[^$`].*\n)*)", PAGE, re.MULTILINE)
    assert len(steps) == PAGE.count("$ kijun") > 0
    for line, shown in steps:
        assert kijun(line).out == shown
