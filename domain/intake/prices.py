"""Prices are sifted one by one, not by the event: a day may come in several files."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from typing import cast

import attrs
import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from ..codes import code_of
from ..entries import Draft
from ..events import PricesRecorded
from ..timeline import Timeline
from ..vectors import EMPTY, Vector, packed
from .identity import recorded_on
from .sifting import CORRECT, RECORDED, REPEATED, WITHDRAWN, Sifting, place_of

_FIELDS = {"closes": "close", "quotes": "quote", "traded_value": "traded value"}
_MOST_A_DAY = 5
# A close that was adjusted for a split and rounded comes back a little off: by one part in this, at most.
_ROUNDING = 1000
_DAYS_AT_ONCE = 64

_Mask = NDArray[np.bool_]


@frozen
class _Layer:
    """Prices that a day already has. A later layer covers an earlier one."""

    event: PricesRecorded
    where: str
    standing: bool = True


def sift(drafts: Sequence[Draft], book: Timeline, with_splits: Timeline, sifting: Sifting) -> None:
    """Keep of each draft the prices that are new. `with_splits` also has the splits of this batch."""
    by_day: dict[dt.date, list[Draft]] = {}
    for draft in drafts:
        by_day.setdefault(draft.event.date, []).append(draft)
    days = sorted(by_day)
    for start in range(0, len(days), _DAYS_AT_ONCE):
        recorded: dict[dt.date, list[_Layer]] = {day: [] for day in days[start : start + _DAYS_AT_ONCE]}
        for fact in recorded_on(book, (by_day[day][0] for day in recorded)):
            layer = _Layer(
                cast(PricesRecorded, fact.event), f"entry {fact.position}", book.live[fact.position - 1]
            )
            recorded[layer.event.date].append(layer)
        for day, layers in recorded.items():
            batch: list[_Layer] = []
            for draft in by_day[day]:
                fresh = _new_part(draft, batch, with_splits, sifting, in_book=False)
                batch.append(_Layer(cast(PricesRecorded, fresh.event), place_of(draft)))
                new = _new_part(fresh, layers, with_splits, sifting, in_book=True)
                if any(getattr(new.event, name) for name in _FIELDS):
                    sifting.kept.append(new)


def _new_part(
    draft: Draft, layers: list[_Layer], splits: Timeline, sifting: Sifting, *, in_book: bool
) -> Draft:
    if not layers:
        return draft
    event, correct, kept = cast(PricesRecorded, draft.event), sifting.correct and in_book, {}
    for name, word in _FIELDS.items():
        if not (given := packed(getattr(event, name))):
            continue
        same, seen = np.zeros(len(given), np.bool_), np.zeros(len(given), np.bool_)
        holder = np.full(len(given), -1)
        for number, layer in enumerate(layers):
            has, equal = _compare(event, layer.event, name, splits)
            seen |= equal
            if layer.standing:
                same[has], holder[has] = equal[has], number
        keep = ~same if correct else ~seen
        sifting.skip(RECORDED if in_book else REPEATED, int(same.sum()), "price")
        sifting.skip(WITHDRAWN, int((~same & ~keep).sum()), "price")
        conflicts = np.flatnonzero(keep & (holder >= 0) & (not correct))
        for row in conflicts[:_MOST_A_DAY]:
            code, layer = code_of(int(given.codes[row])), layers[holder[row]]
            new, old = given[code], getattr(layer.event, name)[code]
            cause = _likely_cause(new, old) if name == "closes" else ""
            text = f"the {word} of {code} on {event.date} is {new:f}, but {layer.where} has {old:f}{cause}"
            sifting.refuse(draft, f"{text}: {CORRECT if in_book else 'keep one'}")
        if len(conflicts) > _MOST_A_DAY:
            sifting.refuse(
                draft, f"the {word} of {len(conflicts) - _MOST_A_DAY:,} more issues differs on {event.date}"
            )
        kept[name] = given.where(keep)
    closes, quotes, traded = (kept.get(name) or None for name in _FIELDS)
    return attrs.evolve(
        draft, event=attrs.evolve(event, closes=closes or EMPTY, quotes=quotes, traded_value=traded)
    )


def _compare(
    event: PricesRecorded, other: PricesRecorded, name: str, splits: Timeline
) -> tuple[_Mask, _Mask]:
    """For each of an event's prices: whether the other has one for that code, and whether it is the same."""
    given, old = packed(getattr(event, name)), packed(getattr(other, name))
    if not old:
        return np.zeros(len(given), np.bool_), np.zeros(len(given), np.bool_)
    at = old.codes.searchsorted(given.codes).clip(max=len(old) - 1)
    has = old.codes[at] == given.codes
    if event.adjusted_through == other.adjusted_through or name == "traded_value":
        return has, has & _equal(given, Vector(given.codes, old.units[at], old.places))
    ours, theirs = (packed(getattr(splits.as_traded(e), name)).as_prices() for e in (event, other))
    undone = (ours != given.as_prices()) | (theirs != old.as_prices())[at]
    return has, has & (abs(ours - theirs[at]) <= undone * (ours // _ROUNDING))


def _equal(one: Vector, other: Vector) -> _Mask:
    coarse, fine = sorted((one, other), key=lambda vector: vector.places)
    whole, rest = np.divmod(fine.units, 10 ** (fine.places - coarse.places))
    equal: _Mask = (whole == coarse.units) & (rest == 0)
    return equal


def _likely_cause(new: Decimal, old: Decimal) -> str:
    low, high = sorted((new, old))
    ratio = high / low
    if ratio >= Decimal("1.45") and abs(ratio * 2 - round(ratio * 2)) < ratio / 50:
        return " (one of them may be adjusted for a split)"
    return (
        " (the lower may be adjusted for dividends, which a close must not be)"
        if ratio < Decimal("1.1")
        else ""
    )
