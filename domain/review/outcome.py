"""What a review decided, and why."""

from collections.abc import Mapping
from decimal import Decimal

from attrs import Factory, define, frozen

from ..numbers import ONE, ZERO, exact
from ..rules import Rules
from .candidates import Candidate
from .dates import ReviewDates


@define
class Verdict:
    """What the rules say of one candidate. `group` is a portfolio and dividend group, such as 1A."""

    selected: bool
    rule: str
    rank: int | None = None
    group: str | None = None


@frozen
class Weighing:
    """New factors, and the weights that they aim at on the review's own prices."""

    factors: Mapping[str, Decimal]
    targets: Mapping[str, Decimal] = Factory(dict)
    notes: tuple[str, ...] = ()


@frozen(kw_only=True)
class Review:
    """`status` is provisional (not recorded), computed (recorded), official or given (by a launch).

    `verdicts` are always the rules' own, so that they can be held against a recorded decision. They are
    empty when nobody asked for them or, with a note, when their inputs are missing.
    """

    index: str
    dates: ReviewDates
    rules: Rules
    status: str
    position: int | None
    candidates: Mapping[str, Candidate]
    verdicts: Mapping[str, Verdict]
    members: tuple[str, ...]
    factors: Mapping[str, Decimal]
    # The factors that the rules give these members. Beside recorded ones, they are empty as `verdicts` are.
    weighed: Mapping[str, Decimal]
    targets: Mapping[str, Decimal]
    # Selected issues that do not enter, and why.
    withdrawn: Mapping[str, str]
    # Each constituent's market value going into the effective date, and coming out of its open.
    before: Mapping[str, Decimal]
    after: Mapping[str, Decimal]
    notes: tuple[str, ...]

    @property
    @exact
    def turnover(self) -> Decimal:
        """The share of the index that changes hands, one way."""
        old, new = sum(self.before.values(), ZERO), sum(self.after.values(), ZERO)
        if not (old and new):
            return ONE
        codes = self.before.keys() | self.after.keys()
        return (
            sum((abs(self.after.get(c, ZERO) / new - self.before.get(c, ZERO) / old) for c in codes), ZERO)
            / 2
        )
