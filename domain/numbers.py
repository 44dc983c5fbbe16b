"""The one place that makes and rounds numbers. No float passes through here."""

import functools
from collections.abc import Callable
from decimal import (
    ROUND_HALF_EVEN,
    ROUND_HALF_UP,
    Context,
    Decimal,
    DivisionByZero,
    InvalidOperation,
    localcontext,
)
from typing import ParamSpec, TypeVar

_P = ParamSpec("_P")
_R = TypeVar("_R")

ZERO = Decimal(0)
ONE = Decimal(1)

PRICE_PLACES = 9
SHARE_PLACES = 24
MAX_PRICE = 10**9
MAX_SHARES = 10**13
MAX_TRADED_VALUE = 10**15


def _context(digits: int) -> Context:
    # Every field is given, since omitted ones come from a default that the host may have changed.
    return Context(digits, ROUND_HALF_EVEN, -999_999, 999_999, 1, 0, [], [DivisionByZero, InvalidOperation])


# Wide enough that a sum of index shares x price is never rounded.
CONTEXT = _context(90)
_DIVISOR = _context(34)
_SHOWN = _context(24)

SHARE_STEP = Decimal(f"1e-{SHARE_PLACES}")
AMOUNT_STEP = Decimal("1e-12")
_POINT = Decimal("0.01")


def exact(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Run a function in our own decimal context, whatever the host has set."""

    @functools.wraps(function)
    def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        with localcontext(CONTEXT):
            return function(*args, **kwargs)

    return wrapper


def half_up(value: Decimal, step: Decimal) -> Decimal:
    """Round half up to a multiple of `step`.

    A quotient that is exactly on a tie can land a hair below it when its divisor does not
    terminate, so digits past the twelfth decimal are settled first.
    """
    settled = value.quantize(AMOUNT_STEP, ROUND_HALF_EVEN, CONTEXT)
    return settled.quantize(step, ROUND_HALF_UP, CONTEXT)


def round_level(value: Decimal) -> Decimal:
    """A published level: two decimals, half up."""
    return half_up(value, _POINT)


def round_divisor(value: Decimal) -> Decimal:
    """A divisor keeps 34 significant digits."""
    return _DIVISOR.plus(value)


def plain(value: Decimal) -> Decimal:
    """The same number without trailing zeros or a positive exponent."""
    if value == value.to_integral_value():
        return value.quantize(ONE, context=CONTEXT) if value else ZERO
    return value.normalize(CONTEXT)


def shown(value: Decimal) -> Decimal:
    """A figure for a table: 24 significant digits, written plainly."""
    return plain(_SHOWN.plus(value))


def figure(value: Decimal) -> Decimal:
    """A weight, a yield or points for a table: 12 decimals, written plainly."""
    return plain(value.quantize(AMOUNT_STEP, context=CONTEXT))


def basis_points(fraction: Decimal) -> Decimal:
    """To a hundredth of one, half up, and never minus zero."""
    return CONTEXT.plus(half_up(CONTEXT.multiply(fraction, 10_000), _POINT))
