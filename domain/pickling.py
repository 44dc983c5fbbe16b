"""Compact forms for what a snapshot holds by the thousand: pickle is slow over decimals and objects."""

import operator
from collections.abc import Callable
from typing import Any, TypeVar

import attrs
import msgspec

_Class = TypeVar("_Class", bound=type[Any])


def compact(kind: _Class) -> _Class:
    """Pickle an attrs class as its fields' bare values."""
    values = operator.attrgetter(*attrs.fields_dict(kind))
    kind.__reduce__ = lambda self: (type(self), values(self))  # type: ignore[assignment, misc]
    return kind


def packing(*names: str) -> Callable[[_Class], _Class]:
    """Pickle these fields of an attrs class as MessagePack, to be read back by their declared types."""

    def decorate(kind: _Class) -> _Class:
        fields = attrs.fields_dict(kind)

        def get_state(self: object) -> dict[str, Any]:
            state = {name: getattr(self, name) for name in fields}
            return state | {name: msgspec.msgpack.encode(state[name]) for name in names}

        def set_state(self: object, state: dict[str, Any]) -> None:
            for name, value in state.items():
                declared: Any = fields[name].type
                setattr(self, name, msgspec.msgpack.decode(value, type=declared) if name in names else value)

        kind.__getstate__, kind.__setstate__ = get_state, set_state  # type: ignore[assignment]
        return kind

    return decorate
