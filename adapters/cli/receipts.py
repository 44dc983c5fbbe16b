"""What a write did, in words, with any published levels that it moved beside the corrected ones."""

from typing import TYPE_CHECKING

from attrs import evolve

from ...domain.errors import KijunError
from . import output, terminal

if TYPE_CHECKING:
    from ..book import Book, Receipt

_MOST_ROWS = 12


def report(book: "Book", receipt: "Receipt", *, dry_run: bool = False) -> None:
    for text in receipt.notes:
        terminal.note(text)
    terminal.note(_outcome(book.location, receipt, dry_run))
    for text in receipt.warnings:
        terminal.warn(text)
    if receipt.moved_from and not dry_run:
        _side_by_side(book, receipt)


def _side_by_side(book: "Book", receipt: "Receipt") -> None:
    try:
        moved = book.corrections(start=receipt.moved_from, known_at=receipt.position)
    except KijunError as error:
        # The entries are recorded, so the exit status must not say that they were refused.
        return terminal.warn(f"the corrected levels cannot be shown: {error}")
    if moved:
        output.aside(evolve(moved, rows=moved.rows[:_MOST_ROWS]))
    if (more := len(moved) - _MOST_ROWS) > 0:
        terminal.note(f"and {more:,} more: `kijun corrections --from {receipt.moved_from}` lists all")


def _outcome(location: str, receipt: "Receipt", dry_run: bool) -> str:
    count = receipt.entries
    if not count:
        return f"nothing new to record in {location}"
    entries = f"{count:,} {'entry' if count == 1 else 'entries'}"
    kinds = ", ".join(f"{n:,} {kind}" for kind, n in sorted(receipt.recorded.items(), key=lambda k: -k[1]))
    if dry_run:
        return f"would record {entries} in {location}, but this is a dry run: {kinds}"
    return f"recorded {entries} in {location}, now at position {receipt.position}: {kinds}"
