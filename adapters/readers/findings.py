"""What reading a file yields: drafts, notes and problems."""

import contextlib
import datetime as dt
from collections.abc import Iterable, Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any, Self

from attrs import define, field, frozen

from ...domain.entries import Draft, Source
from ...domain.errors import Problem, Refused
from ...domain.event_format import parse_event
from .limits import PROBLEMS_PER_FILE
from .prices import Prices


@frozen
class Reading:
    """A file as events.

    `export` is set, with no drafts, for a whole-book export. A `lenient` reading is a vendor's
    whole-market download, whose events about codes that the book does not know may be skipped.
    """

    source: Source
    format: str
    drafts: list[Draft] = field(factory=list)
    notes: list[str] = field(factory=list)
    export: Path | None = None
    lenient: bool = False


class Unreadable(Refused):
    """Files have problems. `readings` hold the rest of them, in which the book may find more."""

    def __init__(self, *problems: Problem | str, readings: Iterable[Reading] = ()) -> None:
        super().__init__(*problems)
        self.readings = list(readings)


@frozen
class Holdings:
    """What a fund or a table holds of each code. Only the proportions matter."""

    shares: dict[str, Decimal]
    source: Source
    notes: list[str] = field(factory=list)


@frozen
class Listing:
    """A row of a list of issues."""

    market: str
    sector: str | None
    size_class: str | None
    name: str | None = field(eq=False)
    line: int = field(eq=False)


@frozen(kw_only=True)
class Notice:
    """A row of a log of dividend notices. A correction or deletion has the `subject` of the first."""

    when: tuple[dt.date, str, str]
    code: str
    subject: str
    ex_date: dt.date | None
    amount: Decimal | None
    decided: bool
    deleted: bool
    line: int


@define
class Findings:
    """A reading in the making."""

    source: Source
    format: str = ""
    drafts: list[Draft] = field(factory=list)
    notes: list[str] = field(factory=list)
    problems: list[Problem] = field(factory=list)
    unlisted_problems: int = 0
    export: Path | None = None
    lenient: bool = False
    # These four become drafts only when the import's other files are known too.
    prices: list[Prices] = field(factory=list)
    listings: dict[dt.date, dict[str, Listing]] = field(factory=dict)
    notices: list[Notice] = field(factory=list)
    from_earnings: list[Draft] = field(factory=list)
    # The file holds one issue's prices, to be joined with the import's other such files.
    one_issue: bool = False
    # The file gives a year's dividends as one sum.
    annual_only: bool = False
    # The table was made from JSON records, so its lines are not the file's.
    from_records: bool = False
    # The file says that it is one page of a longer reply.
    partial: bool = False

    @classmethod
    def about(cls, name: str) -> Self:
        # A file's name need not be valid Unicode, but what the book stores must be.
        return cls(Source(name.encode(errors="replace").decode()))

    def sign(self, digest: str) -> None:
        """Give the file's digest to its source, here and in the drafts so far."""
        self.source = Source(self.source.name, digest)
        for draft in (*self.drafts, *self.from_earnings):
            draft.source = self.source

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def refuse(self, message: str, line: int | None = None) -> None:
        if len(self.problems) >= PROBLEMS_PER_FILE:
            self.unlisted_problems += 1
        elif self.from_records and line:
            self.problems.append(Problem(f"record {line - 1}: {message}", self.source.name))
        else:
            self.problems.append(Problem(message, self.source.name, line))

    def draft(self, line: int | None, fields: dict[str, Any]) -> Draft | None:
        """The event with these fields, or nothing and its problems noted."""
        try:
            return Draft(parse_event(fields), self.source, None if self.from_records else line)
        except Refused as refusal:
            for problem in refusal.problems:
                self.refuse(problem.message, line)
            return None

    def add(self, line: int | None, kind: str, **fields: Any) -> None:
        if draft := self.draft(line, {"type": kind, **fields}):
            self.drafts.append(draft)

    @contextlib.contextmanager
    def catching(self) -> Iterator[None]:
        """Turn what stops the reading of this file into one more of its problems."""
        try:
            yield
        except Refused as refusal:
            for problem in refusal.problems:
                self.refuse(problem.message, problem.line)
        except OSError as error:
            self.refuse(f"it cannot be read: {(error.strerror or str(error)).lower()}")


def refuse_if_wrong(found: Iterable[Findings]) -> None:
    problems: list[Problem] = []
    for findings in found:
        problems += sorted(findings.problems, key=lambda problem: problem.line or 0)
        if findings.unlisted_problems:
            problems.append(
                Problem(f"and {findings.unlisted_problems:,} more problems", findings.source.name)
            )
    if problems:
        raise Refused(*problems)


@contextlib.contextmanager
def damaged(what: str) -> Iterator[None]:
    """Refuse a file that a library cannot parse. Rust libraries may panic, which is no Exception."""
    try:
        yield
    except (Refused, MemoryError):
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise Refused(f"it is not a readable {what}: {str(error).partition(chr(10))[0][:120]!r}") from None
