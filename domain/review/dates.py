"""The dates of a review."""

import datetime as dt
from typing import Self

from attrs import frozen

from ..calendar import DAY, Calendar, first_of_month
from ..rules import Rules

_WEDNESDAY = 2


@frozen
class ReviewDates:
    """Selected at the close of `base`, weighed at that of `weighting`, in force from `effective`."""

    base: dt.date
    weighting: dt.date
    announced: dt.date
    effective: dt.date

    @classmethod
    def all_on(cls, day: dt.date) -> Self:
        return cls(day, day, day, day)


def scheduled(rules: Rules, calendar: Calendar, day: dt.date, months: int) -> list[ReviewDates]:
    """The reviews effective on or after a day, within so many calendar months counting its own."""
    firsts = [first_of_month(day, later) for later in range(months)]
    reviews = [
        _dates(rules, calendar, first) for first in firsts if first.month in (rules.review_months or ())
    ]
    return [dates for dates in reviews if dates.effective >= day]


def _dates(rules: Rules, calendar: Calendar, month: dt.date) -> ReviewDates:
    effective = calendar.month_end(month)
    if rules.base_day == "first_wednesday":
        base = _first_wednesday(calendar, first_of_month(month, -rules.base_months_before))
    else:
        base = calendar.month_end(month, -rules.base_months_before)
    weighting = base
    if rules.weighting == "portfolios":
        weighting = calendar.plus(effective, -rules.pricing_days_before)
    elif rules.weighting_months_before:
        weighting = calendar.month_end(month, -rules.weighting_months_before)
    announced = calendar.plus(
        month - DAY if rules.announcement_day > 0 else effective, rules.announcement_day
    )
    return ReviewDates(base, weighting, max(announced, base), effective)


def _first_wednesday(calendar: Calendar, month: dt.date) -> dt.date:
    """The second, if the first is closed (Dividend Focus 100, II.3(1)a)."""
    first = month + (_WEDNESDAY - month.weekday()) % 7 * DAY
    return first if calendar.is_open(first) else calendar.on_or_after(first + 7 * DAY)
