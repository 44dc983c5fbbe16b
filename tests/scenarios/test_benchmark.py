"""The benchmark runs and its sides agree. No test looks at a time."""

import re

import pytest

from kijun.__main__ import main
from kijun.scenarios.benchmark.measuring import Run
from kijun.scenarios.benchmark.targets import ratio


def benchmark(folder, *words):
    return main(
        [
            "run",
            "benchmark",
            *words,
            "--folder",
            str(folder),
            "--issues",
            "100",
            "--days",
            "20",
            "--repeats",
            "1",
        ]
    )


def test_every_job_runs_its_sides_agree_and_its_inputs_are_kept(tmp_path, capsys, monkeypatch):
    # Some thirty processes would otherwise each compile numpy.
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    monkeypatch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path / "bytecode"))
    assert benchmark(tmp_path) == 0
    shown, said = capsys.readouterr()
    results = [re.split(r"\s{2,}", line) for line in shown.partition("Against the targets")[2].splitlines()]
    assert [row[0] for row in results if row[-1] == "yes"] == [
        "one index / Decimal loop, CPU",
        "first question / cold replay, CPU",
        "import / read_csv, CPU",
        "audit / cold replay, CPU",
        "Decimal updates / live updates, CPU",
        "what-if / cold replay, CPU",
        "sweep, one worker / two, wall",
    ]
    assert {row[0].split(",")[0] for row in results if row[-1] == "needs --peers"} == {
        "py-beacon / one index",
        "vectorbt / one index",
        "cold replay / pandas",
    }
    assert ["heavy modules in --help", "0.00", "<= 0", "met"] in results
    assert "making" in said

    assert benchmark(tmp_path, "one-index") == 0
    shown, said = capsys.readouterr()
    assert "making" not in said
    assert "Decimal loop" in shown and "audit" not in shown


@pytest.mark.parametrize(
    ("levels", "agree"), [([1000.004, 990.0], "yes"), ([1000.0, 990.01], "NO"), ([1000.0], "NO")]
)
def test_sides_agree_only_on_every_level_to_two_decimals(levels, agree):
    ours, theirs = Run("ours", 1, 1, 1, [1000.0, 990.0]), Run("theirs", 1, 1, 1, levels)
    assert ratio(ours, theirs, same_job=True, what="").agree == agree


def test_a_ratio_is_held_to_the_right_side_of_its_target():
    slow, quick = Run("slow", 6, 1, 1, []), Run("quick", 2, 1, 1, [])
    targets = [{"most": 3}, {"most": 2.9}, {"least": 3}, {"least": 3.1}]
    assert [ratio(slow, quick, what="", **target).met for target in targets] == ["met", "NOT MET"] * 2


def test_an_unknown_job_is_refused_before_anything_is_made(tmp_path, capsys):
    assert benchmark(tmp_path / "work", "swep") == 2
    assert "sweep" in capsys.readouterr().err
    assert not (tmp_path / "work").exists()
