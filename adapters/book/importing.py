"""Files and frames into a book: as facts, or as the entries of another book's export."""

from collections import Counter
from collections.abc import Iterable, Sequence

from attrs import evolve

from ...domain.errors import Problem, Refused
from ...projections.history import History
from .. import readers
from .planning import plan_facts
from .reading import Reader
from .writing import Act, Plan, Receipt, Writer

_MOST_ALIKE = 10


def import_files(
    reader: Reader, writer: Writer, sources: Iterable[object], act: Act, *, correct: bool
) -> Receipt:
    unread: Sequence[Problem] = ()
    try:
        readings = readers.read(sources, reader.history().timeline.calendar)
    except readers.Unreadable as refusal:
        readings, unread = refusal.readings, refusal.problems
    if not unread and any(reading.export for reading in readings):
        return _restore(reader, readings, act)
    drafts = [draft for reading in readings for draft in reading.drafts]
    lenient = {reading.source for reading in readings if reading.lenient}

    def plan(history: History) -> Plan:
        return plan_facts(history, drafts, correct=correct, lenient=lenient, unread=unread)

    receipt = writer.write(plan, act)
    return evolve(receipt, notes=(*_notes(readings), *receipt.notes))


def _notes(readings: Sequence[readers.Reading]) -> list[str]:
    """What each file was taken to be, and what was skipped. What holds for a folder's worth is said once."""
    said = [(r.source.name, text) for r in readings for text in [r.format, *r.notes] if text]
    counts = Counter(text for _, text in said)
    notes: dict[object, str] = {}
    for name, text in said:
        if counts[text] > _MOST_ALIKE:
            notes.setdefault(text, f"{name} and {counts[text] - 1:,} more files: {text}")
        else:
            notes[name, text] = f"{name}: {text}"
    return list(notes.values())


def _restore(reader: Reader, readings: Sequence[readers.Reading], act: Act) -> Receipt:
    export, *others = [reading.export for reading in readings if reading.export]
    if others or any(reading.drafts for reading in readings):
        raise Refused(Problem("it is a whole book's export, so import it alone", str(export)))
    count, head = reader.journal.restore(export, dry_run=act.dry_run), reader.journal.head()
    recorded = {"entries of the export": count} if count else {}
    return Receipt(
        position=head.position, head=head.hash, recorded=recorded, notes=(f"{export}: a book's export",)
    )
