"""import, launch, publish and retract."""

import re

import pytest
from builders import TinyMarket

MEND = "import mend.csv --correct --reason 'a wrong close'"


def prices(kijun, options=""):
    return kijun(f"levels topix --format csv {options}").column("price")


@pytest.fixture
def published(kijun, book, folder):
    """mend.csv makes the second day 130,000 + 100,000 yen, and so 1150."""
    (folder / "mend.csv").write_text("date,code,close\n2024-06-04,1001,1300\n")
    kijun("publish --through 2024-06-05")


def test_import_says_what_it_recognised_and_recorded(kijun, market):
    done = kijun("import market.jsonl")
    assert done.out == ""
    assert "market.jsonl: " in done.err
    assert "2 listed" in done.err


def test_a_second_import_says_what_it_skipped(kijun, book):
    said = kijun("import market.jsonl").err
    assert "skipped 6 prices" in said
    assert "nothing new to record" in said


def test_a_dry_run_creates_nothing(kijun, market, folder):
    said = kijun("import market.jsonl --dry-run").err
    assert "would record" in said
    assert "2 listed" in said
    assert [path.name for path in folder.iterdir()] == ["market.jsonl"]


def test_a_refused_import_names_every_fault_and_creates_nothing(kijun, folder):
    TinyMarket().issue("1001", close=-5).issue("1002", ffw=2).write(folder / "bad.jsonl")
    lines = kijun("import bad.jsonl", 2).err.splitlines()
    assert [line.split()[:2] for line in lines] == [["error:", "bad.jsonl:3:"], ["error:", "bad.jsonl:4:"]]
    assert [path.name for path in folder.iterdir()] == ["bad.jsonl"]


def test_launch_takes_a_total_return_level(kijun, market):
    kijun("import market.jsonl")
    kijun("launch topix --on 2024-06-03 --level 1000 --total-return 2000")
    assert kijun("levels topix --format csv").column("total_return") == ["2000.00", "2100.00", "2300.00"]


def test_launch_takes_holdings(kijun, market, folder):
    (folder / "held.csv").write_text("code,shares\n1001,3\n1002,1\n")
    kijun("import market.jsonl")
    kijun("launch topix --on 2024-06-03 --level 1000 --holdings held.csv")
    # 3 × 1,100 + 1,000 and 3 × 1,200 + 1,100, over 4,000.
    assert prices(kijun) == ["1000.00", "1075.00", "1175.00"]


@pytest.mark.parametrize("last", [",1006", " 1006", "', 1006'", " --members 1006"])
def test_launch_takes_members(kijun, folder, last):
    tiny = TinyMarket()
    for code in range(1001, 1007):
        tiny.issue(str(code), market="growth")
    tiny.write(folder / "growth.jsonl")
    kijun("import growth.jsonl")
    kijun(f"launch growth-core --on 2024-06-03 --members 1001,1002,1003,1004{last}")
    held = kijun("constituents growth-core --on 2024-06-03 --format csv").column("code")
    assert held == ["1001", "1002", "1003", "1004", "1006"]


def test_launch_takes_a_definition(kijun, book, folder):
    (folder / "mine.toml").write_text('title = "My own"\nuniverse = "topix"\n')
    kijun("launch mine --on 2024-06-04 --level 210 --definition mine.toml")
    assert kijun("levels mine --format csv").column("price") == ["210.00", "230.00"]
    assert kijun("levels mine").out.startswith("My own\n")


def test_who_acts_is_the_option_or_else_the_environment(kijun, market, monkeypatch):
    monkeypatch.setenv("KIJUN_USER", "night batch")
    kijun("import market.jsonl")
    kijun("--user desk launch topix --on 2024-06-03 --reason 'first day'")
    done = kijun("log --limit 2 --format csv")
    assert done.column("recorded_by") == ["night batch", "desk"]
    assert done.column("reason") == ["", "first day"]


def test_a_correction_needs_the_flag_and_a_reason(kijun, published):
    assert "--correct" in kijun("import mend.csv", 2).err
    assert "--reason" in kijun("import mend.csv --correct", 2).err
    kijun(f"{MEND} --dry-run")
    assert prices(kijun) == ["1000.00", "1050.00", "1150.00"]


def test_a_correction_shows_published_and_corrected_side_by_side(kijun, published):
    done = kijun(MEND)
    rows = [line.split()[:5] for line in done.err.splitlines()]
    assert ["2024-06-04", "topix", "price", "1,050.00", "1,150.00"] in rows
    assert done.out == ""
    assert set(kijun("corrections topix --format csv").column("corrected")) == {"1150.00"}
    assert kijun("corrections --from 2024-06-05 --format json").json() == []


def test_a_long_correction_shows_only_its_start(kijun, folder):
    tiny = TinyMarket().issue("1001").launch()
    for day in (4, 5, 6, 7, 10, 11):
        tiny.closes(f"2024-06-{day:02}", {"1001": 1000})
    tiny.write(folder / "flat.jsonl")
    TinyMarket().add("split", "2024-06-04", "1001", old=1, new=2).write(folder / "late.jsonl")
    kijun("import flat.jsonl")
    kijun("publish --through 2024-06-11")
    said = kijun("import late.jsonl --correct --reason late").err
    # Six days in three variants.
    assert sum(line.startswith("2024-06-") for line in said.splitlines()) == 12
    assert "and 6 more: `kijun corrections --from 2024-06-04`" in said


def test_publishing_again_restates(kijun, published):
    kijun(MEND)
    assert prices(kijun, "--as-published")[1] == "1050.00"
    assert "restated 1 day" in kijun("publish --through 2024-06-05").err
    assert prices(kijun, "--as-published")[1] == "1150.00"


def test_fixing_forward_leaves_the_past_until_it_is_restated(kijun, published, folder):
    kijun(MEND)
    (folder / "next.csv").write_text("date,code,close\n2024-06-06,1001,1200\n2024-06-06,1002,1200\n")
    kijun("import next.csv")
    assert "choose one" in kijun("publish --through 2024-06-06 --fix-forward --restate", 2).err
    kijun("publish --through 2024-06-06 --fix-forward")
    kijun("publish --through 2024-06-06")
    assert prices(kijun, "--as-published") == ["1000.00", "1050.00", "1150.00", "1200.00"]
    kijun("publish --through 2024-06-06 --restate")
    assert prices(kijun, "--as-published") == ["1000.00", "1150.00", "1150.00", "1200.00"]


def test_retracting_shows_the_levels_that_it_moves(kijun, published):
    (position,) = kijun("log --type prices_recorded --from 2024-06-05 --format csv").column("position")
    assert "--reason" in kijun(f"retract {position}", 2).err
    # Without its closes, the last day has the level of the day before.
    assert re.search("1,150.00 +1,050.00", kijun(f"retract {position} --reason 'the wrong day'").err)
    assert prices(kijun) == ["1000.00", "1050.00"]


@pytest.mark.parametrize("position", ["1.7", "0x2", "2e0", "two"])
def test_a_position_is_never_rounded_into_another(kijun, book, position):
    assert "not a whole number" in kijun(f"retract {position} --reason slip", 2).err
