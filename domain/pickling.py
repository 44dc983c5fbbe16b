"""A compact form for what a snapshot holds by the thousand."""

import operator
from typing import Any, TypeVar

import attrs

_Class = TypeVar("_Class", bound=type[Any])


def compact(kind: _Class) -> _Class:
    """Pickle an attrs class as its fields' bare values, which is several times quicker both ways."""
    values = operator.attrgetter(*attrs.fields_dict(kind))
    kind.__reduce__ = lambda self: (type(self), values(self))  # type: ignore[assignment, misc]
    return kind
