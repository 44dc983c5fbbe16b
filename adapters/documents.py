"""The Book's answers as JSON documents: what the service sends, and what a report holds."""

import datetime as dt
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import attrs
import msgspec

from ..domain.event_format import event_fields
from ..domain.events import Event
from ..projections.table import Table
from . import formats


def document(answer: object) -> Any:
    """Plain JSON values. A decimal is a string with every digit, and a row an object."""
    if answer is None or isinstance(answer, str | int):
        return answer
    if isinstance(answer, Decimal | dt.date):
        return formats.text(answer)
    if isinstance(answer, Table):
        rows = [dict(zip(answer.columns, map(document, row), strict=True)) for row in answer.rows]
        return document(attrs.asdict(answer, recurse=False) | {"rows": None}) | {"rows": rows}
    if isinstance(answer, Event):
        return event_fields(answer)
    if isinstance(answer, Mapping):
        return {key: document(value) for key, value in answer.items()}
    if isinstance(answer, list | tuple):
        return [document(item) for item in answer]
    fields = attrs.asdict(answer, recurse=False)  # type: ignore[arg-type]
    return document(fields | ({"ok": answer.ok} if hasattr(answer, "ok") else {}))


def encoded(answer: object) -> bytes:
    return msgspec.json.encode(document(answer))
