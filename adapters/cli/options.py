"""The options that commands share. A command takes one of the classes here as a keyword, with its default.

Dates and numbers stay text, which the Book reads or refuses in the same way for every caller.
"""

import contextlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Group, Parameter, Token

from ...domain.errors import Refused
from ..logs import log
from . import columns, progress, terminal
from .output import Format, show

if TYPE_CHECKING:
    from ...projections.table import Table
    from ..book import Book

SHARED = Group("Shared options", sort_key=1)
_ENDINGS: dict[str, Format] = {".csv": "csv", ".json": "json"}
_NOT_TEXT = (".xlsx", ".xls", ".xlsm", ".xlsb", ".ods", ".parquet", ".pdf", ".doc", ".docx")
_PACKED = (".zip", ".gz", ".bz2", ".xz", ".zst", ".7z")


def whole(kind: object, tokens: Sequence[Token]) -> int:
    """The converter for an `int` parameter. cyclopts' own would round 1.7 to 2, and so name another entry."""
    if not re.fullmatch(r"-?\d{1,18}", text := tokens[0].value.strip()):
        raise ValueError(f"{text[:40]!r} is not a whole number.")
    return int(text)


def text_file(kind: object, name: str | None) -> None:
    """The validator for an output's name. Excel will not open text that is named as a workbook."""
    ending = Path(name or "").suffix.lower()
    if ending in _NOT_TEXT:
        raise ValueError(f"kijun writes no {ending} files. For Excel, end a table's name in .csv.")
    if ending in _PACKED:
        raise ValueError(f"kijun writes no {ending} file here. Only `kijun export` compresses, to .gz.")


def _not_an_option(kind: object, tokens: Sequence[Token]) -> str:
    if (name := tokens[0].value).startswith("--"):
        raise ValueError(f"{name[:40]} is neither an option here nor a file's name.")
    return name


# A file's name, or - for standard input or output.
FILE = Parameter(metavar="FILE", allow_leading_hyphen=True, converter=_not_an_option)
Index = Annotated[str, Parameter(help="The index, such as topix. `kijun indices` lists them.")]
On = Annotated[str, Parameter(metavar="DATE", help="The day, at its close.")]
Start = Annotated[str | None, Parameter(name="--from", metavar="DATE", help="The first day.")]
End = Annotated[str | None, Parameter(name="--to", metavar="DATE", help="The last day.")]
Variant = Annotated[
    str, Parameter(metavar="NAME", help="price (the default), total_return or net_total_return.")
]
Correct = Annotated[
    bool, Parameter(help="Supersede recorded facts or move published levels. Needs --reason.")
]
Reason = Annotated[str | None, Parameter(metavar="TEXT", help="Why, for the record.")]
KnownAt = Annotated[
    str | None,
    Parameter(metavar="WHEN", help="As the book stood at a position, a date or a time.", group=SHARED),
]
Output = Annotated[
    str | None,
    Parameter(help="Write to a file, whole or not at all.", validator=text_file, group=SHARED),
    FILE,
]


@Parameter(name="*", group=SHARED)
@dataclass(frozen=True, kw_only=True)
class Logging:
    """Every command takes this much."""

    verbose: Annotated[bool, Parameter(help="Log to standard error.")] = False


@Parameter(name="*", group=SHARED)
@dataclass(frozen=True, kw_only=True)
class Showing(Logging):
    """For a command that prints a table."""

    asked: Annotated[
        Format | None,
        Parameter(
            name="--format",
            metavar="FORMAT",
            help="csv and json are not rounded for the eye; table is the default.",
        ),
    ] = None
    output: Output = None

    @property
    def format(self) -> Format:
        """The one asked for, or else the one that the output's name ends in."""
        return self.asked or _ENDINGS.get(Path(self.output or "").suffix.lower(), "table")

    def show(self, table: "Table[Any]") -> int:
        """Print a table with its notes and warnings, and give the exit status."""
        return show(table, self.format, self.output)


@Parameter(name="*", group=SHARED)
@dataclass(frozen=True, kw_only=True)
class Reading(Logging):
    """For a command that reads a book, which must exist."""

    book: Annotated[
        str,
        Parameter(env_var="KIJUN_BOOK", metavar="PATH_OR_URL", help="The book, by default kijun.db."),
    ] = "kijun.db"

    def open(self) -> "contextlib.AbstractContextManager[Book]":
        if self.book.strip() and ":" not in self.book and not Path(self.book).expanduser().exists():
            raise _no_book(self.book)
        return _open(self.book, read_only=True)


@Parameter(name="*", group=SHARED)
@dataclass(frozen=True, kw_only=True)
class Inspecting(Showing, Reading):
    """For a question about the whole book as it is now."""


@Parameter(name="*", group=SHARED)
@dataclass(frozen=True, kw_only=True)
class Asking(Inspecting):
    """For a question that a table answers."""

    known_at: KnownAt = None

    @contextlib.contextmanager
    def open(self) -> "Iterator[Book]":
        """A date in --known-at is easily taken for the date of the events, so say what it came to."""
        from ...projections.questions import NotLaunched  # slow to load

        with super().open() as book:
            head = None if self.known_at is None else book.head(known_at=self.known_at)
            if head and head.recorded_at:
                terminal.note(
                    f"as known at position {head.position}, recorded {columns.text(head.recorded_at)}"
                )
            try:
                yield book
            except NotLaunched:
                if head is None or head.position == book.head().position:
                    raise
                raise Refused(
                    f"that index was not launched as known at {self.known_at} (position {head.position}): "
                    "--known-at goes by when entries were recorded, as `kijun log` shows, not by their dates"
                ) from None


@Parameter(name="*", group=SHARED)
@dataclass(frozen=True, kw_only=True)
class Writing(Reading):
    """For a command that records. A new book comes into being with its first entry."""

    user: Annotated[
        str | None,
        Parameter(env_var="KIJUN_USER", metavar="NAME", help="Who acts, by default your login name."),
    ] = None

    def open(self) -> "Book":
        return _open(self.book, read_only=False, user=self.user)

    def open_existing(self) -> "Book":
        """For a command that could not begin a book, so that a mistyped --book is named as the cause."""
        book = self.open()
        if not book.head().position:
            book.close()
            raise _no_book(book.location)
        return book


def _no_book(location: str) -> Refused:
    return Refused(
        f"there is no book at {location}: name yours with --book, or start one with `kijun import`"
    )


def _open(location: str, *, read_only: bool, user: str | None = None) -> "Book":
    from ..book import Book  # slow to load

    book = Book.open(location, read_only=read_only, user=user, progress=progress.advance)
    log("opened", book=book.location, read_only=read_only)
    return book


LOGGING, SHOWING, READING = Logging(), Showing(), Reading()
INSPECTING, ASKING, WRITING = Inspecting(), Asking(), Writing()
