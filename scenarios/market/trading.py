"""The trading floor: every issue's worth moves each day, and prints within the exchange's rules."""

import datetime as dt

import numpy as np
from numpy.typing import NDArray

from ...domain.codes import key_of
from ...domain.events import PricesRecorded
from ...domain.price_limits import LIMITS
from ...domain.vectors import Vector
from .chance import Chance
from .companies import SECTOR_CODES, Company

# Yen: a price up to the first figure moves in steps of the second.
_TICKS = np.array(
    [(3e3, 1), (5e3, 5), (3e4, 10), (5e4, 50), (3e5, 100), (5e5, 500), (3e6, 1e3), (5e6, 5e3), (np.inf, 1e4)]
)
_TOPIX_100_TICKS = np.array(
    [(1e3, 0.1), (3e3, 0.5), (1e4, 1), (3e4, 5), (1e5, 10), (3e5, 50), (1e6, 100), (3e6, 500), (np.inf, 1e3)]
)
# The made-up exchange's limits stop widening at a million yen, so its moves are inside the real ones.
_BASES, _LIMITS = np.array([row for row in LIMITS if row[0] <= 1_000_000], np.float64).T
# By market: its own daily volatility, its sensitivity to the whole market, and its days without a trade.
_TEMPER = {
    "prime": (0.012, 1.0, 0.0005),
    "standard": (0.015, 0.7, 0.02),
    "growth": (0.024, 1.3, 0.005),
    "reit": (0.007, 0.5, 0.0),
}
_ROW = np.dtype(
    [("key", "u4"), ("sector", "i8"), ("trading", "?"), ("fine_ticks", "?"), ("new", "?")]
    + [(name, "f8") for name in ("worth", "anchor", "price", "volatility", "beta", "idle", "volume")]
)
_LOWEST_WORTH, _HIGHEST_WORTH = 20, 5e6


class Floor:
    """A row for each company. `worth` is what it would trade at; `price` is its reference price."""

    def __init__(self, chance: Chance) -> None:
        self._chance = chance
        self._table = np.zeros(64, _ROW)
        self._count = 0
        self._by_code: NDArray[np.intp] | None = None
        self._turmoil = 1.0

    def admit(self, company: Company, price: float) -> None:
        """Give a company its row. It trades once it is opened."""
        if self._count == len(self._table):
            self._table = np.concatenate([self._table, np.zeros(self._count, _ROW)])
        company.row, self._count = self._count, self._count + 1
        volatility, beta, idle = _TEMPER[company.market]
        between = self._chance.between
        volume = company.shares * company.ffw_percent / 100 * between(0.001, 0.008)
        self._table[company.row] = (
            *(key_of(company.code), SECTOR_CODES.index(company.sector), False, False, True),
            *(price, price, price, volatility * between(0.7, 1.4), beta * between(0.7, 1.3), idle, volume),
        )

    def set_trading(self, company: Company, trading: bool) -> None:
        self._table["trading"][company.row] = trading
        self._by_code = None

    def set_fine_ticks(self, companies: list[Company]) -> None:
        self._table["fine_ticks"] = False
        self._table["fine_ticks"][[company.row for company in companies]] = True

    def price(self, company: Company) -> float:
        return float(self._table["price"][company.row])

    def revalue(self, company: Company, ratio: float) -> None:
        """News, or a dividend: the worth moves, and the price follows as fast as the limits allow."""
        self._table["worth"][company.row] *= ratio

    def go_ex_rights(self, company: Company, ratio: float) -> None:
        """A split, an allotment or a spin-off: the reference price moves too."""
        for column in ("worth", "anchor", "price"):
            self._table[column][company.row] *= ratio
        self._table["volume"][company.row] /= ratio

    def trade(self, day: dt.date, *, traded_value: bool) -> PricesRecorded:
        if self._by_code is None:
            trading = np.flatnonzero(self._table["trading"])
            self._by_code = trading[np.argsort(self._table["key"][trading])]
        rows = {name: self._table[name][self._by_code] for name in _ROW.names or ()}
        worth = self._moved(rows)
        tenths, at_limit = _printed(worth, rows["price"], rows["fine_ticks"])
        luck = self._chance.uniforms(len(worth))
        traded = (luck >= rows["idle"]) | rows["new"]
        # Orders that cannot meet at the limit leave a special quote and no close.
        quoted = traded & at_limit & (luck < 0.7) & ~rows["new"]
        closed = traded & ~quoted
        self._table["worth"][self._by_code] = worth
        self._table["anchor"][self._by_code] = rows["anchor"] * 1.0002
        self._table["price"][self._by_code[traded]] = tenths[traded] / 10
        self._table["new"][self._by_code] = False
        yen = np.ceil(rows["volume"] * (0.4 + 1.2 * luck) * self._turmoil) * tenths / 10
        keys = rows["key"]
        return PricesRecorded(
            date=day,
            closes=Vector(keys[closed], tenths[closed], 1),
            quotes=Vector(keys[quoted], tenths[quoted], 1) if quoted.any() else None,
            traded_value=Vector(keys[closed], yen[closed].astype(np.int64), 0) if traded_value else None,
        )

    def _moved(self, rows: dict[str, NDArray[np.float64]]) -> NDArray[np.float64]:
        """Market, sector and own moves, rare jumps, and a weak pull that keeps decades in range."""
        chance, count = self._chance, len(rows["worth"])
        self._turmoil = 2.5 if chance.happens(0.006) else 0.85 + (self._turmoil - 0.85) * 0.95
        market = chance.normals(1)[0] * 0.008 * self._turmoil + 0.0003
        sectors = chance.normals(len(SECTOR_CODES)) * 0.005
        own = chance.normals(count) * rows["volatility"] * np.where(chance.uniforms(count) < 0.006, 7, 1)
        pull = 0.002 * (rows["anchor"] - rows["worth"]) / (rows["anchor"] + rows["worth"])
        move = market * rows["beta"] + sectors[rows["sector"].astype(np.intp)] + own + pull
        worth: NDArray[np.float64] = rows["worth"] * (1 + np.maximum(move, -0.5))
        return worth.clip(_LOWEST_WORTH, _HIGHEST_WORTH)


def _printed(
    worth: NDArray[np.float64], reference: NDArray[np.float64], fine: NDArray[np.generic]
) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """The nearest price on a tick and inside the day's limits, in tenths of a yen; and which hit a limit."""
    limit = _LIMITS[np.searchsorted(_BASES, reference, side="right") - 1]
    low, high = np.maximum(reference - limit, 1), reference + limit
    wanted = np.clip(worth, low, high)
    coarse, small = (table[np.searchsorted(table[:, 0], wanted), 1] for table in (_TICKS, _TOPIX_100_TICKS))
    tick = np.rint(np.where(fine, small, coarse) * 10)
    steps = np.clip(np.rint(wanted * 10 / tick), np.ceil(low * 10 / tick), np.floor(high * 10 / tick))
    return (steps * tick).astype(np.int64), wanted != worth
