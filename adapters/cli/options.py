"""The options that commands share. A command takes one of the classes here as a keyword, with its default.

Dates and numbers stay text, which the Book reads or refuses in the same way for every caller.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Group, Parameter

from . import progress
from .output import Format, show

if TYPE_CHECKING:
    from ...projections.table import Table
    from ..book import Book

_SHARED = Group("Shared options", sort_key=1)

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
    Parameter(metavar="WHEN", help="As the book stood at a position, a date or a time.", group=_SHARED),
]
Output = Annotated[
    str | None,
    Parameter(
        metavar="FILE", help="Write to a file, whole or not at all.", allow_leading_hyphen=True, group=_SHARED
    ),
]


@Parameter(name="*", group=_SHARED)
@dataclass(frozen=True, kw_only=True)
class Logging:
    """Every command takes this much."""

    verbose: Annotated[bool, Parameter(help="Log to standard error.")] = False


@Parameter(name="*", group=_SHARED)
@dataclass(frozen=True, kw_only=True)
class Showing(Logging):
    """For a command that prints a table."""

    format: Annotated[Format, Parameter(help="csv and json keep every digit.")] = "table"
    output: Output = None

    def show(self, table: "Table[Any]") -> int:
        """Print a table with its notes and warnings, and give the exit status."""
        return show(table, self.format, self.output)


@Parameter(name="*", group=_SHARED)
@dataclass(frozen=True, kw_only=True)
class Reading(Logging):
    """For a command that reads a book, which must exist."""

    book: Annotated[
        str,
        Parameter(env_var="KIJUN_BOOK", metavar="PATH_OR_URL", help="The book, by default kijun.db."),
    ] = "kijun.db"

    def open(self) -> "Book":
        from ..book import Book  # slow to load

        return Book.open(self.book, read_only=True, progress=progress.advance)


@Parameter(name="*", group=_SHARED)
@dataclass(frozen=True, kw_only=True)
class Inspecting(Showing, Reading):
    """For a question about the whole book as it is now."""


@Parameter(name="*", group=_SHARED)
@dataclass(frozen=True, kw_only=True)
class Asking(Inspecting):
    """For a question that a table answers."""

    known_at: KnownAt = None


@Parameter(name="*", group=_SHARED)
@dataclass(frozen=True, kw_only=True)
class Writing(Reading):
    """For a command that records. A new book comes into being with its first entry."""

    user: Annotated[
        str | None,
        Parameter(env_var="KIJUN_USER", metavar="NAME", help="Who acts, by default your login name."),
    ] = None

    def open(self) -> "Book":
        from ..book import Book

        return Book.open(self.book, user=self.user, progress=progress.advance)


LOGGING, SHOWING, READING = Logging(), Showing(), Reading()
INSPECTING, ASKING, WRITING = Inspecting(), Asking(), Writing()
