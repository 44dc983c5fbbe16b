"""`whatif` and `sweep`, and the examples of docs/whatif.md."""

import datetime as dt
import re
from pathlib import Path

import pytest
from builders import TinyMarket
from whatif_books import book_of

from kijun import Book
from kijun.domain.calendar import Calendar

PAGE = (Path(__file__).parents[3] / "docs" / "whatif.md").read_text(encoding="utf-8")
SHOCK = '[[shock]]\ndate = 2024-06-05\ncode = "1001"\nfactor = 0.5\n'


def test_data_goes_to_standard_output_and_the_summary_to_standard_error(kijun, book, folder):
    (folder / "shock.toml").write_text(SHOCK)
    done = kijun("whatif shock.toml topix --format csv")
    # (60,000 + 110,000) / 200,000, and -300 / 1,150
    assert done.out.splitlines()[::3] == [
        "date,actual,whatif,difference_bp",
        "2024-06-05,1150.00,850.00,-2608.70",
    ]
    assert "the paths part on 2024-06-05: [[shock]] 1" in done.err and "tracking error" in done.err
    assert "┤" not in done.err
    assert kijun("whatif shock.toml topix --format json --to 2024-06-04").json()[-1]["whatif"] == "1050.00"
    assert re.search("1,150.00 ┤.*850.00 ┤", kijun("whatif shock.toml topix").err, re.DOTALL)


def test_a_whatif_is_saved_once(kijun, book, folder):
    (folder / "shock.toml").write_text(SHOCK)
    assert "cannot be published" in kijun("whatif shock.toml topix --save shock.db").err
    assert kijun("levels topix --book shock.db --format csv").column("price")[-1] == "850.00"
    assert not kijun("whatif shock.toml topix --save shock.db", 2).out


def test_a_refusal_names_the_file_and_the_edit(kijun, book, folder):
    (folder / "none.toml").write_text('[[drop]]\ncode = "1001"\n\n[[ drop ]] # none\ntype = "split"\n')
    assert "none.toml:4: [[drop]] 2: it matches no event" in kijun("whatif none.toml topix", 2).err


@pytest.mark.parametrize("text", ["", "\n", "# nothing yet\n"])
def test_an_empty_file_is_the_book_itself(kijun, book, folder, text):
    (folder / "same.toml").write_text(text)
    assert kijun("whatif same.toml topix --format csv").column("whatif") == ["1000.00", "1050.00", "1150.00"]


def test_a_sweep_with_a_failure_exits_1(kijun, book, folder):
    (folder / "grid.toml").write_text(SHOCK + "[grid]\nshock.factor = [0.5, 0, 2]\n")
    done = kijun("sweep grid.toml topix --workers 1 --format csv", 1)
    assert done.column("level") == ["850.00", "", "1750.00"]


@pytest.fixture
def manual_book(folder):
    """Forty issues with flat prices, but that Nidec doubles on the last day."""
    market, codes = TinyMarket("2025-10-27"), ["6594", "7203", *map(str, range(1001, 1039))]
    for code in codes:
        market.issue(code, close=None, universes=("topix", "topix-100"), on="2025-03-03", sector="7050")
        market.add("dividend_declared", "2025-05-12", code, ex_date="2025-03-28", amount=20)
    for day in Calendar({}, {}).days(dt.date(2025, 10, 27), dt.date(2026, 3, 2)):
        market.closes(str(day), dict.fromkeys(codes, 1000))
    market.closes("2026-03-03", {"6594": 2000}).add("special_alert_designated", "2025-10-28", "6594")
    market.add("dividend_declared", "2026-02-05", "7203", ex_date="2026-03-30", amount=20)
    book_of(market.launch().launch("high-dividend-40"), folder / "kijun.db").close()


def test_the_manuals_examples_run(kijun, manual_book, folder):
    files = ("no-alert.toml", "edits.toml", "dividend-20.toml", "grid.toml")
    for name, text in zip(files, re.findall(r"```toml\n(.*?)```", PAGE, re.DOTALL), strict=True):
        (folder / name).write_text(text)
    alert, backtest, grid = (
        kijun(f"{line} --format csv") for line in re.findall(r"^    kijun (.*)", PAGE, re.M)
    )
    assert alert.column("whatif")[-1] == "1025.00"
    assert backtest.column("actual")[0] == backtest.column("whatif")[0] == "1000.00"
    assert grid.column("level") == ["800.00", "900.00", "1100.00"] * 2
    assert kijun("whatif edits.toml high-dividend-40 --format csv").column("whatif")[-1] == "800.00"
    with Book.open("kijun.db") as book:
        exec("".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)), names := {"book": book})
    assert (names["comparison"].parting.date, len(names["table"])) == (dt.date(2026, 3, 3), 2)
