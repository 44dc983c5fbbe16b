"""From edits to their comparison with the book."""

import datetime as dt
from collections.abc import Iterator, Sequence
from decimal import Decimal

from attrs import evolve

from ...domain.errors import Refused, few, some
from ...domain.index.records import Close
from ...domain.numbers import exact, round_level
from ...domain.timeline import Timeline
from ...domain.whatif import Alternate, Edits
from ..forks import fork_warnings
from ..history import History
from ..levels import VARIANTS
from ..questions import launch_of, span, title_of, unpriced, warnings_of
from ..reconciliation import difference_bp
from ..table import Table
from .backtests import alternate_of, counterpart
from .causes import cause, told
from .caveats import caveats
from .paths import Path, Paths, members_on, paths
from .results import Comparison, Edited, Pair, Parting, Reviewed, Statistic
from .statistics import Levels, rounded, statistics

_MOST_CAVEATS = 20
_PRICE, _TOTAL_RETURN = 0, 1


@exact
def compare(
    history: History, edits: Edits, index: str, start: dt.date | None, end: dt.date | None, variant: int
) -> Comparison:
    book, alternate = history.timeline, alternate_of(history, edits)
    if index in book.launches and index not in alternate.timeline.launches:
        raise Refused(edits.problem(None, f"these edits drop the launch of {index}, so it has no levels"))
    launch_of(alternate.timeline, index)
    span(alternate.timeline, index, start, end)
    against = counterpart(book, edits, index)
    found = paths(history, alternate, index, against, variant)
    stops = _stops(alternate, found)

    launched = dt.date.min if against == index else alternate.timeline.launches[index].date
    first, last = start or launched, end or dt.date.max
    actual = _levels(found.actual, first, last, variant, None)
    whatif = _levels(found.whatif, first, last, variant, (found.actual, actual))
    rows = [_pair(day, actual.get(day), whatif.get(day)) for day in sorted(actual.keys() | whatif.keys())]
    since = max(found.branched, launched) if against else dt.date.max
    day = _parted(found, since, variant)
    parting = Parting(day, cause(history, alternate, found, index, day, variant)) if day else None
    reviews = list(_reviews(history, found, against, [day for day in whatif if day in actual]))

    title = f"{title_of(alternate.timeline, index)}: {edits.title or 'what-if'}"
    notes = tuple(_notes(alternate, index, against, rows, parting, reviews))
    if not parting and variant == _PRICE and (day := _parted(found, since, _TOTAL_RETURN)):
        notes += (f"their total returns part on {day}: ask for the variant total_return",)
    warnings = (
        *stops,
        *_warnings(book, alternate, found, index),
        *unpriced(alternate.timeline, whatif),
    )
    figures = statistics(actual, whatif, found.actual.closes, found.whatif.closes)
    return Comparison(
        title=title,
        index=index,
        against=against,
        variant=VARIANTS[variant],
        position=book.position,
        levels=Table(Pair._fields, rows, title=title, position=book.position, notes=notes, warnings=warnings),
        parting=parting,
        statistics=Table(Statistic._fields, figures, title="Statistics", position=book.position),
        reviews=Table(Reviewed._fields, reviews, title="Reviews", position=book.position),
        edits=Table(Edited._fields, _edited(alternate), title="Edits", position=book.position),
        notes=notes,
        warnings=warnings,
    )


@exact
def verified(history: History, edits: Edits) -> tuple[Alternate, tuple[str, ...]]:
    """The edits, once they have been replayed through every index without a fault, and their warnings."""
    alternate = alternate_of(history, edits)
    indices = sorted(alternate.timeline.launches)
    paths(history, alternate, "", None, also=indices)
    texts = (text for index in indices for text in caveats(history.timeline, alternate, index))
    return alternate, tuple(dict.fromkeys(texts))


def _stops(alternate: Alternate, found: Paths) -> list[str]:
    """A what-if that stops for want of an input is refused, unless the book stops no later."""
    actual, whatif = found.actual.stop, found.whatif.stop
    if whatif and not whatif.ended and not (actual and actual.day <= whatif.day and found.whatif.closes):
        raise Refused(alternate.edits.problem(None, f"in the what-if, {whatif.text}"))
    sides = (("the book", actual), ("the what-if", whatif))
    return [f"in {side}, {stop.text}" for side, stop in sides if stop]


