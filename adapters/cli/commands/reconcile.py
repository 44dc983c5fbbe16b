"""kijun reconcile"""

from typing import Annotated

from cyclopts import Parameter

from ..options import ASKING, Asking, Index, Variant


def reconcile(
    index: Index,
    file: Annotated[str, Parameter(help="A table of dates and published levels.")],
    /,
    *,
    tolerance_bp: Annotated[
        str, Parameter(metavar="X", help="The difference to allow, in basis points. By default none.")
    ] = "0",
    variant: Variant = "price",
    column: Annotated[
        str | None, Parameter(metavar="NAME", help="The file's column of levels, where it has several.")
    ] = None,
    asking: Asking = ASKING,
) -> int:
    """Compare our levels with a published series. Exits 1 if a day is outside the tolerance.

    Examples:
        kijun reconcile topix published.csv --tolerance-bp 3
    """
    with asking.open() as book:
        table = book.reconcile(
            index, file, tolerance_bp=tolerance_bp, variant=variant, column=column, known_at=asking.known_at
        )
    return asking.show(table)
