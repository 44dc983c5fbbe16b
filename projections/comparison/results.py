"""What a what-if answers."""

import datetime as dt
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from attrs import frozen

from ..table import Table

if TYPE_CHECKING:
    import polars


class Pair(NamedTuple):
    """A day's level on both paths. A path that has none that day has None."""

    date: dt.date
    actual: Decimal | None
    whatif: Decimal | None
    difference_bp: Decimal | None


class Statistic(NamedTuple):
    """Fractions of 1. None where the period is too short for the figure."""

    statistic: str
    actual: Decimal | None
    whatif: Decimal | None


class Reviewed(NamedTuple):
    """The constituents that only one path has, on a day when either is reviewed."""

    date: dt.date
    only_actual: tuple[str, ...]
    only_whatif: tuple[str, ...]
    actual_turnover: Decimal | None
    whatif_turnover: Decimal | None


class Edited(NamedTuple):
    """An event that an edit `dropped` (with its position in the book) or `added`."""

    edit: str
    action: str
    position: int | None
    event: str


@frozen
class Parting:
    """The first day on which the two levels differ, and the edit behind it."""

    date: dt.date
    cause: str


@frozen(kw_only=True)
class Comparison:
    """An index under some edits beside the book's own, as the book stood at `position`.

    `against` is the book's index on the actual side: `index` itself, but for a backtest. `parting` is None
    if the paths never part. `notes` sum the comparison up and `warnings` say what may be wrong with it.
    """

    title: str
    index: str
    against: str | None
    variant: str
    position: int
    levels: Table[Pair]
    parting: Parting | None
    statistics: Table[Statistic]
    reviews: Table[Reviewed]
    edits: Table[Edited]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def to_polars(self) -> "polars.DataFrame":
        """Both paths: `date`, `actual`, `whatif` and `difference_bp`."""
        return self.levels.to_polars()
