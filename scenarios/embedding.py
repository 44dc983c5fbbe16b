"""A small service that keeps its only copy in a book, through kijun's public names alone.

A feed sends it messages, some of them twice. It publishes each close, and its clients read plain SQL.
"""

import datetime as dt
import sqlite3
import tempfile
from collections.abc import Iterable
from contextlib import closing
from decimal import Decimal
from pathlib import Path
from typing import Self

from .. import Book, Follower, Refused
from ..events import Event, PricesRecorded
from .market import generate_days


class IndexDesk:
    """It keeps no state of its own, so it may be killed at any moment and started again."""

    def __init__(self, folder: Path) -> None:
        self.book = Book.open(folder / "book.db", user="index-desk")
        self._tables = folder / "clients.db"
        self._follower = Follower(self.book, self._tables)
        self._follower.catch_up()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._follower.close()
        self.book.close()

    def receive(self, message_id: str, events: Iterable[Event]) -> int:
        """Record a message of the feed, once however often it is delivered. Gives the number of entries."""
        return self.book.record(*events, idempotency_key=message_id).entries

    def close_day(self, day: dt.date) -> None:
        self.book.publish(day)
        self._follower.catch_up()

    def correct(self, event: Event, *, operator: str, reason: str) -> None:
        """The next close restates whatever this moves."""
        self.book.record(event, correct=True, reason=reason, user=operator)

    def published_level(self, index: str, day: dt.date) -> Decimal:
        """What a client sees, who needs no kijun for it."""
        query = "SELECT price FROM kijun_published_levels WHERE index_name = ? AND date = ?"
        with closing(sqlite3.connect(self._tables)) as database:
            return Decimal(database.execute(query, (index, day.isoformat())).fetchone()[0])


def embedding() -> None:
    """Run a small service around a book: a feed, daily closes, a restart, a correction and an audit.

    It works in a temporary folder. Its source, scenarios/embedding.py, is the example to copy.

    Examples:
        kijun run embedding
    """
    *week, today = generate_days(issues=20, days=6, seed=1, decisions=False)
    with tempfile.TemporaryDirectory() as folder:
        with IndexDesk(Path(folder)) as desk:
            for day in week:
                entries = desk.receive(f"feed-{day.date}", day.events)
                desk.close_day(day.date)
                print(f"{day.date}  TOPIX {desk.published_level('topix', day.date)}  ({entries} recorded)")
            kept_elsewhere = desk.book.head()
        with IndexDesk(Path(folder)) as desk:
            last = week[-1]
            entries = desk.receive(f"feed-{last.date}", last.events)
            print(f"\nAfter a restart the feed sends {last.date} again: {entries} recorded.")
            _correct_a_close(desk, last.date)
            desk.receive(f"feed-{today.date}", today.events)
            desk.close_day(today.date)
            was = desk.book.levels("topix", as_published=True, known_at=kept_elsewhere.position)[-1].price
            now = desk.published_level("topix", last.date)
            print(f"The next close restates {last.date} from {was} to {now}.")
            audit = desk.book.audit(head=kept_elsewhere.hash)
            print(f"The audit of {audit.publications} publications {'passes' if audit.ok else 'fails'}.")


def _correct_a_close(desk: IndexDesk, day: dt.date) -> None:
    heaviest = desk.book.constituents("topix", day)[0]
    mend = PricesRecorded(date=day, closes={heaviest.code: heaviest.price + 100})
    try:
        desk.receive("feed-amendment", [mend])
    except Refused:
        print(f"Another close for {heaviest.code} is refused from the feed, so an operator corrects it.")
    desk.correct(mend, operator="operator", reason="the exchange amended the close")
