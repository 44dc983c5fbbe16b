"""What the market did between two prices, in the form that indices follow."""

import datetime as dt
from decimal import Decimal

from attrs import Factory, define, frozen
from msgspec import Struct

from .issue import Issue

# The rule that applied, and the position of the entry behind it, if there is one.
Cause = tuple[str, int | None]


@frozen
class Notice:
    """Something a user should know. A `fault` is a fact that cannot hold, which an import refuses."""

    date: dt.date
    text: str
    position: int | None = None
    index: str | None = None
    fault: bool = False


class Change(Struct, gc=False):
    """Everything that touched one issue. The prices are those before it and after."""

    issue: Issue
    previous_price: Decimal | None
    reference_price: Decimal | None
    causes: list[Cause]
    split: tuple[int, int] | None = None
    # Listed shares before and after each change that holders did not take part in.
    dilutions: tuple[tuple[Decimal | int, int], ...] = ()


@frozen
class Succession:
    """Issues that gave way to a new company or were absorbed by a survivor."""

    predecessor: str
    successor: str
    new_company: bool


class Payment(Struct, gc=False):
    """A dividend per share going ex, or the true-up of one that has."""

    code: str
    ex_date: dt.date
    amount: Decimal
    rule: str
    position: int


@define
class Moves:
    day: dt.date
    changes: dict[str, Change] = Factory(dict)
    # Parent, child and ratio of each spin-off whose child listed in time.
    children: list[tuple[str, str, Decimal]] = Factory(list)
    # Code and universe, for those that left other than by a delisting.
    leavers: list[tuple[str, str]] = Factory(list)
    designated: list[str] = Factory(list)
    delisted: list[str] = Factory(list)
    successions: list[Succession] = Factory(list)
    dividends: list[Payment] = Factory(list)
    true_ups: list[Payment] = Factory(list)
    reweighted: bool = False
    notices: list[Notice] = Factory(list)

    def warn(self, text: str, position: int | None, index: str | None = None) -> None:
        self.notices.append(Notice(self.day, text, position, index))

    def refuse(self, text: str, position: int | None, index: str | None = None) -> None:
        self.notices.append(Notice(self.day, text, position, index, fault=True))
