"""Telling what a vendor did to its closes, and undoing it, by the ticks that real prices fall on.

Floats only find the nearest tick here. What is recorded is the tick.
"""

import datetime as dt
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...domain.codes import code_of
from ...domain.errors import Refused, some
from ...domain.numbers import MAX_PRICE, PRICE_PLACES
from .prices import ABSENT, Prices

_Floats = NDArray[np.float64]

_YEN = 10**PRICE_PLACES
# What the splits in an issue's history are likely to multiply out to.
_RATIOS = np.outer(
    [*range(1, 11), 12, 15, 16, 18, 20, 24, 25, 30, 32, 40, 50, 60, 100, 200, 300, 400, 500, 1000],
    [1, 1.05, 1.1, 1.2, 1.25, 1.3, 1.5],
).reshape(-1, 1)
_RUN = 12
_RUNS_TESTED = 40
# Yahoo keeps 7 digits, and each dividend undone adds a little error.
_SLACK = 2e-6


def by_issue(prices: Prices, rows: NDArray[np.bool_]) -> Iterator[tuple[str, NDArray[np.intp]]]:
    """Each code with its rows among these, in order of day."""
    chosen = np.flatnonzero(rows & (prices.days != 0) & (prices.keys != 0))
    chosen = chosen[np.lexsort((prices.days[chosen], prices.keys[chosen]))]
    for part in np.split(chosen, np.flatnonzero(np.diff(prices.keys[chosen])) + 1):
        if len(part):
            yield code_of(int(prices.keys[part[0]])), part


def refuse_if_dividends_are_out(prices: Prices) -> None:
    """Closes restated for splits alone are back on their ticks when multiplied by the ratio."""
    found = {}
    for code, rows in by_issue(prices, prices.off_tick()):
        runs = [rows[max(0, end - _RUN) : end] for end in range(len(rows), 0, -_RUN)]
        runs = runs[:: len(runs) // _RUNS_TESTED + 1]
        misfits = [run for run in runs if not _fits_a_split(prices.fields["closes"][run] / _YEN)]
        # A run with a split in it has two ratios, so a few may fit none.
        if len(misfits) > min(len(runs) - 1, 1 + len(runs) // 8):
            found[code] = int(prices.days[rows[-1]])
    if found:
        last = dt.date.fromordinal(max(found.values()))
        raise Refused(
            f"the closes of {some(found, 5)} are adjusted for dividends as well as splits (no split puts "
            "them back on the exchange's ticks), and the file has nothing to undo that with. A price index "
            f"needs closes as traded: get those, or keep the rows after {last}"
        )


def show_a_split(prices: Prices, adjusted: NDArray[np.int64]) -> bool:
    """Whether the closes leap on a day when their adjusted twins do not, and so are as traded."""
    closes = prices.fields["closes"]
    for _, rows in by_issue(prices, (closes > 0) & (adjusted > 0)):
        leaps, twins = (np.abs(np.diff(np.log(units[rows]))) for units in (closes, adjusted))
        if ((leaps > np.log(1.4)) & (twins < leaps / 2)).any():
            return True
    return False


def _fits_a_split(closes: _Floats) -> bool:
    traded = _RATIOS * closes
    tick = _finest_tick(traded)
    rounding = _RATIOS * 0.51 * 10 ** (np.floor(np.log10(closes)) - 5)  # stooq prints six digits
    near = np.abs(traded - np.round(traded / tick) * tick) <= rounding
    return bool((near & (4 * rounding < tick)).all(axis=1).any())


def _finest_tick(prices: _Floats) -> _Floats:
    """A step that every tick of the exchange at these prices is a multiple of."""
    return np.where(prices < 5000, 0.1, 10 ** np.maximum(np.floor(np.log10(prices)) - 4, 0))


def as_traded(closes: NDArray[np.int64], dividends: _Floats, splits: _Floats) -> NDArray[np.int64]:
    """One issue's closes, in order of day, with Yahoo's adjustments undone. ABSENT where no tick results.

    A dividend scaled every earlier close by 1 - dividend / the close before its ex-date.
    """
    prices, priced = closes / _YEN, np.flatnonzero(closes != ABSENT)
    for row in np.flatnonzero(dividends > 0)[::-1].tolist():
        if before := int(priced.searchsorted(row)):
            prices[:row] *= 1 + dividends[row] / prices[priced[before - 1]]
    for row in np.flatnonzero(splits > 0).tolist():
        prices[:row] *= splits[row]
    real = (closes != ABSENT) & (prices >= 0.1) & (prices <= MAX_PRICE)
    prices = np.where(real, prices, 1)
    tick = _finest_tick(prices)
    tenths = np.round(np.round(prices / tick) * tick * 10)
    real &= np.abs(tenths / 10 - prices) <= prices * _SLACK
    return np.where(real, tenths.astype(np.int64) * (_YEN // 10), ABSENT)
