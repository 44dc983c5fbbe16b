"""Prices that are not there: whole days, most of a day, and single issues that stand still."""

import datetime as dt
import itertools
from collections.abc import Iterator, Mapping
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from ...domain import events as ev
from ...domain.codes import code_of, key_of
from ...domain.index.records import Close
from ...domain.market.pricing import is_partial
from ...domain.numbers import ZERO, exact
from ...domain.replay import State
from ...domain.sets import distinct
from ...domain.timeline import Timeline
from ..questions import days_without_prices
from .faults import Fault, fault, yen
from .scene import Scene, keys_of

# So many issues do not fall silent, or stand still, together by chance.
_CROWD = 100
# Days with prices after which an issue without one is stale, and one whose price has not changed.
_SILENT, _STILL = 5, 20

Closes = Mapping[str, Close]


@exact
def missing_days(timeline: Timeline, closes: Mapping[dt.date, Closes]) -> list[Fault]:
    """One fault for each run of them. The levels stood still, so their error is taken as the next move."""
    missing, found = set(days_without_prices(timeline, closes)), []
    for lacking, group in itertools.groupby(closes, missing.__contains__):
        if not lacking:
            continue
        first, *rest = group
        last = rest[-1] if rest else first
        errors = {
            name: -move
            for name, move in _moves(closes[last], closes.get(timeline.calendar.plus(last, 1), {}))
        }
        days = f"the {len(rest) + 1} business days through {last}" if rest else "this business day"
        detail = f"there are no prices for {days}: import them or, if nothing traded, record a halt"
        mend, serious = (
            ev.CalendarChanged(date=first, status="halted"),
            bool(closes[last]) or not timeline.launches,
        )
        found.append(fault(first, None, "missing_day", detail, errors, mend=mend, serious=serious))
    return found


def unsound_day(scene: Scene) -> Iterator[Fault]:
    """A day with under half of the day before's issues, or with just the same prices."""
    if not len(scene.keys):
        return
    before = keys_of(scene.past.vectors(scene.timeline.calendar.plus(scene.date, -1)))
    if is_partial(len(scene.keys), len(before), _CROWD):
        errors = _errors_of_partial_day(scene)
        detail = (
            f"only {len(scene.keys):,} prices follow the {len(before):,} of the day before: import the rest"
        )
        yield fault(scene.date, None, "partial_day", detail, errors, serious=scene.matters(errors))
    elif (scene.prices == scene.references).all() and len(distinct(scene.prices)) >= _CROWD:
        detail = f"all {len(scene.keys):,} prices are the day before's: import the true ones with --correct"
        serious = bool(scene.held) or not scene.timeline.launches
        yield fault(scene.date, None, "repeated_day", detail, {}, serious=serious)


def _errors_of_partial_day(scene: Scene) -> dict[str, Decimal]:
    """As if the issues without a price had moved as the others did, on average."""
    rows = [scene.row(row) for row in np.flatnonzero(scene.references).tolist()]
    move = sum((price / reference - 1 for _, reference, price in rows), ZERO) / max(len(rows), 1)
    errors = {}
    for name, shares in scene.held.items():
        if name in scene.day.closes:
            priced = sum((shares.get(code, ZERO) * price for code, _, price in rows), ZERO)
            errors[name] = -move * (1 - priced / scene.day.closes[name].market_value)
    return errors


def _moves(before: Closes, after: Closes) -> Iterator[tuple[str, Decimal]]:
    for name in before.keys() & after.keys():
        yield name, after[name].unrounded[0] / before[name].unrounded[0] - 1


class StalePrices:
    """For each code, the last day on which it had a price and the last on which that changed.

    Days are counted among those with prices, from the first that is watched.
    """

    def __init__(self, state: State) -> None:
        self._keys = np.array(sorted(map(key_of, state.market.prices.codes())), np.uint32)
        self._priced, self._changed = np.full((2, len(self._keys)), -1)
        self._days: list[tuple[dt.date, Closes]] = []
        self._counts: list[int] = []
        self._found: list[Fault] = []
        self._scene: Scene | None = None

    def watch(self, scene: Scene) -> None:
        self._scene = scene
        if not len(scene.keys):
            return
        today, rows = len(self._days), self._rows(scene.keys)
        moved = rows[scene.prices != scene.references]
        self._end(rows[today - self._priced[rows] > _SILENT], moved[today - self._changed[moved] > _STILL])
        self._changed[rows[today - self._priced[rows] > _SILENT]] = today
        self._priced[rows], self._changed[moved] = today, today
        self._days.append((scene.date, scene.day.closes))
        self._counts.append(len(scene.keys))

    def faults(self) -> list[Fault]:
        today = len(self._days)
        self._end(
            np.flatnonzero(today - self._priced > _SILENT), np.flatnonzero(today - self._changed > _STILL)
        )
        return self._found

    def _rows(self, keys: NDArray[np.uint32]) -> NDArray[np.intp]:
        rows = self._keys.searchsorted(keys)
        new = self._keys.take(rows, mode="clip") != keys if len(self._keys) else np.ones(len(keys), np.bool_)
        if not new.any():
            return rows
        self._keys = np.insert(self._keys, rows[new], keys[new])
        self._priced = np.insert(self._priced, rows[new], len(self._days))
        self._changed = np.insert(self._changed, rows[new], len(self._days))
        return self._keys.searchsorted(keys)

    @exact
    def _end(self, silent: NDArray[np.intp], still: NDArray[np.intp]) -> None:
        for row in silent.tolist():
            self._report(code_of(self._keys.item(row)), self._priced.item(row), silent=True)
        for row in sorted({*still.tolist()} - {*silent.tolist()}):
            self._report(code_of(self._keys.item(row)), self._changed.item(row), silent=False)

    def _report(self, code: str, since: int, *, silent: bool) -> None:
        """The error is taken as if the issue had moved with each index."""
        scene, (first, _), (last, closes) = self._scene, self._days[since + 1], self._days[-1]
        assert scene
        issue, price = scene.market.issues.get(code), scene.market.prices.price(code)
        if not price or (issue and (issue.frozen or issue.priced_from > first)):
            return
        weights, moves = scene.parts(code, price), dict(_moves(self._days[max(since, 0)][1], closes))
        if not weights and (silent or scene.timeline.launches):
            return
        errors = {name: -weight * moves[name] for name, weight in weights.items() if name in moves}
        what = "no price" if silent else f"the same price of {yen(scene.past.price(code, last) or price)}"
        detail = f"{what} for {len(self._days) - since - 1} days, through {last}: import its prices"
        # An issue that falls silent with most of the market lacks a file. It has not been delisted.
        before = self._counts[since] if since >= 0 else len(self._keys)
        gone = silent and last == scene.date and not is_partial(self._counts[since + 1], before, _CROWD)
        mend = ev.Delisted(date=first, code=code) if gone else None
        detail += " or, if it has gone, its delisting" * gone
        self._found.append(fault(first, code, "stale_price", detail, errors, mend=mend))
