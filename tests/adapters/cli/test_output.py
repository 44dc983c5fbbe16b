"""Tables for the eye, CSV for Excel and for scripts, and text that stays text."""

import codecs
import io
import sys
from decimal import Decimal

import pytest
from builders import TinyMarket

from kijun import Table
from kijun.adapters.cli import columns, layout, output, progress

HELD = "constituents topix --on 2024-06-04"


class Terminal(io.StringIO):
    def isatty(self):
        return True


def lines(names, rows, room=None):
    return [line for _, line in layout.lines(columns.of(names, rows), room)]


def test_japanese_names_line_up(kijun, book):
    # 110,000 and 100,000 yen of 210,000.
    assert kijun(HELD).out.splitlines()[1:] == [
        "code  name       index shares  factor  price   weight",
        "────  ─────────  ────────────  ──────  ─────  ───────",
        "1001  霞峰電機            100       1  1,100  52.381%",
        "1002  Aoi Foods           100       1  1,000  47.619%",
    ]


@pytest.mark.parametrize(
    ("numbers", "shown"),
    [
        (["3727.21", "100.00"], ["3,727.21", "100.00"]),
        (["1383", "2200.5"], ["1,383.0", "2,200.5"]),
        (["169276281099902.5", "0"], ["169,276,281,099,903", "0"]),
        (["169276281099902.5", "102.53"], ["169,276,281,099,902.50", "102.53"]),
        (["0.1234565", "-0.0000001"], ["0.123457", "0.000000"]),
        (["1E+40"], ["10" + ",000" * 13]),
    ],
)
def test_numbers_are_rounded_for_the_eye(numbers, shown):
    assert columns.of(["x"], [(Decimal(n),) for n in numbers])[0].cells == shown


def test_a_position_can_be_typed_back_and_an_empty_column_is_left_out():
    assert lines(["position", "reason", "days"], [(12345, None, 12345)])[2] == "   12345  12,345"


@pytest.mark.parametrize("room", [1, 20, 40, 60, 80, 200])
def test_a_narrow_terminal_loses_nothing(room):
    cause = "merger when the absorbed issue is delisted and else on its date"
    row = ("1001", "霞" * 20, cause, Decimal("-704315741160"), Decimal("169198794568963"))
    shown = lines(["code", "name", "cause", "amount", "new_divisor"], [row], room)
    words = " ".join(shown).split()
    assert {"-704,315,741,160", "169,198,794,568,963", *cause.split()} <= set(words)
    assert "".join(words).count("霞") == 20
    assert max(len(line) + line.count("霞") for line in shown) <= max(room, len("code  ") + 24)


def test_an_empty_table_keeps_its_header(kijun, book):
    asked = "levels topix --as-published"
    assert kijun(asked).out.splitlines()[1].startswith("date  price")
    assert kijun(f"{asked} --format csv").out.count("\n") == 1


def test_a_name_stays_text(kijun, folder):
    name = "=[bold]A[/x]\x1b]0;t\x07\u202e:smile:\nB"
    TinyMarket().issue("1001", name=name).launch().write(folder / "m.jsonl")
    kijun("import m.jsonl")
    asked = "constituents topix --on 2024-06-03"
    assert r"=[bold]A[/x]\x1b]0;t\x07\u202e:smile:\nB" in kijun(asked).out
    assert kijun(f"{asked} --format csv").column("name") == [f"'{name}"]
    assert kijun(f"{asked} --format json").json()[0]["name"] == name
    assert r"[red]\x1b[2J.csv" in kijun("import '[red]\x1b[2J.csv'", 2).err


@pytest.mark.parametrize("format", ["table", "csv", "json"])
def test_no_format_gives_a_terminal_anything_to_obey(monkeypatch, format):
    monkeypatch.setattr(sys, "stdout", screen := Terminal())
    monkeypatch.setenv("NO_COLOR", "1")
    output.show(Table(("name",), [("a\x1b[2J\x9b2Jz",)], title="\x1b[2J"), format)
    assert "2Jz" in screen.getvalue()
    assert screen.getvalue().replace("\n", "").isprintable()


def test_only_a_file_with_japanese_in_it_gets_a_byte_order_mark(kijun, book, folder):
    piped = kijun(f"{HELD} --format csv").out
    assert piped.startswith("code,")
    kijun(f"{HELD} --output held.csv")
    assert (folder / "held.csv").read_bytes() == codecs.BOM_UTF8 + piped.encode()
    kijun("levels topix --output levels.CSV")
    assert (folder / "levels.CSV").read_bytes().startswith(b"date,")
    kijun(f"{HELD} --output held.csv --format json")
    assert (folder / "held.csv").read_bytes().startswith(b"[")


def test_redirected_csv_gets_the_mark_only_at_the_start_of_the_file(kijun, book, folder, monkeypatch):
    with (folder / "held.csv").open("a") as file, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", file)
        kijun(f"{HELD} --format csv")
        kijun(f"{HELD} --format csv --output /dev/fd/{file.fileno()}")
    assert (folder / "held.csv").read_bytes() == codecs.BOM_UTF8 + kijun(
        f"{HELD} --format csv"
    ).out.encode() * 2


def test_a_replaced_file_keeps_its_permissions_and_its_links(kijun, book, folder):
    (folder / "real.csv").touch(0o600)
    (folder / "link.csv").symlink_to("real.csv")
    kijun("levels topix --output link.csv")
    assert (folder / "real.csv").read_text().startswith("date,")
    assert (folder / "real.csv").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("name", ["missing/out.csv", "."])
def test_an_output_that_cannot_be_written_is_refused(kijun, book, name):
    assert f"{name} could not be written" in kijun(f"levels topix --output {name}", 2).err


@pytest.mark.parametrize(("stream", "shown"), [(Terminal, True), (io.StringIO, False)])
def test_the_progress_bar_is_for_a_terminal_only(monkeypatch, stream, shown):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", screen := stream())
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    progress.advance("Replaying", 1, 4)
    progress.stop()
    assert ("Replaying" in screen.getvalue()) == shown
