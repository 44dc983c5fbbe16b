"""docs/embedding.md is what a Book does."""

import re
from pathlib import Path

import kijun

PAGE = (Path(__file__).parents[3] / "docs" / "embedding.md").read_text(encoding="utf-8")


def test_the_examples_run_one_after_another(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)), names := {})
    assert isinstance(names["follower"], kijun.Follower)


def test_the_methods_named_are_the_books():
    table = PAGE.partition("| Method |")[2].partition("\n\n")[0]
    named = re.findall(r"`(\w+)`", table)
    assert "levels" in named
    assert set(named) <= set(dir(kijun.Book))


def test_what_it_calls_public_is_what_kijun_exports():
    rows = PAGE.partition("| Names |")[2].partition("\n\n")[0]
    first_cells = "".join(re.findall(r"^\|([^|]*)", rows, re.MULTILINE))
    assert sorted(re.findall(r"`(\w+)`", first_cells)) == sorted(kijun.__all__)
