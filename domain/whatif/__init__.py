"""A what-if: edits to a book's stream, and the timeline that they make."""

from .alternate import Alternate, Touch, alternate
from .edits import Backtest, Edits, read_edits
from .grids import MOST_VARIANTS, Variant, variants_of

__all__ = [
    "MOST_VARIANTS",
    "Alternate",
    "Backtest",
    "Edits",
    "Touch",
    "Variant",
    "alternate",
    "read_edits",
    "variants_of",
]
