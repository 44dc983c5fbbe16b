"""What an index holds at a close."""

import datetime as dt
from decimal import Decimal
from typing import NamedTuple

from ..domain.errors import counted
from ..domain.numbers import ZERO, exact, figure, shown
from .history import History
from .questions import AtClose, at_close, nominal_scale, title_of
from .table import Table


class Constituent(NamedTuple):
    """`factor` is the index's own cap factor, coefficient or factor. `weight` is a fraction of 1."""

    code: str
    name: str | None
    index_shares: Decimal
    factor: Decimal
    price: Decimal
    weight: Decimal


def constituents(history: History, index: str, on: dt.date) -> Table[Constituent]:
    close = at_close(history, index, on)
    rows, level = rows_of(close), close.day.closes[index].levels[0]
    return Table(
        Constituent._fields,
        rows,
        title=f"{title_of(history.timeline, index)} at the close of {close.day.date}",
        notes=(
            f"{counted(len(rows), 'constituent')}; the level is {level:,}",
            *nominal_scale(history.timeline, index),
        ),
        warnings=close.warnings,
    )


@exact
def rows_of(close: AtClose) -> list[Constituent]:
    """The heaviest first."""
    index, market, rows = close.index, close.market, []
    for code, shares in index.basket.shares.items():
        price = market.prices.price(code) or ZERO
        weight = figure(shares * price / index.market_value)
        factor = shown(index.constituents[code].factor)
        rows.append(Constituent(code, market.issues[code].name, shown(shares), factor, shown(price), weight))
    return sorted(rows, key=lambda row: (-row.weight, row.code))
