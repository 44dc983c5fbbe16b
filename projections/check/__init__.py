"""Likely faults in a book's data, each with its effect on the indices and the event that would mend it."""

import datetime as dt

from ...domain.errors import Refused
from ..history import History
from ..table import Table
from .faults import Fault, worst_first
from .gaps import StalePrices, missing_days
from .inspection import Inspection
from .payouts import undeclared_dividends

__all__ = ["Fault", "Inspection", "check"]


def check(history: History, start: dt.date | None, end: dt.date | None) -> Table[Fault]:
    timeline = history.timeline
    if start and end and start > end:
        raise Refused(f"the period starts on {start}, after its end on {end}")
    if not timeline.priced_days:
        return Table(Fault._fields, (), title=_TITLE, warnings=("the book has no prices to check",))
    earliest, latest = timeline.priced_days[0], timeline.priced_days[-1]
    first, last = max(start or earliest, earliest), min(end or latest, latest)
    if first > last:
        raise Refused(f"there is nothing to check in that period: prices run from {earliest} to {latest}")
    inspection, faults = Inspection(history, history.replay(first)), list[Fault]()
    stale, closes = StalePrices(inspection.replay.state), {}
    for scene in inspection.scenes(last):
        closes[scene.date] = scene.day.closes
        stale.watch(scene)
        faults += undeclared_dividends(scene)
    faults = worst_first(faults + inspection.faults + stale.faults() + missing_days(timeline, closes))
    serious = sum(fault.serious for fault in faults)
    notes = [f"{len(faults):,} found from {first} to {last}, {serious:,} of them serious"]
    if faults and not timeline.launches:
        notes.append("no index is launched, so there are no effects to give")
    return Table(Fault._fields, faults, title=_TITLE, notes=tuple(notes), ok=not serious)


_TITLE = "Likely faults"
