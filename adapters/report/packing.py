"""Answers as a report holds them: long tables cut to their weightiest rows, and every row a list."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any, TypeVar

from attrs import evolve

from ...domain.entries import Entry
from ...projections.explanation import Explanation
from ...projections.table import Table
from ..documents import document

ROWS_A_DAY = 100
VALUES_AN_ENTRY = 100

_Row = TypeVar("_Row", bound=tuple[Any, ...])


def packed(answer: object) -> Any:
    return _with_lists(document(answer))


def abridged(day: Explanation) -> Explanation:
    """Its sums stay those of all the rows."""
    return evolve(
        day,
        issues=_largest(day.issues, lambda row: row.points),
        adjustments=_largest(day.adjustments, lambda row: row.amount),
        dividends=_largest(day.dividends, lambda row: row.amount),
    )


def packed_entry(entry: Entry) -> Any:
    """A whole market's prices are left in the book."""
    found = document(entry)
    for name, value in found["event"].items():
        if isinstance(value, dict | list) and len(value) > VALUES_AN_ENTRY:
            found["event"][name] = f"{len(value):,} values, which this report leaves in the book"
    return found


def cited(answer: Any) -> Iterator[int]:
    """The positions of the entries that a packed answer names."""
    if not isinstance(answer, dict):
        return
    if answer.get("entry"):
        yield answer["entry"]
    for at, column in enumerate(answer.get("columns", ())):
        for row in answer["rows"] if column in ("entries", "position") else ():
            yield from row[at] if column == "entries" else filter(None, [row[at]])
    for value in answer.values():
        yield from cited(value)


def _largest(table: Table[_Row], size: Callable[[_Row], Decimal]) -> Table[_Row]:
    if len(table) <= ROWS_A_DAY:
        return table
    kept = sorted(range(len(table)), key=lambda at: size(table[at]).copy_abs(), reverse=True)[:ROWS_A_DAY]
    note = f"this report holds the {ROWS_A_DAY} largest of {len(table):,}"
    return evolve(table, rows=tuple(table[at] for at in sorted(kept)), notes=(*table.notes, note))


def _with_lists(answer: Any) -> Any:
    if not isinstance(answer, dict):
        return answer
    if "columns" in answer:
        return answer | {"rows": [list(row.values()) for row in answer["rows"]]}
    return {name: _with_lists(value) for name, value in answer.items()}
