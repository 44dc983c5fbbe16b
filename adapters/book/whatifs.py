"""A what-if's edits, from a file or from what one would hold, and the new book that they can become."""

import contextlib
import datetime as dt
import json
import os
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from attrs import Factory, frozen

from ...domain import events as ev
from ...domain.calendar import FIRST_DATE
from ...domain.catalogue import KINDS
from ...domain.entries import Draft, Source
from ...domain.errors import PositionConflict, Refused
from ...domain.event_format import read_field
from ...domain.whatif import Alternate, Edits, read_edits
from ...projections.comparison import verified
from ...projections.history import History
from ..readers.toml_files import read_toml_and_text
from ..store import Journal
from ..store.location import MEMORY
from . import arguments
from .writing import Receipt

_LEFT_BEHIND = [KINDS[kind] for kind in (ev.LevelsPublished, ev.Retracted, ev.BookForked)]
_AT_ONCE = 256
_HEADING = re.compile(r"\s*(\[\[?[\w\s.\"'-]+\]\]?)\s*(?:#|$)")


@frozen
class Loaded:
    """A what-if's tables and, if they came from a file, its name and the line on which each edit starts."""

    tables: Mapping[str, Any]
    source: str | None = None
    lines: Mapping[str, int] = Factory(dict)

    def edits(self) -> Edits:
        return read_edits(self.tables, self.source, self.lines)


# A path is read. A mapping names no file, whatever it holds.
WhatIf = str | os.PathLike[str] | Mapping[str, Any] | Loaded


def load(whatif: WhatIf) -> Loaded:
    if isinstance(whatif, Loaded):
        return whatif
    if isinstance(whatif, Mapping):
        return Loaded(whatif)
    if not isinstance(whatif, str | os.PathLike):
        raise Refused(f"a what-if is a TOML file's path or a mapping, not a {type(whatif).__name__}")
    # Other readers refuse an empty file. This one is the what-if with no edits.
    with contextlib.suppress(OSError, ValueError):
        if Path(whatif).is_file() and not Path(whatif).stat().st_size:
            return Loaded({}, os.fspath(whatif))
    tables, text = read_toml_and_text(whatif)
    return Loaded(tables, os.fspath(whatif), dict(_headings(text)))


def _headings(text: str) -> Iterator[tuple[str, int]]:
    """Each table's label and line, which the TOML parser does not keep."""
    seen = Counter[str]()
    for number, line in enumerate(text.split("\n"), 1):
        if found := _HEADING.match(line):
            heading = re.sub(r"[\s\"']", "", found[1]).lower()
            seen[heading] += 1
            yield f"{heading} {seen[heading]}" if heading.startswith("[[") else heading, number


def save(parent: Journal, history: History, whatif: WhatIf, location: str, user: str) -> Receipt:
    """One append to an empty journal, so that the new book is whole or has no entry at all."""
    if location == MEMORY:
        raise Refused("a what-if saved in memory would be lost at once: give a file's path or a URL")
    loaded = load(whatif)
    edits, position = loaded.edits(), history.timeline.position
    with Journal.open(location) as journal:
        taken = Refused(f"there is already a book at {journal.location}, and it is left as it is")
        if (empty := journal.head()).position:
            raise taken
        alternate, warnings = verified(history, edits)
        written = arguments.read("the edits", lambda given: read_field("parameters", given), loaded.tables)
        fork = ev.BookForked(
            date=_first_day(alternate),
            parent=parent.location,
            position=position,
            head=parent.hash_at(position),
            edits=json.dumps(written, ensure_ascii=False),
        )
        drafts = _Drafts(fork, alternate)
        try:
            head = journal.append(drafts, after=empty, recorded_by=user, reason=edits.title or None)
        except PositionConflict:
            raise taken from None
    note = f"it is a what-if of {parent.location} at position {position}, and cannot be published"
    return Receipt(
        position=head.position, head=head.hash, recorded=drafts.counts(), notes=(note,), warnings=warnings
    )


def _first_day(alternate: Alternate) -> dt.date:
    edited = min((touch.event.date for touch in alternate.touches), default=None)
    return edited or alternate.timeline.last_day or FIRST_DATE


class _Drafts(Collection[Draft]):
    """The fork, then the facts in force, read as they are written, a few at a time."""

    def __init__(self, fork: ev.BookForked, alternate: Alternate) -> None:
        self._fork, self._timeline = fork, alternate.timeline
        self._rows = np.flatnonzero(
            self._timeline.live & ~np.isin(self._timeline.catalogue.kind, _LEFT_BEHIND)
        )
        self._parent, file = Source(fork.parent), alternate.edits.source
        self._sources = {
            touch.position: Source(f"{file}: {touch.label}" if file else touch.label)
            for touch in alternate.touches
        }

    def counts(self) -> dict[str, int]:
        names = {number: kind.TYPE for kind, number in KINDS.items()}
        return {self._fork.TYPE: 1} | Counter(
            names[n] for n in self._timeline.catalogue.kind[self._rows].tolist()
        )

    def __len__(self) -> int:
        return len(self._rows) + 1

    def __contains__(self, draft: object) -> bool:
        return any(own == draft for own in self)

    def __iter__(self) -> Iterator[Draft]:
        yield Draft(self._fork)
        for start in range(0, len(self._rows), _AT_ONCE):
            for fact in self._timeline.facts(self._rows[start : start + _AT_ONCE]):
                yield Draft(fact.event, self._sources.get(fact.position, self._parent))
