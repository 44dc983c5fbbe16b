"""An issue: one listing of a code."""

import datetime as dt
from collections.abc import Collection
from decimal import Decimal

from msgspec import Struct

from ..numbers import ONE

FLOAT_FACTORS = ("ffw", "liquidity", "cap", "transition")


# A struct, since a snapshot has thousands and they are read and written many times faster.
class Issue(Struct, eq=False, array_like=True, gc=False):
    """What is known of a code. It exists before its listing and after, with `listed` false."""

    code: str
    listed: bool = False
    listed_on: dt.date | None = None
    # Set when the code was used before: what is dated earlier belongs to the issue that had it.
    reused_on: dt.date = dt.date.min
    # Listed by a weight file, an issue list or a fund's holdings rather than by an event of its own.
    inferred: bool = False
    in_issue_lists: bool = False
    # Delisted into a new company that has not listed yet.
    frozen: bool = False
    # Its price when it was delisted. The code's later prices are not its own.
    last_price: Decimal | None = None

    name: str | None = None
    market: str | None = None
    sector: str | None = None
    size_class: str | None = None
    fiscal_month: int | None = None
    holding_company: bool = False

    shares: int | None = None
    shares_are_reported: bool = False
    ffw: Decimal | None = None
    liquidity: Decimal = ONE
    cap: Decimal = ONE
    transition: Decimal = ONE
    # A universe's index shares: listed shares x the four factors, or what a weight file implied.
    float_shares: Decimal | None = None
    implied: bool = False
    splits: tuple[tuple[dt.date, int, int], ...] = ()

    on_special_alert: bool = False
    to_be_delisted: bool = False
    designated_on: dt.date = dt.date.min
    removed_on: dt.date = dt.date.min
    left: tuple[tuple[str, dt.date], ...] = ()
    delisting_announced: bool = False
    transfers_on: dt.date = dt.date.min

    forecast: tuple[dt.date, Decimal] | None = None
    override: tuple[dt.date, Decimal] | None = None

    @property
    def trades(self) -> bool:
        return self.listed and not self.frozen

    @property
    def priced_from(self) -> dt.date:
        """The first day whose prices are this issue's. An inferred listing is older than its evidence."""
        return self.reused_on if self.inferred or self.listed_on is None else self.listed_on

    def float_factor(self) -> Decimal | None:
        return None if self.ffw is None else self.ffw * self.liquidity * self.cap * self.transition

    def refloat(self) -> None:
        """Work out the float shares from the listed shares, unless weights imply them."""
        if not self.implied:
            factor = self.float_factor()
            self.float_shares = None if factor is None or self.shares is None else self.shares * factor

    def resize(self, shares: int) -> None:
        """Change the listed shares. Implied shares move pro rata."""
        if self.implied and self.float_shares and self.shares:
            self.float_shares = self.float_shares * shares / self.shares
        self.shares = shares
        self.refloat()

    def counted_shares(self, without: Collection[str]) -> Decimal | None:
        """The float shares with some of the four factors left out."""
        if not without or self.float_shares is None:
            return self.float_shares
        if self.implied:
            counted = self.float_shares
            for name in without:
                counted /= getattr(self, name) or ONE
            return counted
        counted = Decimal(self.shares or 0)
        for name in FLOAT_FACTORS:
            if name not in without:
                counted *= getattr(self, name)
        return counted

    def split_ratio(self, after: dt.date, through: dt.date = dt.date.max) -> tuple[int, int]:
        """The new and old shares of all the splits after one day, through another."""
        top = bottom = 1
        for day, new, old in self.splits:
            if after < day <= through:
                top, bottom = top * new, bottom * old
        return top, bottom

    def restated(self, per_share: Decimal, after: dt.date, through: dt.date = dt.date.max) -> Decimal:
        """A price or dividend of one day, per share as they stand after the splits since."""
        if not self.splits:
            return per_share
        new, old = self.split_ratio(after, through)
        return per_share * old / new
