"""JSON Schemas for what `documents.document` makes of the Book's answers, read from their annotations."""

import datetime as dt
import typing
from collections.abc import Mapping
from decimal import Decimal
from types import NoneType, UnionType
from typing import Any

from ...domain.events import EVENT_TYPES, Event
from ...projections.table import Table

Schema = dict[str, Any]

_PLAIN: dict[object, Schema] = {
    str: {"type": "string"},
    int: {"type": "integer"},
    bool: {"type": "boolean"},
    NoneType: {"type": "null"},
    Decimal: {"type": "string", "format": "decimal", "pattern": r"^-?[0-9]+(\.[0-9]+)?$"},
    dt.date: {"type": "string", "format": "date"},
    dt.datetime: {"type": "string", "format": "date-time"},
    Event: {
        "type": "object",
        "description": "An event in the event format.",
        "properties": {"type": {"type": "string", "examples": list(EVENT_TYPES)}, "date": {"type": "string"}},
        "required": ["type", "date"],
    },
}


class Schemas:
    """`named` gathers the schemas that others refer to."""

    def __init__(self) -> None:
        self.named: dict[str, Schema] = {}

    def of(self, kind: Any) -> Schema:
        origin, arguments = typing.get_origin(kind), typing.get_args(kind)
        if kind in _PLAIN:
            return _PLAIN[kind]
        if origin in (UnionType, typing.Union):
            return {"anyOf": [self.of(argument) for argument in arguments]}
        if origin is tuple:
            return {"type": "array", "items": self.of(arguments[0])}
        if origin is Mapping:
            return {"type": "object", "additionalProperties": self.of(arguments[1])}
        if origin is Table:
            fields = typing.get_type_hints(Table) | {"rows": tuple[arguments[0], ...]}  # type: ignore[valid-type]
            return self._named(f"{arguments[0].__name__}Table", fields, None)
        fields = typing.get_type_hints(kind)
        # A named tuple without a docstring is given its signature as one.
        about = None if (kind.__doc__ or "").startswith(f"{kind.__name__}(") else kind.__doc__
        return self._named(kind.__name__, fields | ({"ok": bool} if hasattr(kind, "ok") else {}), about)

    def _named(self, name: str, fields: Mapping[str, Any], about: str | None) -> Schema:
        properties = {field: self.of(kind) for field, kind in fields.items()}
        schema = {"type": "object", "properties": properties, "required": list(fields)}
        schema |= {"description": " ".join(about.split())} if about else {}
        if self.named.setdefault(name, schema) != schema:
            raise TypeError(f"two kinds of answer are called {name}")
        return {"$ref": f"#/components/schemas/{name}"}
