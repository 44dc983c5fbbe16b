"""kijun sweep"""

from typing import Annotated

from cyclopts import Parameter

from ..options import ASKING, Asking, End, Index, Start, Variant, whole


def sweep(
    file: Annotated[str, Parameter(help="A what-if file with a grid, or a folder of what-if files.")],
    index: Index,
    /,
    *,
    start: Start = None,
    end: End = None,
    variant: Variant = "price",
    workers: Annotated[
        int | None,
        Parameter(metavar="N", converter=whole, help="How many processes. By default, one for each core."),
    ] = None,
    scheduler: Annotated[
        str | None,
        Parameter(metavar="ADDRESS", help="A Dask scheduler, whose workers reach the book as you do."),
    ] = None,
    asking: Asking = ASKING,
) -> int:
    """Many what-ifs at once, with a row for each. Exits 1 if some of them failed.

    Examples:
        kijun sweep caps.toml high-dividend-40
        kijun sweep stresses/ topix --workers 4 --format csv
        kijun sweep caps.toml high-dividend-40 --scheduler tcp://127.0.0.1:8786
    """
    with asking.open() as book:
        table = book.sweep(
            file,
            index,
            start=start,
            end=end,
            variant=variant,
            workers=workers,
            scheduler=scheduler,
            known_at=asking.known_at,
        )
    return asking.show(table)
