"""A made-up but believable market of any size, the same for a seed on any machine.

    book.record(*generate(issues=200, days=300, seed=1))

    for day in generate_days(issues=200, days=300, seed=1):
        book.record(*day.events)

TOPIX and TOPIX Ex-Financials launch at the first close. So do the four selected indices, where the
market can meet their caps: High Dividend Yield 40 from 30 issues, Dividend Focus 100 from 50, and
Standard TOP20 and Growth Core from 150. `IndexLaunched` events say which did.
"""

import datetime as dt
from collections.abc import Iterator
from typing import NotRequired, TypedDict, Unpack

from ...domain.events import Event
from .simulation import MarketDay, simulate
from .world import Plan

__all__ = ["MarketDay", "Options", "generate", "generate_days"]


class Options(TypedDict):
    """The keywords of `generate` and `generate_days`."""

    issues: int
    """How many are listed at the start, 10 to 50,000. New listings replace those that go."""
    days: int
    """How many business days."""
    seed: int
    start: NotRequired[dt.date]
    """The first day, or the closed day before it. Default 2025-04-01."""
    share_changes: NotRequired[int | None]
    """The exact number of `shares_changed` events. Default: two a year for each issue, at least 22."""
    traded_value: NotRequired[bool]
    """Default True. Without traded values, the two price averages are given official lists."""
    decisions: NotRequired[bool]
    """Default True: a few departures from the rules, a special holiday and a halted day without prices."""
    reports: NotRequired[bool]
    """Default False: monthly weight files, lists of issues and earnings figures, which re-base shares."""


def generate_days(**options: Unpack[Options]) -> Iterator[MarketDay]:
    """Each business day with the events that a user learns of on it, its prices last.

    The first day also brings the listings and earlier dividends. Announcements are dated ahead, and
    no day's events reach back to an earlier close, so each day can be recorded and then published.
    """
    return simulate(Plan(**options))


def generate(**options: Unpack[Options]) -> Iterator[Event]:
    """The events of `generate_days` as one stream."""
    return (event for day in generate_days(**options) for event in day.events)
