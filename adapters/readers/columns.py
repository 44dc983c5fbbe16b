"""Reading a column of text. Each distinct spelling is read once; a bad cell is noted with its line."""

import datetime as dt
import functools
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from typing import TypeVar, cast

import numpy as np
import polars as pl
from attrs import evolve, frozen
from numpy.typing import NDArray

from ...domain import dates, values
from ...domain.codes import key_of, read_code
from ...domain.errors import Problem, Refused, counted
from .findings import Findings
from .limits import PROBLEMS_PER_FILE
from .prices import ABSENT
from .spellings import distinct, spread

_T = TypeVar("_T")

BLANKS = frozenset(
    ["", "-", "--", "---", "－", "―", "—", "nan", "nat", "na", "n/a", "#n/a", "<na>", "null", "none"]
)

# Rows converted at once: few enough for the memory to be reused.
_BATCH = 1 << 17

_PLAIN = r"^[0-9]*\.?[0-9]*$"
_DECIMAL_COMMA = r"^[+-]?(?:[0-9]+|[0-9]{1,3}(?:\.[0-9]{3})+),[0-9]+(?:[eE][+-]?[0-9]+)?%?$"
_SPACED = r"^[+-]?[0-9]{1,3}(?:[ '][0-9]{3})+(?:[.,][0-9]*)?$"
_DOTTED = r"^[+-]?[0-9]{1,3}(?:\.[0-9]{3})+$"
_EITHER = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}%?$"
_GROUPED = r"^[+-]?[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]*)?%?$"


