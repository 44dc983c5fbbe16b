"""Vendors' adjustment factors as splits."""

import datetime as dt
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

from ...domain import values
from ...domain.codes import code_of
from ...domain.errors import some
from .prices import Prices
from .table import Table

FACTOR = ("adjustmentfactor", "adjfactor")
_READ_FACTOR = values.within(0, 10**6, above=True)


def record_splits(
    table: Table, prices: Prices, ex_date: Callable[[dt.date], dt.date] = lambda day: day
) -> None:
    """A split for every adjustment factor other than 1, unless the row says that it is a rights issue."""
    if not table.header.has(*FACTOR):
        return
    column, findings = table.optional(*FACTOR), table.findings
    changed = (~column.cells.is_in(["1", "1.0"])).fill_null(False).arg_true().to_numpy()
    factors = column.only(changed).numbers(_READ_FACTOR)
    kinds = table.optional("exrt").cells.gather(changed).fill_null("")
    rights, unclear = set(), set()
    for row, factor, kind in zip(changed.tolist(), factors, kinds, strict=True):
        if factor is None or factor == 1 or not prices.days[row] or not prices.keys[row]:
            continue
        code, day = code_of(int(prices.keys[row])), ex_date(dt.date.fromordinal(int(prices.days[row])))
        if kind.strip() in ("3", "3.0"):
            rights.add(f"{code} on {day}")
            continue
        ratio = simplest_ratio(factor)
        if min(ratio.as_integer_ratio()) > 20 and 100 not in ratio.as_integer_ratio():
            unclear.add(f"{code} on {day}")
        line = int(prices.lines[row])
        findings.add(line, "split", date=day, code=code, old=ratio.numerator, new=ratio.denominator)
    if rights:
        findings.note(
            f"skipped the factors of rights issues, to be recorded as shares_changed: {some(rights)}"
        )
    if unclear:
        findings.note(f"recorded as splits, though their odd factors suggest rights issues: {some(unclear)}")


def simplest_ratio(factor: Decimal) -> Fraction:
    """The ratio of small whole numbers that a factor was rounded from: 0.333333 is 1/3."""
    exact, places = Fraction(factor), -int(factor.as_tuple().exponent)
    if places < 4 or 1 / exact == round(1 / exact):
        return exact
    slack = max(Fraction(1, 10**places), exact / 10**7)
    near = (exact.limit_denominator(10**digits) for digits in range(1, 7))
    return next((ratio for ratio in near if ratio and abs(ratio - exact) < slack), exact)
