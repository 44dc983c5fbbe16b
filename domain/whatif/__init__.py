"""A what-if: edits to a book's stream, and the timeline that they make."""

from .alternate import Alternate, Touch, alternate
from .edits import Backtest, Edits, read_edits

__all__ = ["Alternate", "Backtest", "Edits", "Touch", "alternate", "read_edits"]
