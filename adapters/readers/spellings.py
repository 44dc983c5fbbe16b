"""Columns that repeat a few spellings, such as dates and codes, held as numbers rather than text."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
import polars as pl
from numpy.typing import NDArray

_N = TypeVar("_N", bound=np.integer)


def numbering() -> pl.Categorical:
    """A numbering of spellings that nothing else shares."""
    return pl.Categorical(pl.Categories.random())


def numbered(cells: pl.Series, kind: pl.Categorical) -> pl.Series:
    cells = cells.fill_null("") if cells.has_nulls() else cells
    if len(cells) < 10_000 or cells.head(200).n_unique() > 20:
        return cells.cast(kind)
    # A table in order of date repeats each many times over, and runs are far quicker than hashing.
    runs = cells.rle().struct.unnest()
    return runs["value"].cast(kind)[np.arange(len(runs), dtype=np.uint32).repeat(runs["len"])]


def distinct(cells: pl.Series) -> tuple[pl.Series, list[str]]:
    """Each cell's number among the distinct spellings, and those."""
    kind = cells.dtype
    if len(cells) < 1000:
        # A call into polars costs more than all of a short column does in Python.
        numbers: dict[str, int] = {}
        ids = [numbers.setdefault(cell or "", len(numbers)) for cell in cells.to_list()]
        return pl.Series(ids, dtype=pl.UInt32), list(numbers)
    if not isinstance(kind, pl.Categorical):
        cells = numbered(cells, kind := numbering())
    return cells.to_physical(), kind.categories.to_series().fill_null("").to_list()


def spread(values: Sequence[int], ids: pl.Series, kind: type[_N]) -> NDArray[_N]:
    """Each cell's value from its spelling's, a chunk at a time so that no copy of `ids` is made."""
    table, result, start = np.array(values, kind), np.empty(len(ids), kind), 0
    for chunk in ids.get_chunks():
        table.take(chunk.to_numpy(), out=result[start : start + len(chunk)], mode="clip")
        start += len(chunk)
    return result
