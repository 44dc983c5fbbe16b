"""The exchange's business days."""

import datetime as dt
from collections.abc import Collection, Iterable, Iterator, Mapping

DAY = dt.timedelta(days=1)
FIRST_DATE = dt.date(1949, 1, 1)
LAST_DATE = dt.date(2097, 12, 31)

# The outage: a business day on which every price carries.
_HALTED = dt.date(2020, 10, 1)


def closed_weekdays(years: Iterable[int]) -> tuple[dt.date, ...]:
    """Public holidays and the New Year break, as the `holidays` package has them today."""
    import holidays  # slow to load, and a book that has recorded its calendar never needs it

    wanted = list(years)
    days = set(holidays.financial_holidays("XJPX", years=wanted))
    for year in wanted:
        days.update([dt.date(year, 1, 1), dt.date(year, 1, 2), dt.date(year, 1, 3), dt.date(year, 12, 31)])
    return tuple(sorted(day for day in days if day.weekday() < 5))


def first_of_month(day: dt.date, months_later: int = 0) -> dt.date:
    """The first calendar day of this day's month, or of a later or earlier one."""
    year, month = divmod(day.year * 12 + day.month - 1 + months_later, 12)
    return dt.date(year, month + 1, 1)


class Calendar:
    """Business days from the closed weekdays that a book recorded, and its changes to single days."""

    def __init__(
        self,
        recorded: Mapping[int, Collection[dt.date]] | None = None,
        changes: Mapping[dt.date, str] | None = None,
    ) -> None:
        self._closed = dict(recorded or {})
        self._changes = {_HALTED: "halted", **(changes or {})}
        self._open = {day: status != "closed" for day, status in self._changes.items()}
        self._month_ends: dict[tuple[int, int], dt.date] = {}
        self._sums: dict[tuple[dt.date, int], dt.date] = {}

    def is_open(self, day: dt.date) -> bool:
        """Whether it is a business day. A halted day is one."""
        if (found := self._open.get(day)) is None:
            if day.year not in self._closed:
                self._closed[day.year] = frozenset(closed_weekdays([day.year]))
            found = self._open[day] = day.weekday() < 5 and day not in self._closed[day.year]
        return found

    def is_halted(self, day: dt.date) -> bool:
        return self._changes.get(day) == "halted"

    def on_or_after(self, day: dt.date) -> dt.date:
        while not self.is_open(day):
            day += DAY
        return day

    def on_or_before(self, day: dt.date) -> dt.date:
        while not self.is_open(day):
            day -= DAY
        return day

    def plus(self, day: dt.date, business_days: int) -> dt.date:
        """The nth business day after a day, or before it for a negative n."""
        if (found := self._sums.get((day, business_days))) is None:
            found = day
            for _ in range(abs(business_days)):
                found = self.on_or_after(found + DAY) if business_days > 0 else self.on_or_before(found - DAY)
            self._sums[day, business_days] = found
        return found

    def month_end(self, day: dt.date, months_later: int = 0) -> dt.date:
        """The last business day of this day's month, or of a later or earlier one."""
        month = (day.year, day.month + months_later)
        if month not in self._month_ends:
            self._month_ends[month] = self.on_or_before(first_of_month(day, months_later + 1) - DAY)
        return self._month_ends[month]

    def days(self, first: dt.date, last: dt.date) -> Iterator[dt.date]:
        """The business days from `first` through `last`."""
        for ordinal in range(first.toordinal(), last.toordinal() + 1):
            if self.is_open(day := dt.date.fromordinal(ordinal)):
                yield day

    def ex_date(self, record_date: dt.date) -> dt.date:
        """The ex-date of a record date, by the settlement cycle of the time."""
        last = self.on_or_before(record_date)
        lead = 1 if last >= dt.date(2019, 7, 18) else 2 if last >= dt.date(2009, 11, 19) else 3
        return self.plus(last, -lead)
