"""What an index emits. Projections read these and calculate nothing again."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal

from attrs import define, frozen

from ..market.moves import Cause
from ..numbers import CONTEXT, ZERO, round_level
from ..pickling import compact

# Price, total return and net total return.
Variants = tuple[Decimal, Decimal, Decimal]


@compact
@define
class Close:
    """An index at a day's close. `dividends` are the day's, gross, true-ups included."""

    day: dt.date
    market_value: Decimal
    divisors: Variants
    multiplier: Decimal
    dividends: Decimal = ZERO
    # Set on the effective date of a review.
    turnover: Decimal | None = None

    @property
    def unrounded(self) -> Variants:
        value = CONTEXT.multiply(self.market_value, self.multiplier)
        price, gross, net = (CONTEXT.divide(value, divisor) for divisor in self.divisors)
        return price, gross, net

    @property
    def levels(self) -> Variants:
        price, gross, net = map(round_level, self.unrounded)
        return price, gross, net


@frozen
class Adjustment:
    """One issue's part in a change of divisor: new shares x reference price - old shares x previous price."""

    code: str
    old_shares: Decimal
    new_shares: Decimal
    previous_price: Decimal | None
    reference_price: Decimal | None
    amount: Decimal
    causes: tuple[Cause, ...]


@frozen
class Paid:
    """A dividend or a true-up that an index took."""

    code: str
    ex_date: dt.date
    shares: Decimal
    per_share: Decimal
    gross: Decimal
    net: Decimal
    cause: Cause


@frozen
class Settlement:
    """A change of index shares and divisors: before the open, or `at_close` for a launch or a weight file."""

    at_close: bool
    previous_market_value: Decimal
    old_divisors: Variants | None
    new_divisors: Variants
    adjustments: Sequence[Adjustment]
    payments: Sequence[Paid]


@frozen
class Stop:
    """Why an index has no level from a day on. It has `ended` if nothing is missing from the book."""

    day: dt.date
    text: str
    ended: bool = False
