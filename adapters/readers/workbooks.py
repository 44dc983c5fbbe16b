"""Excel workbooks, xls and xlsx."""

import io
import re
import zipfile
from collections.abc import Iterator

import fastexcel

from ...domain.errors import Refused
from . import limits
from .files import File, whole
from .findings import damaged
from .frame_text import as_csv

_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)["']""")
_STRING_COUNT = re.compile(rb"""uniqueCount\s*=\s*["'](\d+)""")


def sheets(file: File) -> Iterator[tuple[str, File]]:
    """Each visible sheet that is not empty, as CSV with a line for each row."""
    data = whole(file.blocks(), "a workbook")
    with damaged("Excel workbook"):
        if data.startswith(b"PK"):
            _check_size(data, file.size)
        workbook = fastexcel.read_excel(data)
        found = []
        for name in workbook.sheet_names:
            sheet = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            if sheet.visible == "visible" and sheet.height:
                frame = sheet.to_polars()
                # One shared string can fill any number of cells.
                limits.check_unpacked(
                    sum(int(cells.str.len_bytes().cast(int).sum()) for cells in frame), file.size
                )
                found.append((name, File.of(as_csv(frame, header=False))))
    yield from found


def _check_size(data: bytes, stored: int) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if not any(part.filename.lower().endswith("workbook.xml") for part in parts):
            raise Refused("it is a zip archive, not an xlsx workbook: unpack it and import the files")
        limits.check_unpacked(sum(part.file_size for part in parts), stored, limits.DOCUMENT_BYTES)
        for part in parts:
            # zipfile stops at the size that a part declares, and fails its checksum if that was false.
            with archive.open(part) as stream:
                _check_extent(iter(lambda: stream.read(limits.MIB), b""), part.file_size)


def _check_extent(blocks: Iterator[bytes], size: int) -> None:
    """A sheet is held as a full rectangle, however few of its cells are filled."""
    rows, columns, tail = 0, 1, b""
    for block in blocks:
        cells = _CELL.findall(tail + block)
        rows = max([rows, *(int(row[:12]) for _, row in cells)])
        columns = max([columns, *map(_column_number, {letters[:8] for letters, _ in cells})])
        if rows * columns > min(limits.SHEET_CELLS, max(size, 1_000_000) * 4):
            raise Refused(
                f"a sheet spans {rows:,} rows and {columns:,} columns, past the limit for its size: "
                "clear the stray cells, or save it as CSV"
            )
        if any(int(number[:12]) > size for number in _STRING_COUNT.findall(tail + block)):
            raise Refused("the workbook is damaged: it declares more text than it holds")
        tail = block[-64:]


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper())))
