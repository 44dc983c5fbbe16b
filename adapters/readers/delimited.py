"""Splitting delimited text into cells: by polars where rows are regular, else one row at a time."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl
from attrs import define, field
from numpy.typing import NDArray

from ...domain.errors import Problem, Refused, counted
from . import limits
from .findings import Findings
from .header import Header, folded
from .spellings import numbered, numbering
from .text import count

_SEPARATORS = (",", "\t", ";", "|")
_TITLE_ROWS = 30
_TOTALS = ("total", "totals", "sum", "合計", "総計", "計")
_DATA = re.compile(r"[\d\s./:-]*\d[\d\s./:A-Z-]*")
_LONG_ROW = f"the row is longer than the limit of {limits.size(limits.ROW_BYTES)}"

# Whole lines, their number, and their cells if they are regular.
_Piece = tuple[bytes, int, pl.DataFrame | None]


def find_header(start: bytes, name: str, accepts: Callable[[Header], bool]) -> tuple[Header, str] | None:
    """The first row that is accepted as a header, and its separator."""
    lines = [line.decode() for line in itertools.islice(io.BytesIO(start), 4 * _TITLE_ROWS)]
    for number, line in enumerate(lines, 1):
        if len(line) > limits.ROW_BYTES:
            raise Refused(Problem(_LONG_ROW, line=number))
    filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip(' \t,;|\n"')]
    for row, (number, line) in enumerate(filled[:_TITLE_ROWS]):
        for separator in sorted(filter(line.count, _SEPARATORS), key=line.count, reverse=True):
            if line.count(separator) >= limits.COLUMNS:
                raise Refused(
                    Problem(f"it has more than the limit of {limits.COLUMNS:,} columns", line=number)
                )
            rows = [_cells(text, separator) for _, text in filled[: row + 4]]
            if accepts(header := Header(rows[row], number, rows[:row], rows[row + 1 :], name)):
                return header, separator
    return None


def _cells(line: str, separator: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return []


@define
class Body:
    """The rows under a header. Empty rows, repeated headers, notes and totals are left out."""

    header: Header
    separator: str
    findings: Findings
    # Rows typed by hand may stop at their last filled cell. Elsewhere that is a file cut short.
    allows_short_rows: bool = False
    _skipped: list[int] = field(factory=list)

    def read(
        self, pieces: Iterator[bytes], keep: Sequence[int], repeating: Collection[int] = ()
    ) -> tuple[pl.DataFrame, NDArray[np.int32]]:
        """These columns as text, named by position, and each row's line. `repeating` ones are numbered."""
        names = [str(position) for position in keep]
        kinds = {str(position): numbering() for position in repeating}
        frames = [pl.DataFrame(schema={name: kinds.get(name, pl.String()) for name in names})]
        lines = [np.zeros(0, np.int32)]
        line = self.header.line + 1
        for piece, rows, regular in _ahead(self._split(pieces)):
            if regular is None:
                frame, numbers = self._row_by_row(piece, line)
            else:
                frame, numbers = regular, np.arange(line, line + rows, dtype=np.int32)
            frame, numbers = self._data_rows(frame, numbers)
            frames.append(
                pl.DataFrame({n: numbered(frame[n], kinds[n]) if n in kinds else frame[n] for n in names})
            )
            lines.append(numbers)
            line += rows
        if self._skipped:
            skipped = counted(len(self._skipped), "row")
            self.findings.note(f"skipped {skipped} of notes or totals, from line {min(self._skipped)}")
        return pl.concat(frames, rechunk=False), np.concatenate(lines)

    @property
    def _schema(self) -> dict[str, type[pl.String]]:
        return {str(position): pl.String for position in range(len(self.header.cells))}

    def _split(self, pieces: Iterator[bytes]) -> Iterator[_Piece]:
        for piece in _outside_quotes(_after(pieces, self.header.line)):
            rows = count(piece, b"\n")
            yield piece, rows, self._regular(piece, rows)

    def _regular(self, piece: bytes, rows: int) -> pl.DataFrame | None:
        """The piece's cells, if every line is a row with as many as the header."""
        spare = count(piece, self.separator.encode()) - rows * (len(self.header.cells) - 1)
        quoted = b'"' in piece
        if spare < 0 or (spare and not quoted) or (quoted and f'{self.separator} "'.encode() in piece):
            return None
        if len(piece) > limits.ROW_BYTES and not _rows_are_short(piece):
            return None
        try:
            frame = pl.read_csv(piece, has_header=False, separator=self.separator, schema=self._schema)
        except pl.exceptions.PolarsError:
            return None
        return frame if len(frame) == rows and not (spare and frame[:, -1].has_nulls()) else None

    def _row_by_row(self, piece: bytes, first: int) -> tuple[pl.DataFrame, NDArray[np.int32]]:
        width = len(self.header.cells)
        named = max(position for position, cell in enumerate(self.header.cells) if cell) + 1
        least = 2 if self.allows_short_rows and width <= 100 else named
        rows, lines = [], []
        for line, cells in _rows(piece, self.separator, first):
            if not any(cell.strip() for cell in cells):
                continue
            if _is_note(cells):
                self._skipped.append(line)
            elif len(cells) < least or any(cell.strip() for cell in cells[width:]):
                cause = "it may be cut short" if len(cells) < least else "a separator in a cell needs quotes"
                self.findings.refuse(f"the row has {len(cells)} cells and the header {width}: {cause}", line)
            else:
                rows.append([cell or None for cell in cells[:width]] + [None] * (width - len(cells)))
                lines.append(line)
        return pl.DataFrame(rows, schema=self._schema, orient="row"), np.array(lines, np.int32)

    def _data_rows(
        self, frame: pl.DataFrame, lines: NDArray[np.int32]
    ) -> tuple[pl.DataFrame, NDArray[np.int32]]:
        """A row of data nearly always begins with a digit, so only the others are looked at."""
        first = frame.to_series()
        if frame.is_empty() or (not first.has_nulls() and str(first.min()) >= "0" and str(first.max()) < ":"):
            return frame, lines
        suspects = ((first < "0") | (first >= ":")).fill_null(True).arg_true()
        dropped = []
        for row, found in zip(suspects, frame[suspects].iter_rows(), strict=True):
            cells = [cell.strip() if cell else "" for cell in found]
            if not any(cells) or all(folded(a) == b for a, b in zip(cells, self.header.names, strict=True)):
                dropped.append(row)
            elif _is_note(cells):
                dropped.append(row)
                self._skipped.append(int(lines[row]))
        if not dropped:
            return frame, lines
        keep = np.ones(len(frame), np.bool_)
        keep[dropped] = False
        return frame.filter(keep), lines[keep]


