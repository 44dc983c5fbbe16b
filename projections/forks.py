"""A what-if that was saved as a book must never pass for the record."""

from ..domain.events import BookForked
from ..domain.timeline import Timeline


def fork_warnings(timeline: Timeline) -> tuple[str, ...]:
    """What every answer from a saved what-if says. A book of record has none."""
    return tuple(f"this book is a what-if of {e.parent}, not a record" for _, e in timeline.of(BookForked))
