"""What is installed is whole, and the manual leads where it says."""

import re
import shlex
import subprocess
import sys
import tomllib
from decimal import Decimal
from pathlib import Path

import pytest

from kijun.__main__ import main

ROOT = Path(__file__).resolve().parents[2]
SETUP = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
SOURCE = [
    path
    for folder in ("domain", "projections", "adapters", "scenarios")
    for path in (ROOT / folder).rglob("*")
    if path.is_file() and "__pycache__" not in path.parts
]
README = (ROOT / "README.md").read_text("utf-8")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_every_package_is_listed():
    found = {
        ".".join(("kijun", *path.parent.relative_to(ROOT).parts)) for path in SOURCE if path.suffix == ".py"
    }
    assert {"kijun", *found} == set(SETUP["packages"])


def test_every_other_file_is_package_data():
    shipped = {
        path
        for package, patterns in SETUP["package-data"].items()
        for pattern in patterns
        for path in ROOT.joinpath(*package.split(".")[1:]).glob(pattern)
    }
    assert {path for path in SOURCE if path.suffix != ".py"} <= shipped


def test_it_leaves_a_host_its_own_domain_and_adapters(tmp_path):
    for name in ("domain", "adapters"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "__init__.py").write_text("OWNER = 'host'\n")
    program = "import domain, kijun; kijun.Book.open(':memory:').indices(); import adapters"
    program += "; print(domain.OWNER, adapters.OWNER)"
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert done.stdout == "host host\n"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_and_paths_in_the_manual_lead_somewhere(page):
    text = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
    for path in re.findall(r"`((?:domain|projections|adapters|scenarios|tests)/[\w/.-]*)`", text):
        assert (ROOT / path).exists(), path


def test_the_readme_links_every_page():
    assert [page for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in README] == []


def test_the_commands_of_the_readme_run_on_real_downloads(shared, tmp_path, monkeypatch, capsys):
    downloads = {
        "topixweight_j.csv": "data/weights/topixweight_j_20260430.csv",
        "closes.csv": "data/closes/all_issues_wide.csv",
        "published.csv": "cases/real/topix-2026/published_topix.csv",
    }
    for name, path in downloads.items():
        (tmp_path / name).symlink_to(shared / path)
    (tmp_path / "edits.toml").write_text('[[shock]]\ndate = 2026-06-01\nsector = "7050"\nfactor = 0.8\n')
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("KIJUN_BOOK", raising=False)
    lines = re.findall(
        r"^kijun ([a-z].*)", README.partition("```")[2].partition("## Limits")[0], re.MULTILINE
    )
    lines += re.findall(r"`kijun (.*?)`", "\n".join(re.findall(r"^\|.*", README, re.MULTILINE)))
    for words in map(shlex.split, lines):
        # These downloads lack the dividends that High Dividend 40 needs. The J-Quants page has them.
        if words[0] not in ("serve", "review"):
            assert main(words) == 0, capsys.readouterr().err
    example = {}
    exec(re.search(r"```python\n(.*?)```", README, re.DOTALL)[1], example)
    assert example["levels"]["price"][0] == Decimal("3727.21")
