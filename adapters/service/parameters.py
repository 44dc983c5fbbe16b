"""What routes take in their paths and queries. Dates stay text, which the Book reads as it does for all."""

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
KnownAt = Annotated[
    str | None,
    QueryParameter(
        description="As the book stood at a position, a time with its zone, or a day's end in Tokyo."
    ),
]
