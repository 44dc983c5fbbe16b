"""The rest of the market on a base date. An official list may name issues that were no candidates."""

import operator
from collections.abc import Collection
from decimal import Decimal
from types import GenericAlias
from typing import Self

import attrs
import msgspec

from ..kernel import PriceBoard
from ..market.issue import FLOAT_FACTORS, Issue
from ..market.state import Market
from ..pickling import packing

# All that weighing reads. Thousands of issues are noted at every review, so it is kept to this.
_FIELDS = ("shares", *FLOAT_FACTORS, "float_shares", "implied", "splits", "fiscal_month", "forecast")
_read = operator.attrgetter(*_FIELDS)
_Figures = GenericAlias(tuple, tuple(Issue.__annotations__[name] for name in _FIELDS))


@packing("figures")
@attrs.define
class Outsiders:
    prices: PriceBoard
    figures: dict[str, _Figures]  # type: ignore[valid-type]

    @classmethod
    def of(cls, market: Market, candidates: Collection[str]) -> Self:
        issues = market.issues.items()
        figures = {code: _read(issue) for code, issue in issues if issue.listed and code not in candidates}
        return cls(market.prices.copy(), figures)

    def then(self, issue: Issue) -> tuple[Issue, Decimal] | None:
        """An issue as it stood and its price, if it was listed and had one."""
        price = self.prices.price(issue.code)
        if price is None or issue.code not in self.figures:
            return None
        figures: dict[str, object] = dict(zip(_FIELDS, self.figures[issue.code], strict=True))
        return msgspec.structs.replace(issue, **figures), price
