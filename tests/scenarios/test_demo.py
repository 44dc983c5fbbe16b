import shlex

from rich.cells import cell_len

from kijun import Book
from kijun.__main__ import main


def test_the_demo_fits_two_screens_leaves_nothing_and_its_suggestions_work(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("KIJUN_BOOK", "mine.db")
    assert main(["run", "demo"]) == 0
    shown, said = capsys.readouterr()
    lines = shown.splitlines()
    assert (said, list(tmp_path.iterdir())) == ("", [])
    assert len(lines) <= 60
    assert max(map(cell_len, lines)) <= 80
    suggested = [shlex.split(line)[1:] for line in lines if line.startswith("  kijun ")]
    assert len(suggested) > 3
    assert [main(words) for words in suggested] == [0] * len(suggested)
    with Book.open("demo.db", read_only=True) as book:
        last = book.levels("topix")[-1]
        heaviest = book.constituents("topix", last.date)[0]
        largest = max((row for row in book.adjustments("topix") if row.code), key=lambda row: abs(row.amount))
    starts = [line.split()[:2] for line in lines]
    assert [str(last.date), f"{last.price:,}"] in starts
    assert [heaviest.code, heaviest.name] in starts
    assert [str(largest.date), largest.code] in starts


def test_the_demo_leaves_an_existing_book_alone(tmp_path, capsys):
    with Book.open(tmp_path / "mine.db") as book:
        head = book.record({"type": "listed", "date": "2024-06-03", "code": "1001"}).head
        assert main(["--book", book.location, "run", "demo"]) == 2
        assert book.head().hash == head
    assert "a book already" in capsys.readouterr().err
