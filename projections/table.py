"""The shape of every answer: typed rows, with what the reader should know about them."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Generic, TypeVar, overload

from attrs import field, frozen

from ..domain.numbers import CONTEXT

if TYPE_CHECKING:
    import polars

Row = TypeVar("Row", bound=tuple[Any, ...], covariant=True)

_POLARS_DIGITS = 38
# polars rounds a quotient to the places of its operands, which would turn a day's return into 0.01.
_LEAST_PLACES = 12


@frozen(repr=False)
class Table(Sequence[Row], Generic[Row]):
    """A sequence of named tuples, as the book stood at `position`.

    `notes` sum the rows up and `warnings` say what may be wrong with them. A check that found
    differences is not `ok`.
    """

    columns: tuple[str, ...]
    rows: tuple[Row, ...] = field(converter=tuple)
    title: str = field(default="", kw_only=True)
    position: int = field(default=0, kw_only=True, eq=False)
    notes: tuple[str, ...] = field(default=(), kw_only=True, eq=False)
    warnings: tuple[str, ...] = field(default=(), kw_only=True, eq=False)
    ok: bool = field(default=True, kw_only=True)

    @overload
    def __getitem__(self, at: int) -> Row: ...
    @overload
    def __getitem__(self, at: slice) -> Sequence[Row]: ...
    def __getitem__(self, at: int | slice) -> Row | Sequence[Row]:
        return self.rows[at]

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        return f"<Table {self.title!r}: {len(self):,} rows of {', '.join(self.columns)}>"

    def to_dicts(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def to_polars(self) -> "polars.DataFrame":
        """The rows as a frame. Numbers stay decimals, to the 38 digits that a polars column holds."""
        import polars  # slow to load

        columns = zip(*self.rows, strict=True) if self.rows else [()] * len(self.columns)
        return polars.DataFrame(
            [_series(name, cells) for name, cells in zip(self.columns, columns, strict=True)]
        )


def _series(name: str, cells: Sequence[object]) -> "polars.Series":
    import polars

    kinds = {type(cell) for cell in cells if cell is not None}
    if Decimal in kinds and kinds <= {Decimal, int}:
        numbers = [Decimal(cell) if isinstance(cell, Decimal | int) else None for cell in cells]
        scale = _scale(number for number in numbers if number is not None)
        step = Decimal(f"1e-{scale}")
        rounded = [None if number is None else number.quantize(step, context=CONTEXT) for number in numbers]
        return polars.Series(name, rounded, polars.Decimal(_POLARS_DIGITS, scale))
    if len(kinds) > 1 or not kinds <= {str, int, bool, dt.date, dt.datetime, tuple}:
        return polars.Series(name, [None if cell is None else str(cell) for cell in cells])
    return polars.Series(name, [list(cell) if isinstance(cell, tuple) else cell for cell in cells])


def _scale(numbers: Iterable[Decimal]) -> int:
    whole = places = 0
    for number in numbers:
        whole, places = max(whole, number.adjusted() + 1), max(places, -int(number.as_tuple().exponent))
    return max(0, min(max(places, _LEAST_PLACES), _POLARS_DIGITS - whole))
