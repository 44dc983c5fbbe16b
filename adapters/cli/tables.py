"""A table for the eye: rounded, with separators, lined up by the width that each character takes.

rich's own tables cut numbers short and take a minute over 100,000 rows, so it only measures here.
"""

import datetime as dt
import decimal
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from rich.cells import cell_len

from .. import formats
from .terminal import printable

_GAP = "  "
_TOKYO = dt.timezone(dt.timedelta(hours=9))
# Numbers that are typed back into commands take no separators.
_LABELS = ("position", "entry", "year")
_EYE = decimal.Context(prec=decimal.MAX_PREC, rounding=decimal.ROUND_HALF_UP)


@dataclass
class _Column:
    header: str
    cells: list[str]
    numeric: bool
    width: int

    def padded(self, cell: str) -> str:
        room = " " * (self.width - _width(cell))
        return room + cell if self.numeric else cell + room


def lines(names: Sequence[str], rows: Sequence[Sequence[object]]) -> Iterator[str]:
    """The header, a rule and the rows. A column with nothing in it is left out."""
    cells = zip(*rows, strict=True) if rows else [()] * len(names)
    columns = [_column(name, values) for name, values in zip(names, cells, strict=True)]
    columns = [column for column in columns if any(column.cells)] or columns
    yield _GAP.join(column.padded(column.header) for column in columns).rstrip()
    yield _GAP.join("─" * column.width for column in columns)
    for row in zip(*(map(column.padded, column.cells) for column in columns), strict=True):
        yield _GAP.join(row).rstrip()


def _column(name: str, values: Sequence[object]) -> _Column:
    numbers = [Decimal(value) for value in values if type(value) in (Decimal, int, float)]  # type: ignore[arg-type]
    if not numbers or name.endswith(_LABELS):
        cells = list(map(_text, values))
    else:
        with decimal.localcontext(_EYE):
            spec = _spec(name, numbers)
            cells = [format(v, spec) if type(v) in (Decimal, float) else _whole(v, spec) for v in values]
    header = printable(name.replace("_", " "))
    return _Column(header, cells, bool(numbers), max(map(_width, [header, *cells])))


def _whole(value: object, spec: str) -> str:
    return format(Decimal(value), spec) if type(value) is int else _text(value)


def _spec(name: str, numbers: Sequence[Decimal]) -> str:
    """One number of places for a column: those it has, up to eight digits of its largest number."""
    if name == "weight" or name.endswith("_weight"):
        return "z.3%"
    digits = max(map(abs, numbers)).adjusted() + 1
    most = 0 if digits > 9 else min(max(8 - digits, 2), 6)
    for places in range(most):
        step = Decimal(1).scaleb(-places)
        if all(number.same_quantum(step) or int(number.as_tuple().exponent) >= -places for number in numbers):
            return f"z,.{places}f"
    return f"z,.{most}f"


def _text(value: object) -> str:
    if isinstance(value, str):
        return printable(value)
    if isinstance(value, dt.datetime):
        return value.astimezone(_TOKYO).isoformat(timespec="seconds")
    if isinstance(value, bool):
        return "yes" if value else "no"
    return printable(formats.text(value))


def _width(text: str) -> int:
    return len(text) if text.isascii() else cell_len(text)
