"""Finding entries by position, type, code and date."""

import datetime as dt
import itertools
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from ...domain import values
from ...domain.catalogue import KINDS, Rows
from ...domain.codes import key_of
from ...domain.entries import Entry
from ...domain.events import EVENT_TYPES, FactorRevised, PricesRecorded
from ...domain.timeline import Timeline
from ..store import Journal
from . import arguments

_COUNT = values.whole(0, 2**62)


def positions(
    timeline: Timeline,
    after: int | None,
    limit: int | None,
    type: str | None,
    code: str | None,
    start: dt.date | None,
    end: dt.date | None,
) -> list[int]:
    catalogue = timeline.catalogue
    rows = np.arange(min(arguments.read("after", _COUNT, after or 0), timeline.position), timeline.position)
    dates = catalogue.date[rows]
    rows = rows[(dates >= (start or dt.date.min).toordinal()) & (dates <= (end or dt.date.max).toordinal())]
    if type is not None:
        kind = EVENT_TYPES[arguments.read("type", values.one_of(EVENT_TYPES), type)]
        rows = rows[catalogue.kind[rows] == KINDS[kind]]
    if code is not None:
        wanted = arguments.read("code", values.code, code)
        # The catalogue does not hold the code of these.
        unsure = np.isin(rows, catalogue.mergers) | (catalogue.kind[rows] == KINDS[FactorRevised])
        named = [
            f.position - 1 for f in timeline.facts(rows[unsure]) if getattr(f.event, "code", "") == wanted
        ]
        named += _corrected_prices(timeline, rows[catalogue.kind[rows] == KINDS[PricesRecorded]], wanted)
        rows = rows[(catalogue.subject[rows] == key_of(wanted)) | np.isin(rows, named)]
    if limit is not None:
        most = arguments.read("limit", _COUNT, limit)
        rows = rows[max(len(rows) - most, 0) :] if after is None else rows[:most]
    found: list[int] = (rows + 1).tolist()
    return found


def _corrected_prices(timeline: Timeline, rows: Rows, code: str) -> Iterator[int]:
    """The rows that give a code's close on a day for which it has had more than one."""
    dates = timeline.catalogue.date[rows]
    for date in [date for date, count in Counter(dates.tolist()).items() if count > 1]:
        facts = timeline.facts(rows[dates == date])
        giving = [
            f.position - 1 for f in facts if isinstance(f.event, PricesRecorded) and code in f.event.closes
        ]
        yield from giving if len(giving) > 1 else ()


def entries(journal: Journal, positions: Sequence[int]) -> Iterator[Entry]:
    for _, pairs in itertools.groupby(enumerate(positions), lambda pair: pair[1] - pair[0]):
        run = [position for _, position in pairs]
        yield from journal.entries(run[0] - 1, run[-1])
