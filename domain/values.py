"""Reading single values: each function takes what a file or a caller gave, or raises ValueError."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Collection
from decimal import Decimal
from numbers import Integral

from .codes import read_code
from .dates import TOKYO, in_calendar, read_date
from .errors import nearest
from .numbers import plain

_NUMBER = re.compile(r"[+-]?(?:(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,3})?", re.ASCII)
_NAME = re.compile(r"[a-z0-9][a-z0-9._-]{0,63}")
_MAX_TEXT = 1000


def _shown(value: object) -> str:
    return repr(value[:40]) if isinstance(value, str) else str(value)[:40]


def text(value: object) -> str:
    if type(value) is str and len(value) <= _MAX_TEXT and value.isascii():
        return value
    if isinstance(value, bool) or not isinstance(value, str | Integral | Decimal):
        raise ValueError(f"{_shown(value)} is not text")
    result = str(value)
    if len(result) > _MAX_TEXT:
        raise ValueError(f"text is limited to {_MAX_TEXT} characters")
    if not result.isascii() and re.search("[\ud800-\udfff]", result):
        raise ValueError("the text is not valid Unicode")
    return result


def code(value: object) -> str:
    return read_code(text(str(value) if isinstance(value, float) else value))


def index_name(value: object) -> str:
    name = text(value).strip().lower()
    if not _NAME.fullmatch(name):
        raise ValueError(f"{_shown(value)} is not an index name: use letters, digits and hyphens")
    return name


def date(value: object) -> dt.date:
    """A date in any usual spelling. A time with a zone means its date in Tokyo."""
    if isinstance(value, dt.datetime):
        if value != value:  # pandas' missing time passes for a datetime
            raise ValueError(f"{_shown(value)} is not a date")
        in_calendar(value.date())
        value = (value.astimezone(TOKYO) if value.tzinfo else value).date()
    if isinstance(value, dt.date):
        return in_calendar(value)
    return read_date(str(value)[:80])


def flag(value: object) -> bool:
    word = str(value).strip().lower().removesuffix(".0")
    if word not in ("true", "false", "yes", "no", "1", "0"):
        raise ValueError(f"{_shown(value)} is not true or false")
    return word in ("true", "yes", "1")


def number(value: object) -> Decimal:
    """A finite decimal. A float is read as the shortest decimal that prints as it."""
    if type(value) is int and abs(value) < 10**30:
        return Decimal(value)
    spelt = unicodedata.normalize("NFKC", str(value)).strip()
    if len(spelt) > 80 or not _NUMBER.fullmatch(spelt):
        raise ValueError(f"{_shown(value)} is not a number")
    result = Decimal(spelt.replace(",", ""))
    if result and not -30 <= result.adjusted() < 30:
        raise ValueError(f"{_shown(value)} is out of range")
    return plain(result)


def within(low: int, high: int, *, above: bool = False, places: int = 40) -> Callable[[object], Decimal]:
    """A reader of numbers from `low` (or `above` it) to `high`, with at most so many decimals."""

    def read(value: object) -> Decimal:
        result = number(value)
        if result < low or (above and result == low):
            bound = f"above {low}" if above else f"at least {low}"
            raise ValueError(f"{result:f} is {'negative' if result < 0 else 'too small'}: it must be {bound}")
        if result > high:
            raise ValueError(f"{result:f} is above {high:,}")
        if -int(result.as_tuple().exponent) > places:
            what = f"has more than {places} decimals" if places else "is not a whole number"
            raise ValueError(f"{result:f} {what}")
        return result

    return read


def whole(low: int, high: int) -> Callable[[object], int]:
    """A reader of whole numbers from `low` to `high`."""
    read = within(low, high, places=0)
    return lambda value: value if type(value) is int and low <= value <= high else int(read(value))


def one_of(choices: Collection[str]) -> Callable[[object], str]:
    """A reader of one of these words, in any case and with spaces, hyphens or underscores."""
    by_letters = {re.sub(r"[\s_-]", "", choice): choice for choice in choices}

    def read(value: object) -> str:
        word = text(value)
        if word in choices:
            return word
        found = by_letters.get(re.sub(r"[\s_-]", "", unicodedata.normalize("NFKC", word).lower()))
        if found is None:
            raise ValueError(f"{_shown(word)} is not one of {', '.join(choices)}{nearest(word, choices)}")
        return found

    return read
