"""A made-up market, recorded in a book and asked the usual questions."""

from ..adapters.cli import output
from ..adapters.cli.options import LOGGING, Logging


def demo(*, logging: Logging = LOGGING) -> None:
    """Calculate the indices of a made-up market.

    Examples:
        kijun run demo
    """
    from ..adapters.book import Book
    from .market import generate

    with Book.open(":memory:", cache=False) as book:
        book.record(*generate(issues=60, days=20, seed=1))
        output.show(book.levels("topix"))
