"""An answer of several tables as one page for the eye: a heading, then each table cut to what matters."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from ...domain.numbers import CONTEXT, half_up
from ...projections.table import Table

Section = Table[Any]

# Fractions that read better as percents, and the header that each then takes.
_PERCENTS = {"dividend_yield": "yield %", "price_move": "move %", "target": "target %", "change": "change %"}
_ROUNDED = {"dividend": "0.01", "assumed": "0.01", "points": "0.0001", "dividend_points": "0.0001"}


def heading(title: str, *lines: str) -> Section:
    return Table((), (), title=title, notes=lines)


def section(
    title: str, rows: Sequence[Any], columns: str, *notes: str, left_out: int = 0, whole: str = ""
) -> Iterable[Section]:
    """Some columns of some rows, or nothing without rows. `whole` is the --table that has those left out."""
    names = columns.split()
    if left_out > 0:
        notes = (f"and {left_out:,} more: --table {whole} lists all", *notes)
    cells = [tuple(_cell(name, getattr(row, name)) for name in names) for row in rows]
    headers = tuple(_PERCENTS.get(name, name) for name in names)
    return [Table(headers, cells, title=title, notes=notes)] if rows else []


def _cell(name: str, value: object) -> object:
    if not isinstance(value, Decimal):
        return value
    if name in _PERCENTS:
        return half_up(CONTEXT.multiply(value, 100), Decimal("0.01"))
    return half_up(value, Decimal(_ROUNDED[name])) if name in _ROUNDED else value
