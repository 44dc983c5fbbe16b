"""An audit: the hash chain, a head kept elsewhere, then every publication. It trusts no cache."""

import datetime as dt
import re

from attrs import evolve

from ...domain.errors import Refused
from ...domain.timeline import Timeline
from ...projections.audit import Audit, Failure, publications_of, recalculate, restatements
from ...projections.forks import fork_warnings
from ...projections.history import Progress
from ...projections.publication import last_publication
from ..store import Journal
from .reading import Reader


def audit(
    journal: Journal, head: str | None, known_at: int | dt.datetime | None, progress: Progress | None
) -> Audit:
    if head is not None and not (isinstance(head, str) and re.fullmatch(r"[0-9a-fA-F]{64}", head.strip())):
        raise Refused("a head is the 64 hexadecimal digits that an earlier audit printed")
    end = journal.end() if known_at is None else journal.resolve(known_at)
    if damage := journal.verify(end):
        failure = Failure(damage.position, damage.cause)
        sound = damage.position - 1
        return Audit(
            position=sound,
            head=journal.hash_at(sound),
            publications=0,
            restatements=restatements([]),
            failure=failure,
        )
    timeline = Reader(journal, None, progress).history(end).timeline
    publications = publications_of(timeline)
    found = Audit(
        position=end,
        head=journal.hash_at(end),
        publications=len(publications),
        restatements=evolve(restatements(publications), position=end),
        failure=recalculate(timeline, publications, progress),
        notes=fork_warnings(timeline) + _since_publishing(timeline),
    )
    if head is None or not found.ok:
        return found
    if (position := journal.position_of(head)) is None or position > end:
        cause = f"no entry has the hash {head.strip()}: the book was cut or rewritten, or is another"
        return evolve(found, failure=Failure(None, cause))
    which = f"entry {position}" if position else "that of an empty book, and vouches for nothing"
    return evolve(found, notes=(*found.notes, f"the head that was given is {which}"))


def _since_publishing(timeline: Timeline) -> tuple[str, ...]:
    last = last_publication(timeline)
    if last and last.position < timeline.position and timeline.parts_from(last.position) <= last.date:
        return ("later entries bear on published days: `kijun corrections` shows any level that they move",)
    return ()