def _is_note(cells: Sequence[str]) -> bool:
    first = cells[0].strip()
    if first.startswith(("# ", "※")) or folded(first) in _TOTALS:
        return True
    if any(cell.strip() for cell in cells[1:]):
        return False
    # A lone code or date is a row that has lost its other cells, and so is a row with another separator.
    return not _DATA.fullmatch(re.split(r"[,;|\t]", first)[0])


def _rows_are_short(piece: bytes) -> bool:
    """Whether every stretch of half the limit has a line end."""
    step = limits.ROW_BYTES // 2
    return all(piece.find(b"\n", start, start + step) >= 0 for start in range(0, len(piece), step))


def _rows(piece: bytes, separator: str, first: int) -> Iterator[tuple[int, list[str]]]:
    def lines() -> Iterator[str]:
        for number, line in enumerate(io.BytesIO(piece), first):
            if len(line) > limits.ROW_BYTES:
                raise Refused(Problem(_LONG_ROW, line=number))
            yield line.decode()
        yield "\0"

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    line = first
    try:
        for cells in reader:
            if cells == ["\0"]:
                return
            if cells and cells[-1].endswith("\0"):
                raise csv.Error
            yield line, cells
            line = first + reader.line_num
    except csv.Error:
        raise Refused(Problem("a quote is never closed, or a cell is far too long", line=line)) from None


def _ahead(pieces: Iterator[_Piece]) -> Iterator[_Piece]:
    """From a long file's third piece on, another thread splits the next while the caller takes the last."""
    yield from itertools.islice(pieces, 2)
    if (piece := next(pieces, None)) is None:
        return
    with ThreadPoolExecutor(1) as pool:
        while piece is not None:
            coming = pool.submit(next, pieces, None)
            yield piece
            piece = coming.result()


def _after(pieces: Iterator[bytes], lines: int) -> Iterator[bytes]:
    first = io.BytesIO(next(pieces))
    for _ in range(lines):
        first.readline()
    return filter(None, itertools.chain([first.read()], pieces))


def _outside_quotes(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Pieces that do not end inside a quoted cell of several lines."""
    for piece in pieces:
        yield piece + next(pieces, b"") if b'"' in piece and count(piece, b'"') % 2 else piece
