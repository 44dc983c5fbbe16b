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

# All that weighing reads. Thousands of issues are noted at every review, so it is kept to this.
_FIELDS = ("shares", *FLOAT_FACTORS, "float_shares", "implied", "splits", "fiscal_month", "forecast")
_read = operator.attrgetter(*_FIELDS)
_encode = msgspec.msgpack.encode
_decode = msgspec.msgpack.Decoder(GenericAlias(tuple, tuple(map(Issue.__annotations__.get, _FIELDS)))).decode


@attrs.frozen
class Outsiders:
    prices: PriceBoard
    # Packed, since they are in many snapshots and are seldom read.
    figures: dict[str, bytes]

    @classmethod
    def of(cls, market: Market, candidates: Collection[str]) -> Self:
        issues = market.issues.items()
        figures = {c: _encode(_read(issue)) for c, issue in issues if issue.listed and c not in candidates}
        return cls(market.prices.copy(), figures)

    def then(self, issue: Issue) -> tuple[Issue, Decimal] | None:
        """An issue as it stood and its price, if it was listed and had one."""
        price = self.prices.price(issue.code)
        if price is None or issue.code not in self.figures:
            return None
        figures = dict(zip(_FIELDS, _decode(self.figures[issue.code]), strict=True))
        return msgspec.structs.replace(issue, **figures), price
