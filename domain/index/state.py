"""An index's state, and the verbs that its rules are written in."""

import datetime as dt
from decimal import Decimal
from enum import Enum

from attrs import Factory, define

from ..definitions import Definition, Parameters
from ..events import IndexLaunched
from ..kernel import Basket, PriceBoard
from ..market.issue import Issue
from ..market.moves import Cause
from ..numbers import ONE, ZERO
from ..pickling import packing
from ..review.candidates import Candidate
from ..review.dates import ReviewDates
from ..review.outsiders import Outsiders
from ..rules import Rules
from .records import Stop, Variants


class Basis(Enum):
    """What a constituent's factor multiplies to give its index shares."""

    FLOAT = "float shares"
    # Listed shares, with the factor reset at each share change so that index shares stay as they were.
    COEFFICIENT = "listed shares, by coefficient"
    LISTED = "listed shares"
    # Nothing: the factor is the index shares, and only splits move it.
    FIXED = "factor"


# A member is slow to reach through its class, and this one is asked after at every share change.
FLOAT = Basis.FLOAT
BASES = {
    "float_value": Basis.FLOAT,
    "portfolios": Basis.COEFFICIENT,
    "equal": Basis.FIXED,
    "price_average": Basis.FIXED,
}


@define(frozen=True, slots=False)
class Constituent:
    basis: Basis
    factor: Decimal


PLAIN = Constituent(Basis.FLOAT, ONE)


@define
class Pending:
    """What a coming review has observed on those of its dates that have passed."""

    dates: ReviewDates
    rules: Rules
    candidates: dict[str, Candidate] | None = None
    weighting_prices: PriceBoard | None = None
    notes: tuple[str, ...] = ()
    outsiders: Outsiders | None = None


@packing("paid_on")
@define
class Index:
    """It exists from some months before its launch, to observe the dates of a review that follows it."""

    launch: IndexLaunched
    position: int
    definition: Definition
    rules: Rules = Factory(Rules)
    rules_until: dt.date = dt.date.min
    amendments: tuple[Parameters, ...] = ()

    constituents: dict[str, Constituent] = Factory(dict)
    basket: Basket = Factory(Basket)
    # The weighting and the float factors left out, as of the last review.
    basis: Basis = Basis.FLOAT
    omitted: tuple[str, ...] = ()
    # An ordinary entrant's factor. Holdings come to any scale: theirs if it is known, else None.
    unit: Decimal | None = ONE
    # Constituents that hold nothing until they have a price and shares.
    waiting: set[str] = Factory(set)
    # Where a tracking index departs from its universe: in or out, and how the issue stood when that began.
    overrides: dict[str, tuple[bool, tuple[bool, bool]]] = Factory(dict)

    divisors: Variants | None = None
    multiplier: Decimal = ONE
    market_value: Decimal = ZERO
    # The index shares that each dividend was paid on, by ex-date and code, for its true-up.
    paid_on: dict[dt.date, dict[str, Decimal]] = Factory(dict)
    stop: Stop | None = None

    planned_for: tuple[int, int] | None = None
    planned: list[ReviewDates] = Factory(list)
    pending: dict[dt.date, Pending] = Factory(dict)
    last_base: dt.date = dt.date.min

    # Codes whose index shares are to be worked out again, with this index's own causes.
    touched: dict[str, tuple[Cause, ...]] = Factory(dict)

    @property
    def name(self) -> str:
        return self.launch.index

    @property
    def is_live(self) -> bool:
        return self.divisors is not None and self.stop is None

    def rules_on(self, day: dt.date) -> Rules:
        return self.definition.on(day, self.amendments)

    def hold(self, code: str, constituent: Constituent, *causes: Cause) -> None:
        self.constituents[code] = constituent
        self.touched[code] = self.touched.get(code, ()) + causes

    def drop(self, code: str, *causes: Cause) -> None:
        if self.constituents.pop(code, None):
            self.touched[code] = self.touched.get(code, ()) + causes

    def counted(self, basis: Basis, issue: Issue) -> Decimal | int | None:
        """The shares that a factor on this basis multiplies, if the book knows them."""
        if basis is FLOAT:
            return issue.counted_shares(self.omitted) if self.omitted else issue.float_shares
        return ONE if basis is Basis.FIXED else issue.shares

    def holding(self, issue: Issue, index_shares: Decimal) -> Constituent:
        """A constituent with just these index shares, on the nearest basis that the book has figures for."""
        fallbacks = (Basis.LISTED, Basis.FIXED) if self.basis is Basis.FLOAT else (Basis.FIXED,)
        basis, counted = next((b, c) for b in (self.basis, *fallbacks) if (c := self.counted(b, issue)))
        return Constituent(basis, index_shares / counted)
