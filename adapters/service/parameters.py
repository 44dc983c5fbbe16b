"""What routes take in their paths and queries. Dates stay text, which the Book reads as it does for all."""

import re
from typing import Annotated, Literal

from litestar.di import NamedDependency
from litestar.params import PathParameter, QueryParameter, SkipValidation

from .desk import Desk

AtDesk = NamedDependency[SkipValidation[Desk]]

Index = Annotated[str, PathParameter(description="The index, such as topix.")]
On = Annotated[str | None, QueryParameter(description="The day. By default, the last with a level.")]
Start = Annotated[str | None, QueryParameter(name="from", description="The first day.")]
End = Annotated[str | None, QueryParameter(name="to", description="The last day.")]
Variant = Annotated[Literal["price", "total_return", "net_total_return"], QueryParameter()]
Format = Annotated[Literal["json", "csv"], QueryParameter(description="CSV holds the rows alone.")]
KnownAt = NamedDependency[str | None]

_KNOWN_AT = "As the book stood at a position, a time with its zone, or a day's end in Tokyo."
_LOST_PLUS = re.compile(r"(\d:\d\d(?:\.\d{1,9})?) (?=\d\d:?\d\d$)")


def known_at(
    spelt: Annotated[str | None, QueryParameter(name="known_at", description=_KNOWN_AT)] = None,
) -> str | None:
    """In a query, the + of a zone such as +09:00 arrives as a space unless it was escaped."""
    return spelt and _LOST_PLUS.sub(r"\1+", spelt)
