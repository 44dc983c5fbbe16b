"""Dates as people and programs spell them. A timestamp means its date in Tokyo."""

import contextlib
import datetime as dt
import functools
import re
import unicodedata
from collections.abc import Iterable

from .calendar import FIRST_DATE, LAST_DATE

TOKYO = dt.timezone(dt.timedelta(hours=9))

# Where the year, the month and the day stand among three numbers.
_ORDERS = {"year/month/day": (0, 1, 2), "day/month/year": (2, 1, 0), "month/day/year": (2, 0, 1)}
_ERAS = {"令和": 2018, "R": 2018, "平成": 1988, "H": 1988, "昭和": 1925, "S": 1925}
_MONTHS = (
    *("JANUARY", "FEBRUARY", "MARCH", "APRIL", "MAY", "JUNE"),
    *("JULY", "AUGUST", "SEPTEMBER", "OCTOBER", "NOVEMBER", "DECEMBER"),
)
_EXCEL_EPOCH = dt.date(1899, 12, 30)

_WEEKDAY = re.compile(
    r" ?\((?:[月火水木金土日](?:曜日?)?|[A-Z]{3})\)| ?[月火水木金土日]曜日?"
    r"|^(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*,? "
)
_TIME = re.compile(
    r"(?:T|,? )(\d{1,2})(?::|時)(\d\d)分?(?::?\d\d(?:[.,]\d+)?秒?)? ?([AP]M)? ?"
    r"(?:(Z|UTC|GMT|JST)? ?(?:([+-])(\d\d?)(?::?(\d\d))?)?)$",
    re.ASCII,
)
_YEAR_FIRST = re.compile(
    r"(\d{4}) ?[-/.年 ] ?(\d\d?) ?[-/.月 ] ?(\d\d?) ?日?|(\d{4})(\d\d)(\d\d)(?:\.0+)?", re.ASCII
)
_ERA = re.compile(r"(令和|平成|昭和|[RHS])\.? ?(\d\d?|元) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?) ?日?", re.ASCII)
_ANY_ORDER = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d\d|\d{4}|\d)", re.ASCII)
_NAMED = (
    re.compile(
        r"(?P<day>\d\d?)(?:ST|ND|RD|TH|\.)?[-/ ]?(?P<month>[A-Z]{3,9})\.?,?[-/ ]?(?P<year>\d{4}|\d\d)",
        re.ASCII,
    ),
    re.compile(
        r"(?P<month>[A-Z]{3,9})\.?[-/ ](?P<day>\d\d?)(?:ST|ND|RD|TH)?,?[-/ ](?P<year>\d{4}|\d\d)", re.ASCII
    ),
    re.compile(r"(?P<year>\d{4})[-/ ](?P<month>[A-Z]{3,9})[-/ ](?P<day>\d\d?)", re.ASCII),
)


class Ambiguous(ValueError):
    """A date that reads as different days in different countries."""

    def __init__(self, spelling: str) -> None:
        super().__init__(f"{spelling[:40]!r} may have the day or the month first: write dates as 2025-06-30")
        self.spelling = spelling


@functools.lru_cache(maxsize=1 << 16)
def read_date(text: str, order: str | None = None) -> dt.date:
    """The day that is spelt. `order` is from `settle_order`. Raises ValueError."""
    days = {day for name, day in _readings(text).items() if order in (name, None) or not name}
    if len(days) > 1:
        raise Ambiguous(text)
    if not days:
        raise ValueError(
            f"{text[:40]!r} is not a date " + (f"in {order} order" if order else "such as 2025-06-30")
        )
    return in_calendar(days.pop())


def in_calendar(day: dt.date) -> dt.date:
    if not FIRST_DATE <= day <= LAST_DATE:
        raise ValueError(f"{day} is outside the calendar, {FIRST_DATE.year} to {LAST_DATE.year}")
    return day


def settle_order(spellings: Iterable[str]) -> str | None:
    """The one order that fits all of a column's dates like 01/02/2024, if it has any. Raises Ambiguous."""
    open_ones = {text: found for text in spellings if (found := _readings(text)) and "" not in found}
    fitting = [order for order in _ORDERS if all(order in found for found in open_ones.values())]
    for text, found in open_ones.items():
        if len({found[order] for order in fitting or found}) > 1:
            raise Ambiguous(text)
    return fitting[0] if open_ones and fitting else None


@functools.lru_cache(maxsize=1 << 16)
def _readings(text: str) -> dict[str, dt.date]:
    """The day under each order that gives one, or under "" where the spelling leaves no doubt."""
    spelt = " ".join(unicodedata.normalize("NFKC", text[:80]).upper().split()).removeprefix("'")
    spelt = _WEEKDAY.sub("", spelt)
    days_later = 0
    if time := _TIME.search(spelt):
        spelt, days_later = spelt[: time.start()], _days_later_in_tokyo(time)
    found = {}
    numbers = _ANY_ORDER.fullmatch(spelt)
    for order in _ORDERS if numbers else [""]:
        with contextlib.suppress(ValueError, OverflowError):
            day = _in_order(numbers, order) if numbers else _unambiguous(spelt)
            found[order] = day + dt.timedelta(days_later)
    return found


def _days_later_in_tokyo(time: re.Match[str]) -> int:
    hour, minute, half, zone, sign, hours_ahead, minutes_ahead = time.groups()
    if not sign and zone in (None, "JST"):
        return 0
    hours = int(hour) % 12 + 12 * (half == "PM") if half else int(hour)
    ahead = (60 * int(hours_ahead or 0) + int(minutes_ahead or 0)) * (-1 if sign == "-" else 1)
    return (60 * (hours + 9) + int(minute) - ahead) // (24 * 60)


def _in_order(numbers: re.Match[str], order: str) -> dt.date:
    year, month, day = (numbers[place + 1] for place in _ORDERS[order])
    if len(year) == 1:
        raise ValueError(year)
    return dt.date(_year(year), int(month), int(day))


def _year(digits: str) -> int:
    return int(digits) + (0 if len(digits) == 4 else 2000 if int(digits) < 69 else 1900)


def _unambiguous(spelt: str) -> dt.date:
    if match := _YEAR_FIRST.fullmatch(spelt):
        return dt.date(*map(int, filter(None, match.groups())))
    if match := _ERA.fullmatch(spelt):
        return dt.date(_ERAS[match[1]] + int(match[2].replace("元", "1")), int(match[3]), int(match[4]))
    if re.fullmatch(r"[2-5]\d{4}(?:[.,]\d+)?", spelt, re.ASCII):
        return _EXCEL_EPOCH + dt.timedelta(int(spelt[:5]))
    if re.fullmatch(r"1[0-8]\d{8}(?:\d{3})?", spelt, re.ASCII):
        # Seconds or milliseconds since 1970, as pandas writes JSON.
        return dt.datetime.fromtimestamp(int(spelt[:10]), TOKYO).date()
    for pattern in _NAMED:
        if match := pattern.fullmatch(spelt):
            month = [name.startswith(match["month"]) for name in _MONTHS].index(True) + 1
            return dt.date(_year(match["year"]), month, int(match["day"]))
    raise ValueError(spelt)
