"""Tables as CSV and JSON, for the command line and HTTP alike: every digit, and never an exponent."""

import csv
import datetime as dt
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

# Without this mark at its start, Excel reads a UTF-8 file in the system's own encoding.
BOM = "\ufeff"

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")


def csv_lines(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    """A header, then a line a row. Text that a spreadsheet would take for a formula gets a leading `'`."""
    # The writer quotes a cell that holds any character of its line ending.
    writer = csv.writer(_Line(), lineterminator="\r\n")
    yield writer.writerow(map(_csv_cell, columns))
    for row in rows:
        yield writer.writerow(map(_csv_cell, row))


def json_lines(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    """An array of objects, one a line."""
    before = "[\n"
    for row in rows:
        yield before + json_text(dict(zip(columns, row, strict=True)))
        before = ",\n"
    yield "[]\n" if before == "[\n" else "\n]\n"


def json_text(value: object) -> str:
    """Any answer as JSON. Decimals are strings, since most readers would make floats of numbers."""
    return _JSON.encode(value)


def text(value: object) -> str:
    """A cell in full."""
    if value is None:
        return ""
    if isinstance(value, Decimal):
        return format(value if value else value.copy_abs(), "f")
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, dt.date):
        return value.isoformat()
    if isinstance(value, tuple | list):
        return " ".join(map(text, value))
    return str(value)


def _csv_cell(value: object) -> str:
    cell = text(value)
    return f"'{cell}" if not isinstance(value, Decimal | int | float) and _FORMULA.match(cell) else cell


def _json_value(value: object) -> object:
    return dict(value) if isinstance(value, Mapping) else text(value)


class _Line:
    """A file that hands back what the CSV writer writes, ending in a line feed."""

    def write(self, line: str) -> str:
        return line[:-2] + "\n"


_JSON = json.JSONEncoder(ensure_ascii=False, default=_json_value)
