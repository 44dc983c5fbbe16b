"""A split against its closes, whichever the book gets first. Closes restated for it would count it twice."""

import datetime as dt
import functools
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal

from .. import events as ev
from ..entries import Draft
from ..numbers import plain
from ..timeline import Timeline
from ..vectors import Vector, packed
from .sifting import Sifting

# A smaller split cannot be told from a day's move.
_PLAIN_SPLIT = Decimal("1.5")
# How far an issue's closes are looked for, on each side of the ex-date.
_NEAR = dt.timedelta(days=30)
# Yen: above the first figure, the exchange has never had a tick finer than the second.
_FINEST_TICKS = ((5000, Decimal(1)), (1000, Decimal("0.5")), (0, Decimal("0.1")))

_Closes = Callable[[dt.date], list[Vector]]


def refuse_if_counted_twice(book: Timeline, edited: Timeline, sifting: Sifting) -> None:
    """Refuse where the closes are provably restated. Otherwise the split may be what is wrong, so warn.

    `edited` is the book with the kept drafts.
    """
    priced: dict[dt.date, list[Draft]] = {}
    for draft in sifting.kept:
        if isinstance(draft.event, ev.PricesRecorded):
            priced.setdefault(draft.event.date, []).append(draft)

    @functools.lru_cache(maxsize=2 * _NEAR.days)
    def closes(day: dt.date) -> list[Vector]:
        return [packed(edited.as_traded(e).closes) for _, e in edited.of(ev.PricesRecorded, day, day)]

    days, dates = edited.priced_days, [draft.event.date for draft in sifting.kept]
    near = edited.of(ev.Split, min(dates) - _NEAR, max(dates) + _NEAR)
    for position, split in sorted(near, key=lambda found: found[1].date):
        at, is_new = bisect_left(days, split.date), position > book.end
        earlier = days[bisect_left(days, split.date - _NEAR) : at][::-1]
        later = days[at : bisect_left(days, split.date + _NEAR)]
        if not is_new and priced.keys().isdisjoint([*earlier, *later]):
            continue
        before, after = (next(_closes_of(split.code, side, closes), None) for side in (earlier, later))
        if not (before and after and _stands_still(split, before[1], after[1])):
            continue
        drafts = [sifting.kept[position - book.end - 1]] if is_new else []
        drafts += [d for day, _ in (before, after) for d in priced.get(day, []) if _has(d, split.code)]
        if not drafts:
            continue
        what = (
            f"{split.code} splits {split.new} for {split.old} on {split.date}, but its close goes from "
            f"{plain(before[1]):,f} to {plain(after[1]):,f}"
        )
        odd = next((c for c in _closes_of(split.code, earlier, closes) if _is_off_tick(c[1])), None)
        # One source that gives both the split and these closes means both.
        if odd and not (is_new and len(drafts) > 2 and len({draft.source for draft in drafts}) == 1):
            sifting.refuse(drafts[0], f"{what}, and {_restated(*odd)}")
        # Replay itself warns of a new split that trades on its ex-date.
        elif not (is_new and after[0] == edited.calendar.on_or_after(split.date)):
            sifting.warnings.append(
                f"{what}. If its closes are already adjusted the split counts twice: "
                "record them with adjusted_through"
            )


def _closes_of(code: str, days: Iterable[dt.date], closes: _Closes) -> Iterator[tuple[dt.date, Decimal]]:
    for day in days:
        if close := next(filter(None, (layer.get(code) for layer in reversed(closes(day)))), None):
            yield day, close


def _has(draft: Draft, code: str) -> bool:
    return isinstance(draft.event, ev.PricesRecorded) and code in draft.event.closes


def _stands_still(split: ev.Split, before: Decimal, after: Decimal) -> bool:
    """Whether the close is nearer to the old price than to the reference price."""
    ratio, move = Decimal(split.new) / split.old, (before / after) ** 2
    return (ratio >= _PLAIN_SPLIT and move < ratio) or (ratio * _PLAIN_SPLIT <= 1 and move > ratio)


def _is_off_tick(close: Decimal) -> bool:
    return bool(close % next(tick for above, tick in _FINEST_TICKS if close > above))


def _restated(day: dt.date, close: Decimal) -> str:
    return (
        f"{plain(close):,f} on {day} is on no tick of the exchange: the closes are already restated, so the "
        "split would count twice. Leave the split out, or import it together with the closes and give them "
        "a column adjusted_through, the day they were downloaded (with --correct if the book has them)"
    )
