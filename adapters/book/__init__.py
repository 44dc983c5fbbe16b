"""The Book: the one door to a journal, for Python, the command line and HTTP alike."""

from .book import Book
from .questions import reader_of
from .writing import Receipt

__all__ = ["Book", "Receipt", "reader_of"]
