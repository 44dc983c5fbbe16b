"""Plain SQL tables that move on together with eventsourcing's record of how far they have got."""

import datetime as dt
from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from decimal import Decimal
from typing import Any, Literal

from attrs import frozen
from eventsourcing.persistence import IntegrityError, Tracking, TrackingRecorder

from ...domain.errors import PositionConflict, Refused
from .chain import GENESIS
from .failures import Failures

TRACKING_TABLE = "kijun_tracking"
_LEADER = "kijun"
_ROWS_AT_ONCE = 100

Kind = Literal["text", "date", "numeric"]


@frozen
class Layout:
    """A table's columns, the first `key` of which tell its rows apart. Each table also gets `position`."""

    name: str
    key: int
    columns: Mapping[str, Kind]


@frozen
class Contents:
    """What a table is to hold: all of it, or with `since` the rows whose `date` is that day or later."""

    layout: Layout
    rows: Iterable[Sequence[object]]
    since: dt.date | None = None


_FOLLOWED = Layout("kijun_followed", 1, {"head": "text"})


class TrackedTables(TrackingRecorder):
    """Tables that reflect one position of a book, in a database that may also be a host's or the book's."""

    failures: Failures
    location: str
    # What goes before a table's name, stands for a parameter, and holds each kind of value exactly.
    prefix: str
    placeholder: str
    types: Mapping[Kind, str]

    @abstractmethod
    def cursor(self, *, commit: bool) -> AbstractContextManager[Any]:
        """A DB-API cursor in a transaction, whose rows can be read by column name."""

    @abstractmethod
    def create_tracking(self, cursor: Any) -> None:
        """Make the tracking table if it is missing, having waited for others who are doing the same."""

    @abstractmethod
    def existing(self, cursor: Any) -> set[str]:
        """The names of the tables that there are."""

    @abstractmethod
    def _insert_tracking(self, cursor: Any, tracking: Tracking, /) -> None:
        """The library's own: raises IntegrityError unless the position is past the last one."""

    @abstractmethod
    def close(self) -> None: ...

    def followed(self, layouts: Sequence[Layout]) -> tuple[int, str]:
        """The position that the tables reflect, and the book's hash there."""
        names = {TRACKING_TABLE, _FOLLOWED.name, *(layout.name for layout in layouts)}
        with self.failures, self.cursor(commit=False) as cursor:
            if not (found := names & self.existing(cursor)):
                return 0, GENESIS
            if found == names and (followed := self._followed(cursor)):
                return followed
        raise Refused(
            f"{self.location} has only part of what a follower keeps: "
            f"drop {', '.join(sorted(found))}, and it starts afresh"
        )

    def advance(self, after: int, position: int, head: str, tables: Iterable[Contents]) -> None:
        """Take the tables from one position to a later one, or raise PositionConflict and change nothing."""
        conflict = PositionConflict(f"the tables in {self.location} are no longer at position {after}")
        with self.failures, self.cursor(commit=True) as cursor:
            self.create_tracking(cursor)
            try:
                # It also locks the tracking row, so that followers take turns from here on.
                self._insert_tracking(cursor, Tracking(_LEADER, position))
            except IntegrityError:
                raise conflict from None
            existing = self.existing(cursor)
            # The contents are what changed since `after`, which is no use from any other position.
            if ((_FOLLOWED.name in existing and self._followed(cursor)) or (0, GENESIS))[0] != after:
                raise conflict
            for contents in [*tables, Contents(_FOLLOWED, [(head,)])]:
                if contents.layout.name not in existing:
                    self._create(cursor, contents.layout)
                self._replace(cursor, contents, position)

    def _followed(self, cursor: Any) -> tuple[int, str] | None:
        row = cursor.execute(f"SELECT position, head FROM {self.prefix}{_FOLLOWED.name}").fetchone()
        return None if row is None else (row["position"], row["head"])

    def _create(self, cursor: Any, layout: Layout) -> None:
        columns = "".join(f"{name} {self.types[kind]}, " for name, kind in layout.columns.items())
        key = ", ".join(list(layout.columns)[: layout.key])
        table = self.prefix + layout.name
        cursor.execute(f"CREATE TABLE {table} ({columns}position bigint NOT NULL, PRIMARY KEY ({key}))")

    def _replace(self, cursor: Any, contents: Contents, position: int) -> None:
        """Write only what differs, so that a row's position and a host's triggers tell of real changes."""
        layout, mark = contents.layout, self.placeholder
        table, names = self.prefix + layout.name, list(layout.columns)
        where, since = (f" WHERE date >= {mark}", [_text(contents.since)]) if contents.since else ("", [])
        found = cursor.execute(f"SELECT {', '.join(names)} FROM {table}{where}", since).fetchall()
        old = {tuple(_text(row[name]) for name in names) for row in found}
        new = {tuple(map(_text, row)) for row in contents.rows}
        gone = {row[: layout.key] for row in old} - {row[: layout.key] for row in new}
        key, rest = names[: layout.key], [*names[layout.key :], "position"]
        for values in gone:
            cursor.execute(f"DELETE FROM {table} WHERE {' AND '.join(f'{n} = {mark}' for n in key)}", values)
        changed = [(*row, position) for row in sorted(new - old, key=lambda row: row[: layout.key])]
        marks = f"({', '.join([mark] * len(key + rest))})"
        updates = ", ".join(f"{name} = excluded.{name}" for name in rest)
        # Not executemany, for which psycopg uses a pipeline that can stall on thousands of rows.
        for start in range(0, len(changed), _ROWS_AT_ONCE):
            rows = changed[start : start + _ROWS_AT_ONCE]
            cursor.execute(
                f"INSERT INTO {table} ({', '.join(key + rest)}) VALUES {', '.join([marks] * len(rows))}"
                f" ON CONFLICT ({', '.join(key)}) DO UPDATE SET {updates}",
                [value for row in rows for value in row],
            )


def _text(value: object) -> str | None:
    if value is None:
        return None
    return format(value, "f") if isinstance(value, Decimal) else str(value)
