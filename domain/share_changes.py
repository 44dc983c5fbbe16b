"""When each cause of a share change takes effect (High Dividend Yield 40, 2020, III.1(2))."""

import datetime as dt
from collections.abc import Callable

from .calendar import Calendar
from .events import SharesChanged

_DayOfEffect = Callable[[Calendar, dt.date], dt.date]

_THAT_DAY: tuple[_DayOfEffect, str] = (Calendar.on_or_after, "on its date")
_AT_PAYMENT_PRICE: tuple[_DayOfEffect, str] = (Calendar.on_or_after, "on the ex-date, at the payment price")
_NEXT_MONTH_END: tuple[_DayOfEffect, str] = (
    lambda calendar, day: calendar.month_end(day, 1),
    "at the next month's end",
)

CAUSES: dict[str, tuple[_DayOfEffect, str]] = {
    "public_offering": (lambda calendar, day: calendar.plus(day, 1), "on the business day after payment"),
    "third_party_allotment": (lambda calendar, day: calendar.plus(day, 7), "7 business days after payment"),
    "shareholder_allotment": _AT_PAYMENT_PRICE,
    "rights_offering": _AT_PAYMENT_PRICE,
    "warrant_exercise": _NEXT_MONTH_END,
    "preferred_conversion": _NEXT_MONTH_END,
    "treasury_cancellation": _NEXT_MONTH_END,
    # The timeline moves a merger with an `absorbed` issue to that delisting date.
    "merger": (Calendar.on_or_after, "when the absorbed issue is delisted, else on its date"),
    "company_split": _THAT_DAY,
    "government_sale": _THAT_DAY,
    # A notice given after the month's last session cannot reach back to it.
    "other": (lambda calendar, day: calendar.month_end(calendar.on_or_after(day)), "at the month's end"),
}

PAID_BY_HOLDERS = frozenset(cause for cause, rule in CAUSES.items() if rule is _AT_PAYMENT_PRICE)


def day_of_effect(change: SharesChanged, calendar: Calendar) -> dt.date:
    if change.adjust_on:
        return calendar.on_or_after(change.adjust_on)
    return CAUSES[change.cause][0](calendar, change.date)
