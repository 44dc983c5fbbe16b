"""kijun: an event-sourced engine that calculates Tokyo Stock Exchange indices exactly.

The names in `__all__` are the public API. They load on first use, so that importing kijun is quick.
"""

import importlib
from typing import TYPE_CHECKING

from .domain.version import ENGINE as __version__

if TYPE_CHECKING:
    from . import events, rows
    from .adapters.book import Book, Receipt
    from .adapters.book.live import LevelStream, LiveSession
    from .adapters.follower import Follower
    from .adapters.store import Head, Subscription
    from .domain.entries import Entry
    from .domain.errors import KijunError, PositionConflict, Problem, Refused, StoreError
    from .projections.audit import Audit
    from .projections.comparison import Comparison
    from .projections.explanation import Explanation
    from .projections.levels import Stopped
    from .projections.review import Review
    from .projections.story import Story
    from .projections.table import Table

__all__ = [
    "Audit",
    "Book",
    "Comparison",
    "Entry",
    "Explanation",
    "Follower",
    "Head",
    "KijunError",
    "LevelStream",
    "LiveSession",
    "PositionConflict",
    "Problem",
    "Receipt",
    "Refused",
    "Review",
    "Stopped",
    "StoreError",
    "Story",
    "Subscription",
    "Table",
    "__version__",
    "events",
    "rows",
]

_HOMES = {
    "adapters.book": ("Book", "Receipt"),
    "adapters.book.live": ("LevelStream", "LiveSession"),
    "adapters.follower": ("Follower",),
    "adapters.store": ("Head", "Subscription"),
    "domain.entries": ("Entry",),
    "domain.errors": ("KijunError", "PositionConflict", "Problem", "Refused", "StoreError"),
    "projections.audit": ("Audit",),
    "projections.comparison": ("Comparison",),
    "projections.explanation": ("Explanation",),
    "projections.levels": ("Stopped",),
    "projections.review": ("Review",),
    "projections.story": ("Story",),
    "projections.table": ("Table",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in ("events", "rows"):
            return importlib.import_module(f".{name}", __name__)
        for home, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f".{home}", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