def _levels(
    path: Path, first: dt.date, last: dt.date, variant: int, other: tuple[Path, Levels] | None
) -> Levels:
    """The closes that a path shares with the `other` are not divided out twice."""
    closes, levels = (other[0].closes, other[1]) if other else ({}, {})
    return {
        day: levels[day] if closes.get(day) is close else _level(close, variant)
        for day, close in path.closes.items()
        if first <= day <= last
    }


def _level(close: Close, variant: int) -> Decimal:
    return round_level(close.market_value * close.multiplier / close.divisors[variant])


def _pair(day: dt.date, actual: Decimal | None, whatif: Decimal | None) -> Pair:
    if not actual or whatif is None:
        return Pair(day, actual, whatif, None)
    return Pair(day, actual, whatif, difference_bp(whatif, actual))


def _parted(found: Paths, since: dt.date, variant: int) -> dt.date | None:
    actual, whatif = found.actual.closes, found.whatif.closes
    for day in sorted(day for day in actual.keys() | whatif.keys() if day >= since):
        if (
            day not in actual
            or day not in whatif
            or _level(actual[day], variant) != _level(whatif[day], variant)
        ):
            return day
    return None


def _reviews(
    history: History, found: Paths, against: str | None, days: Sequence[dt.date]
) -> Iterator[Reviewed]:
    actual, whatif = found.actual, found.whatif
    reviewed = [day for day in days if day in whatif.members]
    members = actual.members | members_on(
        history, against or "", [d for d in reviewed if d not in actual.members]
    )
    for day in reviewed:
        theirs, ours = set(members[day]), set(whatif.members[day])
        turnovers = (rounded(path.closes[day].turnover) for path in (actual, whatif))
        yield Reviewed(day, tuple(sorted(theirs - ours)), tuple(sorted(ours - theirs)), *turnovers)


def _edited(alternate: Alternate) -> list[Edited]:
    return [
        Edited(t.label, "added" if t.added else "dropped", None if t.added else t.position, told(t))
        for t in sorted(alternate.touches, key=lambda touch: (touch.event.date, touch.position))
    ]


def _notes(
    alternate: Alternate,
    index: str,
    against: str | None,
    rows: Sequence[Pair],
    parting: Parting | None,
    reviews: Sequence[Reviewed],
) -> Iterator[str]:
    if against != index:
        yield f"{index} is not in the book, so actual is {against or 'empty'}"
    if against:
        yield f"the paths part on {parting.date}: {parting.cause}" if parting else "the paths never part"
    if parting and (last := next((row for row in reversed(rows) if row.difference_bp is not None), None)):
        levels = f"{last.whatif:,} against {last.actual:,}"
        yield f"on {last.date} the what-if is {levels} ({last.difference_bp:+,} bp)"
    if differing := [review for review in reviews if review.only_actual or review.only_whatif]:
        first = differing[0].date
        yield f"constituents differ at {len(differing)} of {len(reviews)} reviews, first on {first}"
    if redone := [str(review.date) for _, review in alternate.redone if review.index == index]:
        yield f"recorded reviews worked out again: {some(redone, 4)}"


def _warnings(book: Timeline, alternate: Alternate, found: Paths, index: str) -> Iterator[str]:
    """What replay says of the what-if and not of the book. An added event is cited by its edit."""
    yield from fork_warnings(alternate.timeline)
    concerned = {touch.label for touch in alternate.touches if touch.concerns(index)}
    elsewhere = (touch.label for touch in alternate.touches if touch.label not in concerned)
    texts = [*(f"{label} does not touch {index}" for label in elsewhere), *caveats(book, alternate, index)]
    yield from few(list(dict.fromkeys(texts)), _MOST_CAVEATS, "warnings about the edits")
    said = {(notice.date, notice.text) for notice in found.actual.notices}
    labels = {touch.position: f" ({touch.label})" for touch in alternate.touches if touch.added}
    new = [
        evolve(n, text=n.text + labels.get(n.position or 0, ""), position=alternate.entry(n.position))
        for n in found.whatif.notices
        if (n.date, n.text) not in said
    ]
    yield from warnings_of(new, index)
