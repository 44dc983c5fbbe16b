"""Every change of an index's divisor, issue by issue."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from ..domain.errors import Refused
from ..domain.index.records import Settlement
from ..domain.market.state import Market
from ..domain.numbers import exact, shown
from .history import History
from .questions import launch_of, span, title_of
from .table import Table


class Adjustment(NamedTuple):
    """A day's amounts move the divisor together, so its rows share their old and new divisor."""

    date: dt.date
    code: str | None
    name: str | None
    cause: str
    entries: tuple[int, ...]
    old_shares: Decimal | None
    new_shares: Decimal | None
    previous_price: Decimal | None
    reference_price: Decimal | None
    amount: Decimal
    old_divisor: Decimal | None
    new_divisor: Decimal


@exact
def adjustments(
    history: History, index: str, start: dt.date | None, end: dt.date | None, variant: int
) -> Table[Adjustment]:
    """The total return variants also list dividends and true-ups, as negative amounts."""
    timeline = history.timeline
    first, last = span(timeline, index, start, end)
    replay = history.replay(first, only=[index], traced=[index])
    rows = [
        row
        for day in history.days(replay, last)
        for settlement in day.settlements.get(index, ())
        for row in rows_of(day.date, settlement, replay.state.market, variant)
    ]
    found = replay.state.indices.get(index)
    stop = found.stop if found else None
    if stop and (stop.day < first or stop.day == launch_of(timeline, index).date):
        raise Refused(stop.text)
    title = f"{title_of(timeline, index)}: divisor adjustments"
    return Table(Adjustment._fields, rows, title=title, warnings=(stop.text,) if stop else ())


def rows_of(day: dt.date, settlement: Settlement, market: Market, variant: int) -> Iterator[Adjustment]:
    new = shown(settlement.new_divisors[variant])
    if settlement.old_divisors is None:
        launch = tuple(
            {at for a in settlement.adjustments[:1] for rule, at in a.causes if at and rule == "launch"}
        )
        value = shown(sum((a.amount for a in settlement.adjustments), Decimal(0)))
        cause = f"launch with {len(settlement.adjustments):,} constituents"
        yield Adjustment(day, None, None, cause, launch, None, None, None, None, value, None, new)
        return
    old = shown(settlement.old_divisors[variant])
    for a in settlement.adjustments:
        yield Adjustment(
            date=day,
            code=a.code,
            name=market.issues[a.code].name,
            cause="; ".join(dict.fromkeys(rule for rule, _ in a.causes)),
            entries=tuple(sorted({position for _, position in a.causes if position})),
            old_shares=shown(a.old_shares),
            new_shares=shown(a.new_shares),
            previous_price=a.previous_price and shown(a.previous_price),
            reference_price=a.reference_price and shown(a.reference_price),
            amount=shown(a.amount),
            old_divisor=old,
            new_divisor=new,
        )
    for paid in settlement.payments if variant else ():
        (rule, position), shares = paid.cause, shown(paid.shares)
        name, entries = market.issue(paid.code).name, (position,) if position else ()
        amount = -shown(paid.gross if variant == 1 else paid.net)
        yield Adjustment(day, paid.code, name, rule, entries, shares, shares, None, None, amount, old, new)
