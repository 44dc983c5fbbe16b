"""What a caller may pass for a date, a number, an index or a moment, read or refused in one way."""

import contextlib
import datetime as dt
from collections.abc import Callable
from decimal import Decimal
from numbers import Integral
from typing import TypeVar

from ...domain import values
from ...domain.dates import TOKYO
from ...domain.errors import Refused

_T = TypeVar("_T")

Date = dt.date | str
Number = Decimal | int | str
# A position, a time with its zone, or a date, which means the end of that day in Tokyo. None is now.
KnownAt = int | dt.datetime | dt.date | str | None


def read(what: str, reader: Callable[[object], _T], given: object) -> _T:
    try:
        return reader(given)
    except ValueError as error:
        raise Refused(f"{what}: {error}") from None


def date(given: Date) -> dt.date:
    return read("date", values.date, given)


def optional_date(given: Date | None) -> dt.date | None:
    return None if given is None else date(given)


def index(given: str) -> str:
    return read("index", values.index_name, given)


def position(what: str, given: int) -> int:
    return read(what, values.whole(0, 10**18), given)


def optional_text(what: str, given: str | None) -> str | None:
    return None if given is None or not str(given).strip() else read(what, values.text, given)


def known_at(given: KnownAt) -> int | dt.datetime | None:
    if isinstance(given, str):
        given = _spelt(given.strip())
    if isinstance(given, dt.datetime):
        if given.utcoffset() is None:
            raise Refused(
                f"the time {given.isoformat()} needs its zone: end it with +09:00 for Tokyo or Z for UTC"
            )
        return given
    if isinstance(given, dt.date):
        return dt.datetime.combine(given, dt.time.max, TOKYO)
    # A position taken from a frame is one of numpy's integers.
    return int(given) if isinstance(given, Integral) and not isinstance(given, bool) else given


def _spelt(text: str) -> int | dt.date:
    if text.isdecimal() and len(text) < 20:
        return int(text)
    # It is a day of recording, so it need not be within the years of the exchange's calendar.
    with contextlib.suppress(ValueError):
        return dt.datetime.fromisoformat(text) if ":" in text else dt.date.fromisoformat(text)
    with contextlib.suppress(ValueError):
        return values.date(text)
    raise Refused(f"{text[:60]!r} is not a position, a date or a time such as 2026-04-30T15:30+09:00")
