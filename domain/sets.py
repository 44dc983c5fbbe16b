"""Arrays of integers as sets. numpy's own functions load its masked arrays, which is slow."""

from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Integer = TypeVar("_Integer", bound=np.integer)


def distinct(values: NDArray[_Integer]) -> NDArray[_Integer]:
    """Each value once, in ascending order."""
    ordered = np.sort(values)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])


def among(values: NDArray[np.integer], others: ArrayLike) -> NDArray[np.bool_]:
    """A mask of the values that the others have too."""
    ordered = np.sort(others)
    if not len(ordered):
        return np.zeros(len(values), np.bool_)
    found: NDArray[np.bool_] = ordered.take(ordered.searchsorted(values), mode="clip") == values
    return found
