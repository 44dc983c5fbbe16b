"""An index's weight in each of the 33 sectors."""

import datetime as dt
from collections import defaultdict
from decimal import Decimal
from typing import NamedTuple

from ..domain.numbers import ZERO, exact, figure
from ..domain.sectors import SECTORS, sector_name
from .history import History
from .questions import at_close, title_of
from .table import Table


class SectorWeight(NamedTuple):
    """`sector` is None for the issues whose sector the book was never told. `weight` is a fraction of 1."""

    sector: str | None
    name: str
    japanese_name: str | None
    constituents: int
    weight: Decimal


@exact
def sectors(history: History, index: str, on: dt.date) -> Table[SectorWeight]:
    """The heaviest first."""
    close = at_close(history, index, on)
    values: dict[str | None, list[Decimal]] = defaultdict(list)
    for code, shares in close.index.basket.shares.items():
        values[close.market.issues[code].sector].append(shares * (close.market.prices.price(code) or ZERO))
    rows = [
        SectorWeight(
            sector=sector,
            name=sector_name(sector),
            japanese_name=SECTORS[sector][0] if sector else None,
            constituents=len(held),
            weight=figure(sum(held, ZERO) / close.index.market_value),
        )
        for sector, held in values.items()
    ]
    return Table(
        SectorWeight._fields,
        sorted(rows, key=lambda row: (-row.weight, row.sector or "")),
        title=f"{title_of(history.timeline, index)}: sector weights at the close of {close.day.date}",
        warnings=close.warnings,
    )
