"""levels, constituents, adjustments, reconcile, indices and log."""

from decimal import Decimal

import pytest
from builders import TinyMarket


def test_levels_have_the_documented_columns_and_a_period(kijun, book):
    assert kijun("levels topix --from 2024-06-04 --to 2024/6/4 --format csv").out == (
        "date,price,total_return,net_total_return,market_value,divisor\n"
        "2024-06-04,1050.00,1050.00,1050.00,210000,20000\n"
    )


def test_known_at_gives_the_earlier_answer(kijun, book, folder):
    (position,) = kijun("log --limit 1 --format csv").column("position")
    (folder / "next.csv").write_text("date,code,close\n2024-06-06,1001,1300\n")
    kijun("import next.csv")
    assert kijun("levels topix --format csv").column("price")[-1] == "1200.00"
    assert kijun(f"levels topix --format csv --known-at {position}").column("price")[-1] == "1150.00"


def test_an_index_that_stops_gives_its_levels_so_far_and_then_the_error(kijun, folder):
    tiny, codes = TinyMarket("2024-09-27"), ["1001", "1002", "1003", "1004", "1005"]
    for code in codes:
        tiny.issue(code, market="growth").closes("2024-10-30", {code: 1100}).closes(
            "2024-10-31", {code: 1200}
        )
    # The October review takes effect on the 31st, and has no traded values to go by.
    tiny.launch("growth-core", members=codes).write(folder / "m.jsonl")
    kijun("import m.jsonl")
    done = kijun("levels growth-core --from 2024-10-29 --format csv", 2)
    assert done.column("price") == ["1000.00", "1100.00"]
    assert done.err.splitlines()[-1].startswith("error: growth-core")


def test_a_day_before_the_launch_is_refused(kijun, book):
    done = kijun("constituents topix --on 2024-05-31", 2)
    assert done.out == ""
    assert "2024-06-03" in done.err


def test_constituents_keep_their_notes_out_of_the_data(kijun, book):
    done = kijun("constituents topix --on 2024-06-03 --format json")
    first = {"code": "1001", "name": "霞峰電機", "index_shares": "100", "factor": "1", "price": "1000"}
    assert done.json()[0] == first | {"weight": "0.5"}
    assert "2 constituents" in done.err


def test_adjustments_of_each_variant(kijun, book, folder):
    more = TinyMarket().add("float_changed", "2024-06-05", "1002", ffw="0.5")
    more.add("dividend_estimated", "2024-06-03", "1001", ex_date="2024-06-04", amount=10)
    more.write(folder / "more.jsonl")
    kijun("import more.jsonl")
    asked = "adjustments topix --from 2024-06-04 --format csv"
    # Half of 100 shares at 1,000 yen, and a dividend of 10 yen on 100 shares.
    assert kijun(asked).column("amount") == ["-50000"]
    assert kijun(f"{asked} --variant total_return").column("amount") == ["-1000", "-50000"]


@pytest.mark.parametrize(("options", "status"), [("", 1), ("--tolerance-bp 1.9", 1), ("--tolerance-bp 2", 0)])
def test_reconcile_exits_1_outside_the_tolerance(kijun, book, folder, options, status):
    # 0.21 in 1050.21 is 1.9996 basis points.
    (folder / "theirs.csv").write_text("date,close\n2024-06-03,1000\n2024-06-04,1050.21\n")
    done = kijun(f"reconcile topix theirs.csv {options} --format csv", status)
    assert list(map(Decimal, done.column("difference"))) == [0, Decimal("-0.21")]
    assert done.column("within") == ["true", "false" if status else "true"]


def test_indices_lists_the_launched_first(kijun, book):
    first, second, *_ = kijun("indices --format json").json()
    assert (first["name"], first["level"], second["launched"]) == ("topix", "1150.00", None)


def test_indices_lists_the_definitions_before_there_is_a_book(kijun, folder):
    assert "high-dividend-40" in kijun("indices --format csv").column("name")
    assert not list(folder.iterdir())


def test_log_filters(kijun, book):
    assert kijun("log --after 2 --limit 2 --format csv").column("position") == ["3", "4"]
    assert kijun("log --code 1002 --type listed --format csv").column("subject") == ["1002"]
    assert kijun("log --from 2024-06-04 --to 2024-06-04 --format csv").column("type") == ["prices_recorded"]


@pytest.mark.parametrize(
    "line",
    [
        "levels topix",
        "constituents topix --on 2024-06-03",
        "adjustments topix",
        "reconcile topix theirs.csv",
        "indices",
        "log",
        "corrections",
        "audit",
        "export out.jsonl",
        "publish --through 2024-06-03",
        "retract 1 --reason slip",
    ],
)
def test_a_mistyped_book_creates_nothing(kijun, folder, line):
    assert kijun(f"{line} --book kijnu.db", 2).err.startswith(
        "error: there is no book at kijnu.db: name yours with --book"
    )
    assert not list(folder.iterdir())
