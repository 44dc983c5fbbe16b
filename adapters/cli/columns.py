"""A table's values as text for the eye: rounded, with thousands separators, and harmless to a terminal."""

import datetime as dt
import decimal
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from ...domain.dates import TOKYO
from .. import formats
from .terminal import printable

# Numbers that are typed back into commands take no separators.
_LABELS = ("position", "entry", "year")
_NUMBERS = (Decimal, int, float)
_EYE = decimal.Context(prec=decimal.MAX_PREC, rounding=decimal.ROUND_HALF_UP)


@dataclass(frozen=True)
class Column:
    """Numbers stand to the right. Only prose may be wrapped."""

    header: str
    cells: list[str]
    numeric: bool
    prose: bool


def of(names: Sequence[str], rows: Sequence[Sequence[object]]) -> list[Column]:
    """A column with nothing in it is left out."""
    values = zip(*rows, strict=True) if rows else [()] * len(names)
    columns = [_column(name, cells) for name, cells in zip(names, values, strict=True)]
    return [column for column in columns if any(column.cells)] or columns


def _column(name: str, values: Sequence[object]) -> Column:
    header, kinds = printable(name.replace("_", " ")), set(map(type, values))
    numeric = not kinds.isdisjoint(_NUMBERS)
    if not numeric or name.endswith(_LABELS):
        return Column(header, list(map(text, values)), numeric, prose=kinds <= {str, tuple, type(None)})
    with decimal.localcontext(_EYE):
        cells = [Decimal(str(v)) if type(v) is int or type(v) is float else v for v in values]
        spec = _spec(name, [cell for cell in cells if isinstance(cell, Decimal) and cell.is_finite()])
        texts = [format(cell, spec) if isinstance(cell, Decimal) else text(cell) for cell in cells]
    return Column(header, texts, numeric=True, prose=False)


def _spec(name: str, numbers: Sequence[Decimal]) -> str:
    """One number of places for a column: those it has, up to about eight digits of its largest number."""
    if name == "weight" or name.endswith("_weight"):
        return "z.3%"
    digits = max((number.adjusted() + 1 for number in numbers if number), default=0)
    if digits > 7 and all(number.adjusted() >= 6 or number == int(number) for number in numbers):
        return "z,.0f"
    places = max((-int(number.as_tuple().exponent) for number in numbers), default=0)
    return f"z,.{max(min(places, max(8 - digits, 2), 6), 0)}f"


def text(value: object) -> str:
    if isinstance(value, str):
        return printable(value)
    if isinstance(value, dt.datetime):
        return value.astimezone(TOKYO).isoformat(timespec="seconds")
    if isinstance(value, bool):
        return "yes" if value else "no"
    return printable(formats.text(value))
