"""A spreadsheet of events: a row for each, and a column for each field that any of them has."""

import re
from typing import Any

from ....domain.calendar import Calendar
from ....domain.errors import Problem, Refused, nearest
from ....domain.event_format import DATE_FIELDS, FIELD_NAMES, MAP_FIELDS, NUMBER_FIELDS, TABLE_FIELDS
from ....domain.events import EVENT_TYPES
from .. import json_files
from ..columns import Column, fraction
from ..header import CLOSE, Header, folded
from ..table import Table

_TYPE = ("type", "event", "eventtype")
_FIELDS = {folded(name): name for name in FIELD_NAMES}
_TYPES = {folded(name) for name in EVENT_TYPES}
_REMARKS = ("note", "notes", "comment", "comments", "memo", "remarks", "備考", "メモ")
_PAIR = re.compile(r"\s*([^\s:=,;]+)\s*[:=]\s*([^\s:=,;]+)\s*[,;]?")


def recognises(header: Header) -> bool:
    if not header.has(*_TYPE) or not header.has("date"):
        return False
    # A table of closes may have a column called type too.
    return not header.has(*CLOSE) or any(folded(cell) in _TYPES for row in header.below for cell in row)


def read(table: Table, calendar: Calendar) -> None:
    header, findings = table.header, table.findings
    findings.format = "events, one a row"
    table.body.allows_short_rows = True
    kinds = header.find(*_TYPE)
    columns: dict[str, list[Any]] = {"type": table.at(kinds).read(str)}
    for position, name in enumerate(header.names):
        if name in _FIELDS:
            columns[_FIELDS[name]] = _cells(table.column(name), _FIELDS[name])
        elif name in _REMARKS:
            findings.note(f"skipped the column {header.cells[position]!r}")
        # A first column without a name is pandas' row numbers.
        elif position != kinds and (name or position) and any(table.at(position).texts()):
            title = header.cells[position][:40] or f"column {position + 1}"
            cause = f"no event has a field {title!r}{nearest(title.lower(), FIELD_NAMES)}"
            raise Refused(Problem(cause, line=header.line))
    wrong = {problem.line for problem in findings.problems}
    for line, *cells in zip(table.lines.tolist(), *columns.values(), strict=True):
        # A cell that was refused would otherwise be reported again, as missing.
        if line not in wrong and (draft := findings.draft(line, dict(zip(columns, cells, strict=True)))):
            findings.drafts.append(draft)


def _cells(column: Column, field: str) -> list[Any]:
    if field in DATE_FIELDS:
        return column.dates(required=False)
    if field in NUMBER_FIELDS:
        return column.numbers(fraction)
    if field in MAP_FIELDS:
        return column.read(_map)
    if field in TABLE_FIELDS:
        return column.read(lambda text: json_files.parse(text) if text.startswith("{") else text)
    return column.read(_list if field in ("add", "remove", "members") else str)


def _list(text: str) -> str:
    return re.sub(r"""[][;、"']""", " ", text)


def _map(text: str) -> Any:
    if text.startswith("{"):
        return json_files.parse(text)
    pairs: dict[str, str] = {}
    position = 0
    while match := _PAIR.match(text, position):
        if pairs.setdefault(match[1], match[2]) != match[2]:
            raise ValueError(f"{match[1][:20]} is given twice")
        position = match.end()
    if position < len(text):
        raise ValueError(f"{text[position:][:40]!r} is not a code and its value, such as 7203=2500")
    return pairs
