"""JSON and JSON Lines: events, a whole-book export, or records that make a table."""

import csv
import io
import itertools
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NoReturn

import msgspec
import numpy as np

from ...domain.errors import Problem, Refused
from . import limits
from .files import File, whole
from .findings import Findings

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_BETWEEN = re.compile(r"\s*")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise ValueError(f"the key {key[:40]!r} is given twice")
            seen.add(key)
    return fields


def _not_finite(word: str) -> NoReturn:
    raise ValueError(f"{word} is not a number")


# A number with a fraction stays as it was spelt, for `values.number` to read exactly.
_DECODER = json.JSONDecoder(object_pairs_hook=_object, parse_float=str, parse_constant=_not_finite)
_QUICK = msgspec.json.Decoder(float_hook=str)


def check_nesting(text: str) -> None:
    """Raises ValueError."""
    if text.count("{") + text.count("[") > limits.NESTING:
        brackets = np.frombuffer(_STRING.sub("", text).encode().translate(None, _NOT_BRACKETS), np.uint8)
        steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
        if steps.cumsum(dtype=np.int32).max(initial=0) > limits.NESTING:
            raise ValueError(f"it is nested deeper than the limit of {limits.NESTING} levels")


def parse(text: str) -> Any:
    """One JSON value. Raises ValueError."""
    if len(text) < 1000 and text.count("[") < 3:
        try:
            # With one colon for each key, none is given twice and no object is nested.
            if type(fields := _QUICK.decode(text)) is dict and len(fields) == text.count(":"):
                return fields
        except (ValueError, msgspec.MsgspecError):
            pass
    check_nesting(text)
    return _DECODER.decode(text)


def cause_of(error: ValueError) -> str:
    if isinstance(error, json.JSONDecodeError):
        return f"it is not valid JSON: {error.msg.removesuffix(' at').lower()} at column {error.colno}"
    return "a number has too many digits" if "integer string conversion" in str(error) else str(error)


def read(file: File, findings: Findings) -> File | None:
    """Put a file's events in the findings or, if it holds other records, give them as a CSV file."""
    items = _items(file, findings)
    line, first = next(items, (0, None))
    if isinstance(first, dict) and "kijun_export" in first:
        findings.format, findings.export = "kijun export", Path(findings.source.name)
        return None
    findings.format = "events"
    if not line:
        findings.note("it has no events")
        return None
    items = itertools.chain([(line, first)], items)
    if _are_records(first):
        return _as_table(items, findings)
    for line, item in items:
        for fields in item if isinstance(item, list) else [item]:
            if not isinstance(fields, dict):
                findings.refuse('an event is an object such as {"type": "split", ...}', line)
            elif draft := findings.draft(line, fields):
                findings.drafts.append(draft)
    return None


def _are_records(first: object) -> bool:
    if not isinstance(first, dict) or "type" in first:
        return False
    # What has an event's own lower-case fields is an event that lacks its type, unless it is a close.
    return "date" not in first or "close" in first


def _items(file: File, findings: Findings) -> Iterator[tuple[int, Any]]:
    """Each top-level value, or each element of a top-level array, with its line."""
    lines = (
        (number, line)
        for number, line in enumerate(_lines(file, findings), 1)
        if (start := line.lstrip()) and not start.startswith(("#", "//"))
    )
    head = list(itertools.islice(lines, 2))
    if head and not _is_line_by_line([line.strip() for _, line in head]):
        text = whole(file.lines(findings), "a JSON document").decode()
        comments = head[0][0] - 1
        yield from _document("\n" * comments + text.split("\n", comments)[-1])
        return
    for number, line in itertools.chain(head, lines):
        try:
            yield number, parse(line)
        except ValueError as error:
            findings.refuse(cause_of(error), number)


def _lines(file: File, findings: Findings) -> Iterator[str]:
    for piece in file.lines(findings):
        yield from piece.decode().split("\n")[:-1]


def _is_line_by_line(head: list[str]) -> bool:
    if head[0].startswith("["):
        return False
    # A broken first line is still JSON Lines if the second is an object of its own.
    return head[0].endswith("}") or (
        head[-1].startswith("{") and head[-1].endswith("}") and "[" not in head[0]
    )


def _document(text: str) -> Iterator[tuple[int, Any]]:
    def skip(position: int) -> int:
        return match.end() if (match := _BETWEEN.match(text, position)) else position

    position, counted, line = skip(0), 0, 1
    try:
        check_nesting(text)
        if in_array := text.startswith("[", position):
            position = skip(position + 1)
        while position < len(text) and not (in_array and text[position] == "]"):
            line, counted = line + text.count("\n", counted, position), position
            item, position = _DECODER.raw_decode(text, position)
            yield line, item
            position = skip(position)
            if in_array and text.startswith(",", position):
                position = skip(position + 1)
        if in_array and text[position:].strip() != "]":
            cause = "more follows the array" if position < len(text) else "the array is not closed"
            raise json.JSONDecodeError(cause, text, position)
    except ValueError as error:
        raise Refused(Problem(cause_of(error), line=getattr(error, "lineno", line))) from None


def _as_table(items: Iterator[tuple[int, Any]], findings: Findings) -> File | None:
    records = [record for line, item in items for record in _records(item, line, findings)]
    if records and "type" in records[0]:
        for record in records:
            if draft := findings.draft(None, record):
                findings.drafts.append(draft)
        return None
    if not records:
        findings.format = "an empty reply"
        findings.note("it has no rows")
        return None
    names = list(dict.fromkeys(name for record in records for name in record))
    if len(names) > 10 * max(50, min(map(len, records))):
        raise Refused("its records do not share their fields, so they make no table")
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow(map(_cell, names))
    writer.writerows([_cell(record.get(name)) for name in names] for record in records)
    findings.from_records = True
    return File.of(table.getvalue().encode(errors="replace"))


def _records(item: object, line: int, findings: Findings) -> list[dict[str, Any]]:
    """A record, or those of a reply such as {"data": [...], "pagination_key": ...}."""
    if isinstance(item, dict):
        arrays = [value for value in item.values() if isinstance(value, list)]
        if list(item) == ["message"]:
            raise Refused(f"it is an error reply, not data: {str(item['message'])[:120]!r}")
        findings.partial = bool(item.get("pagination_key"))
        if not arrays:
            return [item]
        if len(arrays) == 1 and all(isinstance(record, dict) for record in arrays[0]):
            if findings.partial:
                findings.note("a reply has a pagination_key: make sure that the next page is imported too")
            return arrays[0]
    raise Refused(Problem("it is neither an event, which has a type, nor a list of records", line=line))


def _cell(value: object) -> str:
    return "" if value is None else str(value).replace("\n", " ").replace("\r", " ")
