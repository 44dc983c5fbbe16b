"""What a report holds: every level of its period, and as much of the rest as keeps it fit to send."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from attrs import Factory, define, evolve

from ...domain.errors import Refused, counted
from ...domain.numbers import exact
from ...domain.version import ENGINE
from ...projections.corrections import Correction
from ...projections.journal import lines
from ...projections.levels import VARIANTS, Level, Stopped
from ...projections.table import Table
from ..book import Book, arguments, reader_of, searching
from ..book.arguments import Date, KnownAt
from . import packing

EXPLAINED_DAYS = 40
REVIEWS = 10
ADJUSTMENTS = 5000
ENTRIES = 2000


@define
class _Report:
    """`answers` are keyed as the page asks for them, and `contents` say in words what they are."""

    book: Book
    index: str
    position: int
    answers: dict[str, Any] = Factory(dict)
    contents: list[str] = Factory(list)

    def hold(self, key: str, answer: object) -> None:
        self.answers[key] = packing.packed(answer)


def gather(
    book: Book,
    index: str,
    *,
    start: Date | None = None,
    end: Date | None = None,
    whatif: tuple[Mapping[str, Any], str] | None = None,
    known_at: KnownAt = None,
) -> dict[str, Any]:
    """The data of a report, all as known at one position. `whatif` is a file's tables and its text."""
    head = book.head(known_at=known_at)
    report = _Report(book, arguments.index(index), head.position)
    indices = book.indices(known_at=head.position)
    report.hold("head", head)
    report.hold("indices", indices)
    views, days, choices = ["journal", "audit", "contents"], list[dt.date](), {}
    if whatif:
        days = _hold_whatif(report, whatif[0], start, end)
    # A backtest's index is not in the book.
    if not whatif or any(row.name == report.index and row.launched for row in indices):
        levels = _hold_levels(report, start, end)
        days, choices = [row.date for row in levels], _hold_period(report, levels)
        views = ["levels", "constituents", "review", "corrections", *views]
    _hold_audit(report, days[0], days[-1])
    _hold_entries(report)
    return {
        **packing.packed({"index": report.index, "first": days[0], "last": days[-1], **choices}),
        "engine": ENGINE,
        "views": ["whatif", *views] if whatif else views,
        "whatif": whatif[1] if whatif else None,
        "contents": report.contents,
        "answers": report.answers,
    }


def _hold_whatif(
    report: _Report, edits: Mapping[str, Any], start: Date | None, end: Date | None
) -> list[dt.date]:
    for variant in VARIANTS:
        found = report.book.whatif(
            edits, report.index, start=start, end=end, variant=variant, known_at=report.position
        )
        report.hold("whatif" if variant == "price" else f"whatif {variant}", found)
    if not found.levels:
        raise Refused(f"{report.index} has no level in that period")
    report.contents.append(
        "the what-if in three variants, on its own view. Every other view is of the actual book"
    )
    return [row.date for row in found.levels]


def _hold_levels(report: _Report, start: Date | None, end: Date | None) -> Table[Level]:
    try:
        levels = report.book.levels(report.index, start=start, end=end, known_at=report.position)
    except Stopped as stopped:
        raise Refused(
            *stopped.problems, *[f"--to {row.date} reports up to there" for row in stopped.levels[-1:]]
        ) from None
    if not levels:
        raise Refused(f"{report.index} has no level in that period")
    report.hold("levels", levels)
    report.contents.append(
        f"the levels of all {counted(len(levels), 'day')}, calculated, published and corrected"
    )
    return levels


