"""Parquet files."""

import io
from typing import Any

import polars as pl

from ...domain.errors import Refused
from . import limits
from .files import File, whole
from .findings import damaged
from .frame_text import as_csv


def as_text(file: File) -> File:
    data = whole(file.blocks(), "a Parquet file")
    with damaged("Parquet file"):
        _check_size(data, file.size)
        frame = pl.read_parquet(io.BytesIO(data))
        # One entry of a dictionary can fill any number of cells.
        coded = pl.selectors.categorical() | pl.selectors.enum()
        lengths = frame.select(pl.selectors.string().str.len_bytes(), coded.as_expr().cat.len_bytes())
        limits.check_unpacked(sum(int(cells.cast(int).sum()) for cells in lengths), file.size)
        return File.of(as_csv(frame))


def _check_size(data: bytes, stored: int) -> None:
    """Hold the sizes in the footer to the limits, before anything is unpacked. polars does not give them."""
    if not data.endswith(b"PAR1"):
        raise Refused("the Parquet file is cut short")
    footer = io.BytesIO(data[-8 - int.from_bytes(data[-8:-4], "little") : -8])
    # By field number: the file's row groups (4), a group's columns (1), a column's metadata (3).
    columns = [column[3] for group in _struct(footer, 0).get(4, []) for column in group[1]]
    # Then its count of values (5), each at least 8 bytes in memory, and its unpacked size (6).
    limits.check_unpacked(sum(max(8 * column[5], column[6]) for column in columns), stored)


def _struct(stream: io.BytesIO, depth: int) -> dict[int, Any]:
    """A structure in Thrift's compact encoding, by field number."""
    fields: dict[int, Any] = {}
    number = 0
    while tag := stream.read(1)[0]:
        number = number + (tag >> 4) if tag >> 4 else _varint(stream) >> 1
        fields[number] = None if tag & 15 in (1, 2) else _value(stream, tag & 15, depth + 1)
    return fields


def _value(stream: io.BytesIO, kind: int, depth: int) -> Any:
    if depth > limits.NESTING:
        raise ValueError("its footer is nested too deeply")
    match kind:
        case 1 | 2 | 3:
            return stream.read(1)[0]
        case 4 | 5 | 6:
            return _varint(stream) >> 1
        case 8:
            return stream.read(_varint(stream))
        case 9 | 10:
            tag = stream.read(1)[0]
            length = _varint(stream) if tag >> 4 == 15 else tag >> 4
            return [_value(stream, tag & 15, depth + 1) for _ in range(length)]
        case 12:
            return _struct(stream, depth)
    raise ValueError("its footer is damaged")


def _varint(stream: io.BytesIO) -> int:
    number = 0
    for shift in range(0, 70, 7):
        byte = stream.read(1)[0]
        number |= (byte & 127) << shift
        if byte < 128:
            return number
    raise ValueError("its footer is damaged")
