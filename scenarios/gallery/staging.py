"""What every story needs: a book in memory with a few issues in it, and a way to tell what happened."""

import datetime as dt
import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...adapters.cli import terminal

if TYPE_CHECKING:
    from ...adapters.book import Book

WHATIFS = Path(__file__).parent.parent / "whatifs"

Event = dict[str, Any]


def begin(story: Callable[..., None]) -> "Book":
    """Say what a story must show, and give it an empty book."""
    from ...adapters.book import Book  # slow to load

    for line in (inspect.getdoc(story) or "").partition("Examples:")[0].splitlines():
        terminal.note(line)
    return Book.open(":memory:")


def event(type: str, date: str | dt.date, **fields: object) -> Event:
    return {"type": type, "date": date, **fields}


def listings(date: str, shares: Mapping[str, int], *universes: str) -> list[Event]:
    """Issues that list and join TOPIX, and any other universes, on one day."""
    return [
        *(event("listed", date, code=code, shares=count) for code, count in shares.items()),
        *(
            event("membership_changed", date, universe=name, add=list(shares))
            for name in ("topix", *universes)
        ),
    ]


def closes(by_day: Mapping[str, Mapping[str, int | str]]) -> list[Event]:
    return [event("prices_recorded", date, closes=prices) for date, prices in by_day.items()]
