"""A whole journal as JSON Lines, from which the very same bytes and hashes are rebuilt."""

import codecs
import functools
import gzip
import io
import re
import struct
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import msgspec
import numpy as np
from eventsourcing.persistence import StoredEvent

from ...domain.codes import key_of
from ...domain.errors import Problem, Refused, StoreError
from ...domain.events import PricesRecorded
from ...domain.numbers import PRICE_PLACES
from ...domain.vectors import Vector
from .application import STREAM
from .chain import FORMAT, GENESIS, HASH_BYTES, Chain, Provenance, Row, split
from .failures import damaged, newer
from .pages import decoding
from .topics import UNREADABLE, VECTORS, UnknownTopicError, join_event, unpack_vectors

MAX_LINE = 64 * 2**20
MAX_DEPTH = 32
_SPOOLED_IN_MEMORY = 16 * 2**20
_SIZES = struct.Struct("<II")
_PRICE = re.compile(rf"[0-9]{{1,19}}(\.[0-9]{{1,{PRICE_PLACES}}})?")


class _Header(msgspec.Struct):
    kijun_export: int
    entries: int
    head: str


def write(rows: Iterable[Row], entries: int, head: str, chain: Chain) -> Iterator[str]:
    """The header, then a line for each entry. Events are given as stored, never upcast."""
    yield msgspec.json.encode(_Header(FORMAT, entries, head)).decode()
    for position, topic, state in rows:
        with decoding(position):
            if damage := chain.follow(position, topic, state):
                raise damaged(damage.position, damage.cause)
        digest, provenance, line, vectors = split(state)
        name, _, version = topic.rpartition(".v")
        event = {"type": name, **msgspec.json.decode(line)}
        if vectors:
            event |= {field: _spelt(vector) for field, vector in unpack_vectors(vectors).items()}
        fields = {"position": position, **msgspec.json.decode(provenance), "hash": digest.decode()}
        yield msgspec.json.encode({**fields, "version": int(version), "event": event}).decode()


def _spelt(vector: Vector) -> dict[str, str]:
    """What `event_fields` gives, without a Decimal for each of ten million prices."""
    places, texts = vector.places, map(str, vector.units.tolist())
    if not places:
        return dict(zip(vector, texts, strict=True))
    padded = (text.zfill(places + 1) for text in texts)
    plain = (f"{text[:-places]}.{text[-places:]}".rstrip("0").rstrip(".") for text in padded)
    return dict(zip(vector, plain, strict=True))


def _vector(given: object) -> Vector:
    spelt = msgspec.convert(given, dict[str, str])
    if not all(map(_PRICE.fullmatch, spelt.values())):
        raise ValueError("a price is not a plain decimal")
    parts = [text.partition(".") for text in spelt.values()]
    places = max((len(part[2]) for part in parts), default=0)
    units = np.array([int(whole + decimals.ljust(places, "0")) for whole, _, decimals in parts], np.int64)
    codes = np.array(list(map(_key, spelt)), np.uint32)
    order = codes.argsort()
    return Vector(codes[order], units[order], places)


@functools.lru_cache(maxsize=1 << 16)
def _key(code: str) -> int:
    if not (len(code) <= 6 and code.isascii() and code.isalnum() and code == code.upper()):
        raise ValueError(f"{code[:40]!r} is not an issue code")
    return key_of(code)


class Export:
    """An export that has been checked to its end. Its rows wait in a temporary file."""

    def __init__(self, spool: IO[bytes]) -> None:
        self.entries = 0
        self._spool = spool

    def add(self, topic: str, state: bytes) -> None:
        name = topic.encode()
        self._spool.write(_SIZES.pack(len(name), len(state)) + name + state)
        self.entries += 1

    def after(self, position: int) -> Iterator[StoredEvent]:
        self._spool.seek(0)
        for current in range(1, self.entries + 1):
            topic, state = map(self._spool.read, _SIZES.unpack(self._spool.read(_SIZES.size)))
            if current > position:
                yield StoredEvent(STREAM, current, topic.decode(), state)

    def hash_at(self, position: int) -> str:
        return next(self.after(position - 1)).state[:HASH_BYTES].decode() if position else GENESIS