def _hold_period(report: _Report, levels: Sequence[Level]) -> dict[str, list[dt.date]]:
    book, index, at, first, last = report.book, report.index, report.position, levels[0].date, levels[-1].date
    turnover = book.turnover(index, start=first, end=last, known_at=at)
    corrections = book.corrections(index, start=first, end=last, known_at=at)
    report.hold("levels published", book.levels(index, start=first, end=last, as_published=True, known_at=at))
    report.hold("turnover", turnover)
    report.hold("corrections", corrections)
    reviewed = [row.date for row in turnover[-REVIEWS:]]
    for day in reviewed:
        report.hold(f"review {day}", book.review(index, day, known_at=at))
    if turnover:
        report.contents.append(f"{_share(REVIEWS, len(turnover), 'review')}, with every candidate")
    held = sorted({first, *reviewed, last})
    for day in held:
        report.hold(f"constituents {day}", book.constituents(index, day, known_at=at))
        report.hold(f"sectors {day}", book.sectors(index, day, known_at=at))
    report.contents.append(
        "constituents and sector weights on the first and last day"
        + ", and at each such review" * bool(reviewed)
    )
    explained = _notable(levels, reviewed, corrections)
    _hold_explanations(report, explained, len(levels))
    adjustments = book.adjustments(index, start=first, end=last, known_at=at)
    report.hold("adjustments", evolve(adjustments, rows=adjustments.rows[-ADJUSTMENTS:]))
    report.contents.append(
        _share(ADJUSTMENTS, len(adjustments), "adjustment") + " of the price index's divisor"
    )
    return {"reviewed": reviewed, "held": held, "explained": explained}


@exact
def _notable(
    levels: Sequence[Level], reviewed: Iterable[dt.date], corrections: Sequence[Correction]
) -> list[dt.date]:
    """The period's ends, its reviews, the first day that each correction moved, then the largest moves."""
    corrected: dict[int, dt.date] = {}
    for row in corrections:
        corrected = dict.fromkeys(row.entries, row.date) | corrected
    moves = {b.date: abs(b.price - a.price) / (a.price or 1) for a, b in pairwise(levels)}
    days = [
        levels[-1].date,
        levels[0].date,
        *reviewed,
        *corrected.values(),
        *sorted(moves, key=lambda day: -moves[day]),
    ]
    return sorted(list(dict.fromkeys(days))[:EXPLAINED_DAYS])


def _hold_explanations(report: _Report, days: Sequence[dt.date], of: int) -> None:
    # The latest first, since their entries are the first to be kept.
    for day in reversed(days):
        report.hold(
            f"explain {day}",
            packing.abridged(report.book.explain(report.index, day, known_at=report.position)),
        )
    which = (
        "every day"
        if len(days) == of
        else f"{len(days)} days (the first, the last, reviews, corrections and the largest moves)"
    )
    report.contents.append(
        f"the price index explained on {which}, "
        f"with up to {packing.ROWS_A_DAY} contributions, adjustments and dividends each"
    )


def _hold_audit(report: _Report, first: dt.date, last: dt.date) -> None:
    audit = report.book.audit(known_at=report.position)
    rows = tuple(r for r in audit.restatements if r.index == report.index and first <= r.date <= last)
    notes = (f"those of {report.index} in this period, of {len(audit.restatements):,} in the whole book",)
    restatements = evolve(audit.restatements, rows=rows, notes=notes if audit.restatements else ())
    report.hold("audit", evolve(audit, restatements=restatements))
    report.contents.append("an audit of the whole book, run when the report was made")


def _hold_entries(report: _Report) -> None:
    cited = list(dict.fromkeys(at for answer in report.answers.values() for at in packing.cited(answer)))
    # A what-if numbers its own events past the book's end.
    cited = [position for position in cited if position <= report.position]
    reader, entries = reader_of(report.book), []
    for entry in searching.entries(reader.journal, sorted(cited[:ENTRIES])):
        report.answers[f"journal/{entry.position}"] = packing.packed_entry(entry)
        entries.append(entry)
    report.hold("journal", lines(reader.history(report.position).timeline, entries))
    count = "every one" if len(cited) <= ENTRIES else f"{ENTRIES:,}"
    report.contents.append(
        f"{count} of the {len(cited):,} journal entries that these cite, "
        f"less any list of over {packing.VALUES_AN_ENTRY} values"
    )


def _share(held: int, of: int, what: str) -> str:
    return counted(of, what) if of <= held else f"the last {held:,} of {counted(of, what)}"