@frozen(eq=False)
class Column:
    """`titles` names the parts of a column that was stacked from several."""

    name: str
    cells: pl.Series
    lines: NDArray[np.int32]
    findings: Findings
    separator: str = ","
    titles: Sequence[str] = ()

    def read(self, read: Callable[[str], _T], *, required: bool = False) -> list[_T | None]:
        """Every cell's value: None where it is blank or bad."""
        ids, spellings = distinct(self.cells)
        found = self._read_distinct(ids, spellings, read, required)
        return [found[number] for number in ids.to_list()]

    def texts(self) -> list[str]:
        return [text or "" for text in self.read(str)]

    def only(self, rows: NDArray[np.intp]) -> "Column":
        return evolve(self, cells=self.cells.gather(rows), lines=self.lines[rows])

    def choices(self, meanings: Mapping[str, _T], *, required: bool = True) -> list[_T | None]:
        """What a vendor's numbered choices mean."""
        choose = values.one_of(meanings)
        return self.read(lambda text: meanings[choose(text.removesuffix(".0"))], required=required)

    def times(self) -> list[str]:
        """Times of day, spelt so that they sort."""
        return [text.zfill(len(text) + (text[1:2] == ":")) for text in self.texts()]

    def codes(self) -> list[str | None]:
        return self.read(read_code, required=True)

    def keys(self) -> NDArray[np.uint32]:
        """Every code's key: 0 where it is bad."""
        ids, spellings = distinct(self.cells)
        found = self._read_distinct(ids, spellings, read_code, True)
        return spread([key_of(code) if code else 0 for code in found], ids, np.uint32)

    def dates(self, *, required: bool = True) -> list[dt.date | None]:
        return [dt.date.fromordinal(day) if day else None for day in self.days(required=required).tolist()]

    def days(self, *, required: bool = True) -> NDArray[np.int32]:
        """Every date's ordinal: 0 where it is blank or bad."""
        ids, spellings = distinct(self.cells)
        try:
            order = dates.settle_order(spellings)
        except dates.Ambiguous as error:
            line = int(self.lines[(ids == spellings.index(error.spelling)).arg_max() or 0])
            raise Refused(Problem(f"{self.name}: {error}", line=line)) from None
        if order:
            self.findings.note(f"dates were read as {order}")
        found = self._read_distinct(ids, spellings, functools.partial(_ordinal, order), required)
        return spread([day or 0 for day in found], ids, np.int32)

    def numbers(
        self, read: Callable[[str], Decimal] = values.number, *, required: bool = False
    ) -> list[Decimal | None]:
        return self.with_points().read(read, required=required)

    def with_points(self) -> "Column":
        """The column with decimal points and nothing else in its numbers, as all its cells settle that."""
        cells = self.cells
        if self.separator != ";" and cells.str.contains(_PLAIN).all():
            return self
        cells = cells.str.normalize("NFKC").str.replace_all(
            r"^\s*(?:[¥\\]|JPY)\s*|\s*(?:円|JPY)?\s*$|^\s+", ""
        )
        cells = cells.str.replace_all("[ ']", "").zip_with(cells.str.contains(_SPACED), cells)
        cells = cells.str.replace(r"\s+%$", "%")
        either = cells.str.contains(_EITHER)
        clear = cells.filter(~either)
        grouped = clear.str.contains(_GROUPED)
        comma = ((clear.str.contains(_DECIMAL_COMMA) & ~grouped) | clear.str.contains(_DOTTED)).any()
        point = grouped.any() or clear.str.contains(r"^[+-]?[0-9]*\.[0-9]+%?$").any()
        # A comma-separated file with one odd comma has a typing error rather than another convention.
        if comma and not point and (self.separator != "," or not either.any()):
            self.findings.note("numbers were read with a decimal comma")
            ours = cells.str.contains(_DECIMAL_COMMA) | cells.str.contains(_DOTTED)
            return evolve(
                self, cells=cells.str.replace_all(r"\.", "").str.replace(",", ".").zip_with(ours, cells)
            )
        if self.separator == ";" and not point and either.any():
            row = either.arg_max() or 0
            cause = f"{cells[row]!r} may have decimals or thousands: save numbers as 1234.5"
            raise Refused(Problem(f"{self._name(row)}: {cause}", line=int(self.lines[row])))
        return evolve(
            self, cells=cells.str.replace_all(",", "").zip_with(cells.str.contains(_GROUPED), cells)
        )

    def units(self, places: int, most: int) -> NDArray[np.int64]:
        """Numbers from 0 to `most` as whole multiples of 10**-places: ABSENT where blank or bad."""
        units = _fixed_point(self.cells, places)
        odd = self._not_read(units, places, most)
        if len(odd) and len(absurd := self._absurd(odd, most)):
            return evolve(self, cells=self.cells.clone().scatter(absurd, None)).units(places, most)
        if len(odd) or self.separator == ";":
            rest = self.cells.gather(odd)
            if self.separator != ";" and rest.str.strip_chars().str.to_lowercase().is_in(BLANKS).all():
                return self._without_noise(units, places)
            column = self.with_points()
            units = _fixed_point(column.cells, places)
            odd = column._not_read(units, places, most)
            read = values.within(0, most)
            ids, spellings = distinct(column.cells.gather(odd))
            found = column._read_distinct(ids, spellings, read, False, odd)
            units[odd] = spread(
                [ABSENT if v is None else round(v.scaleb(places)) for v in found], ids, np.int64
            )
            return column._without_noise(units, places)
        return self._without_noise(units, places)

    def _absurd(self, odd: NDArray[np.intp], most: int) -> NDArray[np.intp]:
        """Rows past `most`, if they are few enough to be a vendor's slips rather than the wrong column."""
        past = (self.cells.gather(odd).cast(pl.Float64, strict=False) > most).fill_null(False)
        rows = odd[np.flatnonzero(past.to_numpy())]
        if not 0 < 100 * len(rows) <= self.cells.count():
            return rows[:0]
        first = int(rows[0])
        self.findings.note(
            f"skipped {counted(len(rows), 'figure')} above {most:,} yen, which cannot be real: "
            f"the first is {self._name(first)} on line {self.lines[first]}"
        )
        return rows

    def _not_read(self, units: NDArray[np.int64], places: int, most: int) -> NDArray[np.intp]:
        """The rows with something in them that did not come out as a number in range."""
        odd = np.flatnonzero(units.view(np.uint64) > most * 10**places)
        return odd[self.cells.gather(odd).is_not_null().to_numpy()] if len(odd) else odd

    def _without_noise(self, units: NDArray[np.int64], places: int) -> NDArray[np.int64]:
        """Long spellings come from binary floats.

        One of 32 bits, such as 1467.4000244140625 or 1467.400024, stands for its shortest spelling.
        Others are rounded to the decimals that are kept.
        """
        least = min(places + 1, 6)
        if all(cast(int, part.str.len_bytes().max() or 0) < least + 2 for part in self.cells.get_chunks()):
            return units
        rows = (self.cells.str.len_bytes() >= least + 2).arg_true()
        rows = rows.filter(self.cells.gather(rows).str.contains(rf"\.[0-9]{{{least}}}[0-9]*$"))
        if not len(rows):
            return units
        cells = self.cells.gather(rows)
        decimals, double = cells.str.extract(r"\.(.*)").str.len_bytes(), cells.cast(pl.Float64, strict=False)
        single = double.cast(pl.Float32)
        error, shortest = (single.cast(pl.Float64) - double).abs(), single.cast(pl.String)
        cut_short = (error * 10.0**decimals < 0.51) & shortest.str.contains(r"\.[0-9]{1,2}$")
        was_single = (((error < double * 1e-14) & (decimals > places)) | cut_short) & (double < 10**6)
        was_single = (was_single & (shortest.cast(pl.Float64) != double)).fill_null(False)
        if was_single.any() or cells.str.contains(rf"\.[0-9]{{{places}}}0*[1-9]").any():
            self.findings.note(f"{self.name}: rounded away floating-point noise")
            units[rows.filter(was_single).to_numpy()] = _fixed_point(shortest.filter(was_single), places)
        return units

    def _name(self, row: int) -> str:
        return (
            f"{self.name} of {self.titles[row * len(self.titles) // len(self.lines)]}"
            if self.titles
            else self.name
        )

    def _read_distinct(
        self,
        ids: pl.Series,
        spellings: list[str],
        read: Callable[[str], _T],
        required: bool,
        rows: NDArray[np.intp] | None = None,
    ) -> list[_T | None]:
        """The value of each spelling. `ids` are of `rows`, or of the whole column."""
        found: list[_T | None] = [None] * len(spellings)
        causes = {}
        for number, spelling in enumerate(spellings):
            text = spelling.strip()
            try:
                if text.lower() not in BLANKS:
                    found[number] = read(text)
                elif required:
                    raise ValueError("it is blank")
            except ValueError as error:
                causes[number] = str(error)
        if causes:
            bad = np.flatnonzero(np.isin(ids.to_numpy(), list(causes)))
            for place in bad[:PROBLEMS_PER_FILE].tolist():
                row = place if rows is None else int(rows[place])
                self.findings.refuse(f"{self._name(row)}: {causes[int(ids[place])]}", int(self.lines[row]))
            self.findings.unlisted_problems += len(bad[PROBLEMS_PER_FILE:])
        return found


def fraction(text: str) -> Decimal:
    """A number that may be written as a percentage."""
    spelt = unicodedata.normalize("NFKC", text)
    return values.number(spelt[:-1]).scaleb(-2) if spelt.endswith("%") else values.number(spelt)


@functools.lru_cache(maxsize=1 << 16)
def _ordinal(order: str | None, text: str) -> int:
    return dates.read_date(text, order).toordinal()


def _fixed_point(cells: pl.Series, places: int) -> NDArray[np.int64]:
    """Text to integers by way of polars' decimals, so that no float is involved."""
    units = np.empty(len(cells), np.int64)

    def convert(start: int) -> None:
        decimals = cells.slice(start, _BATCH).cast(pl.Decimal(18, places), strict=False)
        units[start : start + _BATCH] = decimals.to_physical().cast(pl.Int64).fill_null(ABSENT).to_numpy()

    if len(cells) <= _BATCH:
        convert(0)
    else:
        # polars casts on one core, but lets other threads run meanwhile.
        with ThreadPoolExecutor(pl.thread_pool_size()) as pool:
            list(pool.map(convert, range(0, len(cells), _BATCH)))
    return units
