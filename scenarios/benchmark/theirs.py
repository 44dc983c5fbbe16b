"""The sides that kijun is measured against. It runs as a file, since the peers' environment has no kijun.

The one-index job is given as arrays: closes by day and issue, and new share counts that hold from the
close of each quarter's first business day.
"""

import logging
from contextlib import AbstractContextManager
from decimal import Decimal
from typing import Any

import numpy as np

Timed = AbstractContextManager[None]

_BASE = 1000


def decimal_loop(timed: Timed, arrays: str) -> list[float]:
    given = np.load(arrays)
    closes, counts = given["closes"], dict(zip(given["quarters"].tolist(), given["shares"], strict=True))
    with timed:
        levels, shares, divisor = [], list[Decimal](), Decimal(1)
        for day, row in enumerate(closes):
            prices = row.tolist()
            levels.append(_value(shares, prices) / divisor if day else Decimal(_BASE))
            if day in counts:
                shares = [Decimal(count) for count in counts[day].tolist()]
                divisor = _value(shares, prices) / levels[-1]
    return [float(level) for level in levels]


def decimal_updates(timed: Timed, arrays: str) -> list[float]:
    """The same loop during a day: one index at each of many sets of prices."""
    given = np.load(arrays)
    shares, divisor = [Decimal(text) for text in given["shares"]], Decimal(str(given["divisor"]))
    updates = np.ascontiguousarray(given["updates"][:, given["held"]])
    with timed:
        levels = [_value(shares, prices.tolist()) / divisor for prices in updates]
    return [float(level) for level in levels]


def _value(shares: list[Decimal], prices: list[int]) -> Decimal:
    return sum((count * Decimal(price) for count, price in zip(shares, prices, strict=True)), Decimal(0))


def beacon(timed: Timed, arrays: str) -> list[float]:
    """Its data is loaded and indexed before the clock starts."""
    import pandas as pd
    from beacon.data import DataFetcher, MarketData, ReferenceData
    from beacon.index import IndexCalculator, IndexDefinition, MarketCapWeighted

    logging.getLogger("beacon").setLevel(logging.ERROR)
    given = np.load(arrays)
    days, codes = pd.DatetimeIndex(given["days"]), given["codes"].tolist()
    quarter = given["quarters"].searchsorted(np.arange(len(days)), side="right") - 1
    prices = {
        "IDENTIFIER": pd.Index(codes).take(np.tile(np.arange(len(codes)), len(days))),
        "DATE": days.repeat(len(codes)),
        "CLOSE": given["closes"].ravel().astype(float),
        "SHARES_OUTSTANDING": given["shares"][quarter].ravel(),
    }
    issues = {"IDENTIFIER": codes, "NAME": codes, "CURRENCY": "JPY", "EXCHANGE": "XTKS", "DATE_FROM": days[0]}
    data = DataFetcher(
        MarketData.from_dataframe(pd.DataFrame(prices, copy=False)),
        ReferenceData.from_dataframe(pd.DataFrame(issues)),
    )
    del prices
    definition = IndexDefinition(
        *("ALL", "All issues", str(days[0].date()), _BASE, "JPY", [], MarketCapWeighted()),
        rebalancing_frequency="QUARTERLY",
        calendar="XTKS",
        universe_identifiers=codes,
    )
    with timed:
        result = IndexCalculator(definition, data).run(end_date=str(days[-1].date()))
    return list(result.index_levels)


def vectorbt(timed: Timed, arrays: str) -> list[float]:
    """A portfolio that trades to the index's weights, once a small one has had it compile its functions."""
    import pandas as pd
    import vectorbt as vbt

    given = np.load(arrays)
    closes = pd.DataFrame(given["closes"].astype(float), pd.DatetimeIndex(given["days"]), given["codes"])
    shares = pd.DataFrame(given["shares"], closes.index[given["quarters"]], closes.columns)

    def levels(closes: Any, shares: Any) -> Any:
        values = shares * closes.loc[shares.index]
        weights = values.div(values.sum(axis=1), axis=0).reindex(closes.index)
        portfolio = vbt.Portfolio.from_orders(
            *(closes, weights),
            size_type="targetpercent",
            group_by=True,
            cash_sharing=True,
            call_seq="auto",
            init_cash=1e12,
        )
        return portfolio.value() * _BASE / 1e12

    levels(closes.iloc[:5, :5].copy(), shares.iloc[:1, :5].copy())
    with timed:
        found = levels(closes, shares)
    return list(found)


def pandas_index(timed: Timed, csv: str) -> float:
    """Read, pivot and chain-link, with one share of each issue."""
    import pandas as pd

    with timed:
        rows = pd.read_csv(csv, dtype={"code": str}, parse_dates=["date"])
        closes = rows.pivot(index="date", columns="code", values="close").ffill()
        before = closes.shift()
        levels = (closes.where(before.notna()).sum(axis=1) / before.sum(axis=1)).fillna(1).cumprod() * _BASE
    return float(levels.iloc[-1])


def polars_read(timed: Timed, csv: str) -> list[float]:
    """The number of closes, and their sum in tenths of a yen."""
    import polars as pl

    with timed:
        rows = pl.read_csv(csv, schema_overrides={"code": pl.String})
    return [len(rows), int((rows["close"] * 10).round().cast(pl.Int64).sum())]
