"""Events as stored: a topic such as `split.v1`, a line of JSON and, for prices, packed vectors."""

import struct
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import msgspec

from ...domain.event_format import event_fields
from ...domain.events import EVENT_TYPES, Event, PricesRecorded
from ...domain.vectors import Vector, packed

Fields = dict[str, Any]

# For each topic that is no longer written: its fields -> the fields of the next version of its type.
UPCASTS: Mapping[str, Callable[[Fields], Fields]] = {}

VECTORS = ("closes", "quotes", "traded_value")
UNREADABLE = (ValueError, TypeError, LookupError, ArithmeticError, RecursionError, struct.error)


class UnknownTopicError(Exception):
    """This version of kijun has neither a class nor an upcast for a topic."""


def topic_of(kind: type[Event]) -> str:
    return f"{kind.TYPE}.v{kind.VERSION}"


class Decoders(dict[str, tuple[Callable[[bytes], Event], bytes]]):
    """By topic, the function from an event's JSON to today's class, and what to put for its opening brace.

    That opening spells out the optional fields as null, for the stored ones to override: msgspec takes a
    third longer over an attrs class when it has to fill them in. Each pair is built when first needed.
    """

    def __missing__(self, topic: str) -> tuple[Callable[[bytes], Event], bytes]:
        name, _, version = str(topic).rpartition(".v")
        kind = EVENT_TYPES.get(name)
        if kind is not None and topic == topic_of(kind):
            nulls = "".join(f'"{field.name}":null,' for field in attrs.fields(kind) if field.default is None)
            self[topic] = msgspec.json.Decoder(kind).decode, b"{" + nulls.encode()
        elif topic in UPCASTS:
            upcast, decode = UPCASTS[topic], self[f"{name}.v{int(version) + 1}"][0]
            self[topic] = lambda line: decode(msgspec.json.encode(upcast(msgspec.json.decode(line)))), b"{"
        else:
            raise UnknownTopicError(str(topic)[:60])
        return self[topic]

    def bare(self, topic: str, line: bytes) -> Event:
        """An event without any vectors."""
        decode, opening = self[topic]
        return decode(line.replace(b"{", opening, 1))

    def whole(self, topic: str, line: bytes, vectors: bytes) -> Event:
        """An event with its vectors, if it has any."""
        decode, opening = self[topic]
        event = decode(line.replace(b"{", opening, 1))
        if type(event) is PricesRecorded:
            found: Fields = unpack_vectors(vectors)
            return attrs.evolve(event, **found)
        return event


def encode_event(event: Event) -> bytes:
    """The stored form of an event: its fields as in an event file, less the type, which is the topic."""
    if not isinstance(event, PricesRecorded):
        return join_event(event_fields(event), None)
    vectors = {name: packed(given) for name in VECTORS if (given := getattr(event, name)) is not None}
    return join_event(event_fields(event, without=VECTORS), vectors)


def join_event(fields: Fields, vectors: Mapping[str, Vector] | None) -> bytes:
    """Fields, which lose their `type`, and after an empty line each vector behind a byte for its presence."""
    del fields["type"]
    line = msgspec.json.encode(fields)
    if vectors is None:
        return line
    parts = [b"\1" + vectors[name].pack() if name in vectors else b"\0" for name in VECTORS]
    return b"".join([line, b"\n\n", *parts])


def unpack_vectors(data: bytes) -> dict[str, Vector]:
    found, offset = {}, 0
    for name in VECTORS:
        offset += 1
        if data[offset - 1]:
            found[name], offset = Vector.unpack(data, offset)
    return found
