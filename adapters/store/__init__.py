"""The append-only journal, on eventsourcing's SQLite and PostgreSQL recorders."""

from .chain import GENESIS, Damage, Head
from .journal import Journal
from .pages import Page
from .subscription import Subscription

__all__ = ["GENESIS", "Damage", "Head", "Journal", "Page", "Subscription"]
