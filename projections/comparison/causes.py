"""The edit that parted two paths, read from what the index did on the first day that it did otherwise."""

import datetime as dt
from collections.abc import Iterable, Sequence

from ...domain import events as ev
from ...domain.errors import some
from ...domain.replay import Day
from ...domain.whatif import Alternate, Touch
from ..history import History
from ..journal import describe
from .paths import Paths

_MOST_NAMED = 3


def cause(
    history: History, alternate: Alternate, found: Paths, index: str, parted: dt.date, variant: int
) -> str:
    apart = found.apart if found.apart and found.apart.date <= parted else None
    day = apart.date if apart else parted
    suspects = [touch for touch in alternate.touches if touch.since <= day and touch.concerns(index)]
    cited = _cited(suspects, apart, index, variant) if apart else []
    dropped = [touch for touch in suspects if not touch.added]
    if dropped and not cited and len(suspects) > 1 and index in history.timeline.launches:
        for actual in history.replay(day, only=[index], traced=[index]).days(day):
            cited = _cited(dropped, actual, index, variant)
    direct = cited or [touch for touch in suspects if _acts_on(touch, day, history)]
    named = _named(direct or _likely(suspects, found, day), alternate.touches)
    if not direct and (day in found.whatif.members or day in found.actual.members):
        return f"{named}, through the review of {day}"
    return named if day == parted else f"{named}, with effect from {day}"


def told(touch: Touch) -> str:
    """The event of an edit, in a few words."""
    if touch.codes and not hasattr(touch.event, "code"):
        return f"{some(touch.codes, 4)} in the {describe(touch.event)}"
    return f"the {describe(touch.event)}"


def _cited(suspects: Sequence[Touch], day: Day, index: str, variant: int) -> list[Touch]:
    """Those that the day's adjustments name or, but for the price index, its dividends."""
    positions = set()
    for settlement in day.settlements.get(index, ()):
        positions |= {position for adjustment in settlement.adjustments for _, position in adjustment.causes}
        positions |= {payment.cause[1] for payment in settlement.payments if variant}
    return [touch for touch in suspects if touch.position in positions]


def _acts_on(touch: Touch, day: dt.date, history: History) -> bool:
    """What moves a level with no adjustment to show for it."""
    silent = isinstance(touch.event, ev.PricesRecorded | ev.PricesShocked | ev.CalendarChanged)
    return silent and history.timeline.calendar.on_or_after(touch.event.date) == day


def _likely(suspects: Sequence[Touch], found: Paths, day: dt.date) -> Sequence[Touch]:
    """Edits to the index itself or about the issues that came and went, else all that came before."""
    differing = set(found.actual.members.get(day, ())) ^ set(found.whatif.members.get(day, ()))
    close = [t for t in suspects if isinstance(t.event, ev.IndexEvent) or differing.intersection(t.codes)]
    return close or suspects


def _named(culprits: Iterable[Touch], touches: Sequence[Touch]) -> str:
    """Each edit once, by its latest event."""
    latest = {touch.label: touch for touch in sorted(culprits, key=lambda t: (t.event.date, not t.added))}
    texts = []
    for label, touch in list(latest.items())[:_MOST_NAMED]:
        actions = {other.added for other in touches if other.label == label}
        verb = "changes" if len(actions) > 1 else "adds" if touch.added else "drops"
        if label.startswith("[rules.") and isinstance(touch.event, ev.IndexLaunched):
            texts.append(f"{label} changes the rules of {touch.event.index}")
        else:
            texts.append(
                f"{label} {verb} {told(touch)}" + ("" if touch.added else f" (entry {touch.position})")
            )
    rest = len(latest) - _MOST_NAMED
    return "; ".join(texts) + (f"; and {rest:,} more edits" if rest > 0 else "")
