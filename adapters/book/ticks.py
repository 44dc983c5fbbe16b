"""What a caller may pass for a tick's time, its price, or a whole market's prices."""

import contextlib
import datetime as dt
import re
import unicodedata
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...domain import values
from ...domain.dates import TOKYO, Ambiguous, read_date
from ...domain.errors import Refused
from ...domain.event_format import MAP_FIELDS, NUMBER_FIELDS, sorted_keys
from ...domain.numbers import MAX_PRICE
from ...domain.vectors import EMPTY, Vector
from . import arguments

# A time without a zone is Tokyo's.
Time = dt.datetime | dt.time | str
Price = Decimal | int | float | str
# By code, or in the order of a list of codes.
Prices = Mapping[str, Price | None] | Sequence[Price | None] | NDArray[Any]

_TIME = re.compile(
    r"(?:(.+?)(?:T| +))??(\d\d?)(:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-][\d:]+)?(?:JST)?", re.ASCII
)
_EPOCH = re.compile(r"(\d{10})(?:\.(\d+)|(\d{3}|\d{6}|\d{9}))?", re.ASCII)
# Up to here, a float that survives rounding to so many decimals is that decimal.
_PLAIN_PLACES = 5


def moment(given: Time, day: dt.date) -> dt.datetime:
    """A tick's time in Tokyo, which must fall on the day."""
    try:
        time = given if isinstance(given, dt.datetime | dt.time) else _spelt(str(given)[:80], day)
        if isinstance(time, dt.time):
            time = dt.datetime.combine(day, time)
        time = time.astimezone(TOKYO) if time.tzinfo else time.replace(tzinfo=TOKYO)
    except (ValueError, OverflowError):
        raise Refused(f"time: {str(given)[:40]!r} is not a time such as 09:00:15") from None
    if time.date() != day:
        raise Refused(f"the tick is of {time.date()} in Tokyo, but the day that is open is {day}")
    return time


def price(code: str, given: Price) -> Decimal:
    found: Decimal = arguments.read(f"price of {code}", NUMBER_FIELDS["price"], given)
    return found


class Packer:
    """Packs whole-market updates. It remembers the last list of codes, since the next is usually the same."""

    def __init__(self) -> None:
        self._codes: list[str] = []
        self._keys = np.zeros(0, np.uint32)
        # None where the codes come in order.
        self._order: NDArray[np.intp] | None = None

    def pack(self, what: str, given: Prices | None, codes: Sequence[str] | None) -> Vector:
        """A quote that is missing (None or NaN) comes out as 0, and such a trade is left out."""
        if given is None:
            return EMPTY
        if type(given) is Vector:
            return given
        if codes is None and not isinstance(given, Mapping) and hasattr(given, "items"):
            # A pandas Series, by its index.
            codes, given = [code for code, _ in given.items()], np.asarray(given)
        elif type(given) is dict and set(map(type, given.values())) <= {int, float}:
            codes, given = list(given), list(given.values())
        if not isinstance(given, Mapping):
            if codes is None or not hasattr(given, "__len__") or len(codes) != len(given):
                raise Refused(f"{what} must be a map from code to price, or one price for each of codes")
            self._learn(codes)
            if (vector := self._from_array(np.asarray(given), keep_missing=what == "quotes")) is not None:
                return vector
            given = dict(zip(self._codes, given, strict=True))
        given = {code: None if _is_nan(p) else p for code, p in given.items()}
        try:
            packed: Vector = MAP_FIELDS["closes"](given)
            if what == "trades" or len(packed) == len(given):
                return packed
            return Vector.of(dict.fromkeys(map(values.code, given), Decimal(0)) | dict(packed))
        except ValueError as error:
            raise Refused(*(f"{what}: {cause}" for cause in error.args[:10])) from None

    def _learn(self, codes: Sequence[str]) -> None:
        if (codes if type(codes) is list else list(codes)) != self._codes:
            try:
                self._keys, order = sorted_keys(tuple(codes))
            except (ValueError, TypeError) as error:
                raise Refused(f"codes: {error}") from None
            self._codes, self._order = list(codes), None if (order[1:] > order[:-1]).all() else order

    def _from_array(self, prices: NDArray[Any], *, keep_missing: bool) -> Vector | None:
        """The quick way for plain numbers. Anything unusual is left to the careful one."""
        if prices.ndim != 1 or not len(prices) or (prices.dtype.kind not in "iu" and prices.dtype != float):
            return None
        keys, prices = self._keys, prices if self._order is None else prices.take(self._order)
        if (lowest := prices.item(prices.argmin())) != lowest:
            present = ~np.isnan(prices)
            lowest = prices.min(where=present, initial=1)
            keys, prices = (keys, np.fmax(prices, 0)) if keep_missing else (keys[present], prices[present])
        if lowest <= 0 or (len(prices) and prices.item(prices.argmax()) > MAX_PRICE):
            return None
        if prices.dtype.kind != "f":
            return Vector(keys, prices.astype(np.int64, copy=False), 0)
        for places in range(1, _PLAIN_PLACES + 1):
            units = np.rint(prices * 10**places)
            if (units / 10**places == prices).all():
                return Vector(keys, units.astype(np.int64), places)
        return None


def _is_nan(given: object) -> bool:
    if isinstance(given, Decimal):
        return given.is_qnan()
    return isinstance(given, float | np.floating) and bool(given != given)


def _spelt(text: str, day: dt.date) -> dt.datetime | dt.time:
    text = unicodedata.normalize("NFKC", text).strip().upper()
    if epoch := _EPOCH.fullmatch(text):
        microsecond = int((epoch[2] or epoch[3] or "").ljust(6, "0")[:6])
        return dt.datetime.fromtimestamp(int(epoch[1]), TOKYO).replace(microsecond=microsecond)
    if not (match := _TIME.fullmatch(text)):
        raise ValueError(text)
    time = dt.time.fromisoformat(match[2].zfill(2) + match[3] + (match[4] or ""))
    return dt.datetime.combine(_date(match[1], day), time) if match[1] else time


def _date(text: str, day: dt.date) -> dt.date:
    """The open day settles whether a date has its day or its month first."""
    try:
        return read_date(text)
    except Ambiguous:
        for order in ("day/month/year", "month/day/year", "year/month/day"):
            with contextlib.suppress(ValueError):
                if read_date(text, order) == day:
                    return day
        raise Refused(f"the tick is of {text[:40]}, but the day that is open is {day}") from None
