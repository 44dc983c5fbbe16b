"""Lists of listed issues: JPX's, in Japanese or English, J-Quants', and Kaggle's `stock_list.csv`."""

import datetime as dt
from collections import Counter

import numpy as np

from ....domain import values
from ....domain.calendar import Calendar
from ....domain.errors import counted
from ....domain.numbers import MAX_SHARES
from ....domain.sectors import NO_SECTOR, read_sector
from ..findings import Listing
from ..header import CLOSE, CODE, DATE, Header
from ..prices import Prices
from ..segments import market_of, read_segment, read_size_class
from ..table import Table
from .long_closes import keep, price_units

_DATE = ("date", "effectivedate", *DATE, "updatedate")
_JPX_SEGMENT = ("市場商品区分", "sectionproducts")
_SEGMENT = (*_JPX_SEGMENT, "mkt", "marketcode", "mktnm", "marketcodename")
_SECTOR = (
    *("33業種コード", "33sectorcode", "s33", "sector33code", "sectorcode"),
    *("33業種区分", "33sectorname", "s33nm", "sector33codename"),
)
_SIZE = (
    *("規模区分", "sizenewindexseries", "newindexseriessize", "scalecat", "scalecategory"),
    *("規模コード", "sizecodenewindexseries", "newindexseriessizecode"),
)
_NAME = ("銘柄名", "nameenglish", "name", "coname", "companyname", "conameen", "companynameenglish")


def recognises(header: Header) -> bool:
    # Prices that somebody has joined to the list are still prices.
    is_prices = header.has(*CLOSE, "c") and not header.has("issuedshares")
    return header.has(*CODE) and header.has(*_SEGMENT) and not is_prices


def read(table: Table, calendar: Calendar) -> None:
    header, findings = table.header, table.findings
    maker = "Kaggle's" if header.has("issuedshares") else "JPX's" if header.has(*_JPX_SEGMENT) else "J-Quants"
    findings.format = f"{maker} listed issues"
    if maker == "Kaggle's":
        _read_kaggle_figures(table)
    else:
        table.load(*(header.find(*names) for names in (_DATE, CODE, _SEGMENT, _SECTOR, _SIZE, _NAME)))
    # A column with nothing in it, not even dashes, does not say that every issue has left TOPIX.
    outside_topix = "none" if table.optional(*_SIZE).cells.count() else None
    for day, code, segment, sector, size, name, line in zip(
        table.column(*_DATE).dates(),
        table.column(*CODE).codes(),
        table.column(*_SEGMENT).read(read_segment, required=True),
        table.optional(*_SECTOR).read(read_sector),
        table.optional(*_SIZE).read(read_size_class),
        table.optional(*_NAME).read(values.text),
        table.lines.tolist(),
        strict=True,
    ):
        if day and code and segment:
            market = market_of(code, segment, name or "")
            if header.has(*_SECTOR) and market in ("reit", "other"):
                sector = sector or NO_SECTOR
            listing = Listing(market, sector, size or outside_topix, name, line)
            first = findings.listings.setdefault(day, {}).setdefault(code, listing)
            if first != listing:
                findings.refuse(f"{code} has another segment, sector or size on line {first.line}", line)


def _read_kaggle_figures(table: Table) -> None:
    """Its rows of other dates are issues delisted before the list's day, or listed after it."""
    findings, dates = table.findings, table.column(*_DATE).dates()
    day = Counter(filter(None, dates)).most_common(1)[0][0] if any(dates) else dt.date.min
    if others := sum(date != day for date in dates):
        findings.note(f"skipped {counted(others, 'issue')} not listed on {day}")
        table.keep(np.array([date == day for date in dates]))
    counts = table.column("issuedshares").numbers(values.within(0, MAX_SHARES))
    codes = table.column(*CODE)
    for code, shares, line in zip(codes.codes(), counts, table.lines.tolist(), strict=True):
        if code and shares and shares >= 1:
            findings.add(line, "figures_reported", date=day, code=code, shares=int(shares))
    if table.header.has("close") and not findings.problems:
        days = table.optional("tradedate").days(required=False)
        prices = Prices(days, codes.keys(), table.lines, {"closes": price_units(table.column("close"))})
        keep(findings, prices.take(days == day.toordinal()))
