"""A what-if beside the book: both paths, where they part and why, and what that comes to."""

from .comparing import compare, verified
from .results import Comparison

__all__ = ["Comparison", "compare", "verified"]
