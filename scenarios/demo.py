"""A made-up market, recorded in a book and asked the usual questions."""

import datetime as dt
import re
import shlex
import sys
from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Any

from cyclopts import Parameter

from ..adapters.book import Book
from ..adapters.cli import output, progress, terminal
from ..adapters.cli.options import LOGGING, Logging
from ..domain.errors import Refused
from ..domain.numbers import exact, half_up
from ..projections.adjustments import Adjustment
from ..projections.table import Table
from .market import generate

_ISSUES, _DAYS, _SEED = 600, 245, 1
_BARS, _POINTS = "▁▂▃▄▅▆▇█", 24
_ROWS = 5


def demo(
    *,
    book: Annotated[
        str | None, Parameter(metavar="PATH_OR_URL", help="Keep the market in this new book, to explore it.")
    ] = None,
    logging: Logging = LOGGING,
) -> None:
    """Record a year of a made-up market, and show its indices, TOPIX's constituents and its divisor's moves.

    The book is thrown away unless --book names a new one. KIJUN_BOOK is not used.

    Examples:
        kijun run demo
        kijun run demo --book demo.db
    """
    with Book.open(":memory:" if book is None else book, user="demo", progress=progress.advance) as made:
        if made.head().position:
            raise Refused(f"{made.location} is a book already, and the demo only fills a new one")
        events = generate(issues=_ISSUES, days=_DAYS, seed=_SEED, decisions=False)
        receipt = made.record(*events, expected_position=0)
        levels = made.levels("topix")
        last = levels[-1].date
        tables = (
            _indices(made),
            _part(levels, "TOPIX: the last closes", levels[-_ROWS:], without=("market_value",)),
            _heaviest(made, last),
            _moves(made.adjustments("topix")),
        )
    progress.stop()
    print(f"A made-up market of {_ISSUES} issues, {levels[0].date} to {last}: {receipt.entries:,} events.")
    for table in tables:
        print()
        output.show(table)
    _suggest(None if book is None else made.location, last)


def _indices(book: Book) -> Table[Any]:
    rows = []
    for index in book.indices():
        if index.launched:
            levels = book.levels(index.name)
            line = _sparkline([level.price for level in levels])
            rows.append((index.name, levels[0].price, line, levels[-1].price, levels[-1].total_return))
    return Table(("index", "launch", "year", "price", "total_return"), rows, title="The indices")


@exact
def _sparkline(levels: Sequence[Decimal]) -> str:
    points = [levels[n * (len(levels) - 1) // (_POINTS - 1)] for n in range(_POINTS)]
    low, span = min(points), max(points) - min(points) or 1
    return "".join(_BARS[round((point - low) / span * (len(_BARS) - 1))] for point in points)


def _heaviest(book: Book, day: dt.date) -> Table[Any]:
    held = book.constituents("topix", day)
    return _part(
        held, f"TOPIX: the heaviest of its {len(held)} constituents", held[:_ROWS], without=("factor",)
    )


def _part(table: Table[Any], title: str, rows: Sequence[Any], without: Sequence[str]) -> Table[Any]:
    """Some rows and columns, to fit a small terminal."""
    kept = tuple(column for column in table.columns if column not in without)
    return Table(kept, [tuple(getattr(row, column) for column in kept) for row in rows], title=title)


@exact
def _moves(adjustments: Table[Adjustment]) -> Table[Any]:
    """The largest amount of each cause, in billions of yen."""
    largest: dict[str, Adjustment] = {}
    for row in sorted(adjustments, key=lambda row: -abs(row.amount)):
        if row.code:
            largest.setdefault(re.split(r"[,;]| of \d", row.cause)[0], row)
    rows = sorted(
        (row.date, row.code, row.name, cause, half_up(row.amount / 10**9, Decimal("0.1")))
        for cause, row in list(largest.items())[: 2 * _ROWS]
    )
    title = f"What moved its divisor: the largest of each kind, from {len(adjustments) - 1:,} adjustments"
    return Table(("date", "code", "name", "cause", "billion_yen"), rows, title=title)


def _suggest(location: str | None, last: dt.date) -> None:
    book = shlex.quote(location or "demo.db")
    commands = [
        *([] if location else ["run demo"]),
        "levels high-dividend-40",
        f"explain topix --on {last}",
        f"review high-dividend-40 --on {last}",
        f"publish --through {last}",
        "audit",
    ]
    print(
        "\n"
        + terminal.styled(
            "Try next" if location else "To keep this book and explore it", "bold cyan", sys.stdout
        )
    )
    for command in commands:
        print(terminal.printable(f"  kijun {command} --book {book}"))