@contextmanager
def read(path: Path, chain: Chain) -> Iterator[Export]:
    """Check a whole export before any of it is stored. Refuses at the first line that breaks the chain."""
    with tempfile.SpooledTemporaryFile(_SPOOLED_IN_MEMORY) as spool:
        export = Export(spool)
        try:
            _check(path, chain, export)
        except OSError as error:
            raise StoreError(f"{path} cannot be checked in the temporary folder: {error.strerror}") from None
        yield export


def _check(path: Path, chain: Chain, export: Export) -> None:
    header, number = None, None
    try:
        for number, line in _lines(path):  # noqa: B007 (the handlers name the line)
            if header is None:
                header = _read_header(line)
                continue
            if chain.position == header.entries:
                raise ValueError(f"the export goes on past the {header.entries} entries of its first line")
            row = _read_entry(_parsed(line), chain)
            if damage := chain.follow(*row):
                raise ValueError(f"entry {damage.position}: {damage.cause}")
            export.add(*row[1:])
        if header is None:
            raise ValueError("the file is empty")
        if chain.position != header.entries or chain.end():
            raise ValueError(f"the export is cut short after {chain.position} of {header.entries} entries")
        if chain.hash.decode() != header.head:
            raise ValueError("the last entry's hash is not the head that the first line gives")
    except UnknownTopicError as error:
        cause = str(newer(f"the entry is of the unknown type {error.args[0]!r}"))
        raise Refused(Problem(cause, str(path), number)) from None
    except UNREADABLE as error:
        raise Refused(Problem(str(error)[:300], str(path), number)) from None


def _read_header(line: bytes) -> _Header:
    fields = _parsed(line)
    version = fields.get("kijun_export")
    if not isinstance(version, int):
        raise ValueError("this is not a kijun export: its first line has no kijun_export")
    if version > FORMAT:
        raise ValueError(str(newer(f"this is an export of format {version}")))
    return msgspec.convert(fields, _Header)


def _read_entry(fields: dict[str, Any], chain: Chain) -> Row:
    """The row that a line stands for, under the hash that the line claims for it."""
    for name, kind in {"position": int, "hash": str, "version": int, "event": dict}.items():
        if not isinstance(fields.get(name), kind):
            raise ValueError(f"the entry has no {name}")
    position, claimed, version, event = map(fields.pop, ("position", "hash", "version", "event"))
    if position <= chain.position:
        raise ValueError(f"entry {position} is out of place, after entry {chain.position}")
    if not isinstance(event.get("type"), str):
        raise ValueError("the event has no type")
    topic, vectors = f"{event['type']}.v{version}", None
    if event["type"] == PricesRecorded.TYPE:
        vectors = {name: _vector(event.pop(name)) for name in VECTORS if name in event}
    provenance = msgspec.json.encode(msgspec.convert(fields, Provenance))
    return position, topic, b"\n".join([claimed.encode(), provenance, join_event(event, vectors)])


def _parsed(line: bytes) -> dict[str, Any]:
    if line.count(b"{") + line.count(b"[") > MAX_DEPTH:
        bare = re.sub(rb'"(?:[^"\\]++|\\.)*+"?', b"", line)
        marks = np.frombuffer(bare.translate(None, bytes(set(range(256)) - set(b"[]{}"))), np.uint8)
        if len(marks) and np.where(np.isin(marks, list(b"[{")), 1, -1).cumsum().max() > MAX_DEPTH:
            raise ValueError(f"the line is nested more than {MAX_DEPTH} deep")
    try:
        return msgspec.json.decode(line, type=dict[str, Any])
    except msgspec.DecodeError as error:
        raise ValueError(f"the line is not a whole JSON object: {error}") from None


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    with path.open("rb") as file:
        yield gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file


def _lines(path: Path) -> Iterator[tuple[int, bytes]]:
    """The lines that are not blank, in UTF-8. Windows PowerShell's `>` saves UTF-16."""
    number = 0
    try:
        with _opened(path) as file:
            wide = file.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
            with io.TextIOWrapper(file, "utf-16" if wide else "utf-8-sig", "surrogateescape") as text:
                while line := text.readline(MAX_LINE + 1):
                    number += 1
                    if len(line) > MAX_LINE:
                        raise Refused(
                            Problem(f"a line is limited to {MAX_LINE:,} characters", str(path), number)
                        )
                    if not line.isspace():
                        yield number, line.encode(errors="surrogateescape")
    except (OSError, EOFError, zlib.error, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise Refused(Problem(f"the file cannot be read: {cause}", str(path), number or None)) from None
