"""Factors for the selected issues: cap factors, equal weights and a price average's factors."""

from collections.abc import Callable, Mapping
from decimal import Decimal

from attrs import frozen

from ..errors import Refused
from ..numbers import ONE, ZERO
from ..rules import Rules
from .candidates import Candidate, require_sizes
from .capping import capped, whole_value
from .outcome import Weighing

# The value of an index whose factors are all new. No level depends on it.
_FIRST_AVERAGE_PRICE = Decimal(1000)
_EQUAL_WEIGHT_VALUE = Decimal(10**12)


@frozen
class Chosen:
    """A selected issue. All but `candidate` are per share as they stand on the effective date."""

    candidate: Candidate
    # The weighting date's price, and the base date's.
    price: Decimal
    base_price: Decimal
    listed_shares: int | None
    # Its factor, if it was a constituent and so is not new.
    factor: Decimal | None


Weigh = Callable[[Mapping[str, Chosen], Rules], Weighing]


def by_float_value(chosen: Mapping[str, Chosen], rules: Rules) -> Weighing:
    """Cap afresh from factors of 1 (High Dividend 40, II.1)."""
    require_sizes([c.candidate for c in chosen.values()])
    values = {code: c.candidate.size * c.price / c.base_price for code, c in chosen.items()}
    weights = capped(values, rules.cap)
    whole = whole_value(values, weights)
    factors = {code: weights[code] * whole / value if value else ONE for code, value in values.items()}
    return Weighing(factors, weights)


def equally(chosen: Mapping[str, Chosen], rules: Rules) -> Weighing:
    weights = capped(dict.fromkeys(chosen, ONE), rules.cap)
    return _at(weights, _EQUAL_WEIGHT_VALUE, chosen)


def as_price_average(chosen: Mapping[str, Chosen], rules: Rules) -> Weighing:
    """A new issue weighs `entry_weight`; the others share the rest at their factors, capped (II.1)."""
    new = [code for code, c in chosen.items() if c.factor is None and rules.entry_weight]
    if len(new) == len(chosen):
        return _at(capped(dict.fromkeys(chosen, ONE), rules.cap), _FIRST_AVERAGE_PRICE * len(new), chosen)
    entry_weight = rules.entry_weight or ZERO
    room = 1 - len(new) * entry_weight
    if room <= 0:
        raise Refused(
            f"{len(new)} new issues at {entry_weight} each leave the others nothing: lower entry_weight"
        )
    values = {code: (c.factor or ONE) * c.price for code, c in chosen.items() if code not in new}
    weights = capped(values, rules.cap, room)
    return _at(weights | dict.fromkeys(new, entry_weight), whole_value(values, weights), chosen)


def _at(weights: dict[str, Decimal], whole: Decimal, chosen: Mapping[str, Chosen]) -> Weighing:
    return Weighing({code: weight * whole / chosen[code].price for code, weight in weights.items()}, weights)
