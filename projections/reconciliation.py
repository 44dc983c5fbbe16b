"""Our levels against a series published elsewhere."""

import datetime as dt
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from ..domain.errors import Refused, counted, some
from ..domain.numbers import basis_points, exact
from .history import History
from .levels import VARIANTS, levels
from .questions import no_dividends, span
from .table import Table


class Difference(NamedTuple):
    date: dt.date
    ours: Decimal
    published: Decimal
    difference: Decimal
    difference_bp: Decimal
    within: bool


@exact
def difference_bp(level: Decimal, against: Decimal) -> Decimal:
    """How far a level is from another, in basis points."""
    return basis_points(level / against - 1) if against else Decimal(0)


@exact
def reconcile(
    history: History, index: str, series: Mapping[dt.date, Decimal], variant: int, tolerance_bp: Decimal
) -> Table[Difference]:
    first, last = span(history.timeline, index, None, None)
    shared = sorted(day for day in series if first <= day <= last)
    ours = levels(history, index, shared[0], shared[-1]) if shared else None
    rows = []
    for date, *variants in ours or ():
        if date in series:
            level, theirs = Decimal(variants[variant]), series[date]
            within = abs(level - theirs) * 10_000 <= tolerance_bp * theirs
            rows.append(Difference(date, level, theirs, level - theirs, difference_bp(level, theirs), within))
    if not (ours and rows):
        covers = f"runs from {min(series)} to {max(series)}" if series else "is empty"
        raise Refused(
            f"there is no day to compare: {index} runs from {first} to {last}, and the series {covers}"
        )
    worst = max(rows, key=lambda row: abs(row.difference_bp))
    outside = [row for row in rows if not row.within]
    tolerance = f"the tolerance of {tolerance_bp} bp"
    notes = (
        f"{counted(len(rows), 'day')} compared; "
        f"the largest difference is {worst.difference_bp} bp, on {worst.date}",
        f"outside {tolerance}: {counted(len(outside), 'day')}, the first on {outside[0].date}"
        if outside
        else f"all are within {tolerance}",
    )
    warnings = ours.warnings + (no_dividends(history.timeline) if variant else ())
    if beyond := len(series) - len(shared):
        warnings += (
            f"not compared: {counted(beyond, 'day')} of the series outside the book's {first} to {last}",
        )
    if lacking := set(shared) - {row.date for row in rows}:
        warnings += (f"{index} has no level on {some(map(str, lacking), 5)}, which the series has",)
    title = f"{ours.title}, {VARIANTS[variant].replace('_', ' ')}, against the published series"
    return Table(Difference._fields, rows, title=title, notes=notes, warnings=warnings, ok=not outside)
