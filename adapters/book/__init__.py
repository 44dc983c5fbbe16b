"""The Book: the one door to a journal, for Python, the command line and HTTP alike."""

from .book import Book
from .writing import Receipt

__all__ = ["Book", "Receipt"]
