"""Iterative capping."""

from collections.abc import Mapping
from decimal import Decimal

from ..errors import Refused
from ..numbers import ONE, ZERO, plain


def capped(values: Mapping[str, Decimal], cap: Decimal | None, room: Decimal = ONE) -> dict[str, Decimal]:
    """Weights that add up to `room`: any above the cap is set to it, and the rest share pro rata."""
    free = sorted((code for code, value in values.items() if value), key=lambda code: (values[code], code))
    if not free:
        raise Refused("the selected issues have no value: check their shares and free-float weights")
    if cap is not None and len(free) * cap < room:
        raise Refused(
            f"a cap of {plain(cap * 100):f}% cannot be met: {len(free)} issues must make up "
            f"{plain(room * 100):f}%. Raise cap, or select more issues"
        )
    weights, rest = dict.fromkeys(values, ZERO), sum(values.values(), ZERO)
    # Capping the largest first reaches the same weights as capping all that are over, round by round.
    while cap is not None and len(free) > 1 and values[free[-1]] * room > cap * rest:
        largest = free.pop()
        weights[largest], room, rest = cap, room - cap, rest - values[largest]
    weights.update((code, values[code] * room / rest) for code in free)
    return weights


def whole_value(values: Mapping[str, Decimal], weights: Mapping[str, Decimal]) -> Decimal:
    """The index's value at which the uncapped issues keep their factors."""
    return min(values[code] / weight for code, weight in weights.items() if weight)
