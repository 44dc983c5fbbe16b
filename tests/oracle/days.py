"""Business days, and the day on which each fact takes effect."""

import datetime as dt

import holidays

from kijun.domain import events as ev

DAY = dt.timedelta(days=1)
OUTAGE = dt.date(2020, 10, 1)


def month_start(day, months_later=0):
    months = day.year * 12 + day.month - 1 + months_later
    return dt.date(months // 12, months % 12 + 1, 1)


class Days:
    def __init__(self, events):
        self.holidays = holidays.country_holidays("JP")
        self.status = {e.date: e.status for e in events if isinstance(e, ev.CalendarChanged)}
        self.delistings = [e for e in events if isinstance(e, ev.Delisted)]

    def is_open(self, day):
        if day in self.status:
            return self.status[day] != "closed"
        new_year = (day.month, day.day) in ((12, 31), (1, 1), (1, 2), (1, 3))
        return day.weekday() < 5 and not new_year and day not in self.holidays

    def is_halted(self, day):
        return day == OUTAGE or self.status.get(day) == "halted"

    def forward(self, day):
        return day if self.is_open(day) else self.forward(day + DAY)

    def back(self, day):
        return day if self.is_open(day) else self.back(day - DAY)

    def plus(self, day, count):
        for _ in range(abs(count)):
            day = self.forward(day + DAY) if count > 0 else self.back(day - DAY)
        return day

    def month_end(self, day, months_later=0):
        return self.back(month_start(day, months_later + 1) - DAY)

    def of_effect(self, event):
        if getattr(event, "adjust_on", None):
            return self.forward(event.adjust_on)
        match event:
            case ev.SharesChanged(cause="public_offering"):
                return self.plus(event.date, 1)
            case ev.SharesChanged(cause="third_party_allotment"):
                return self.plus(event.date, 7)
            case ev.SharesChanged(
                cause="warrant_exercise" | "preferred_conversion" | "treasury_cancellation"
            ):
                return self.month_end(event.date, 1)
            case ev.SharesChanged(cause="other"):
                return self.month_end(self.forward(event.date))
            case ev.SharesChanged(absorbed=str()):
                dates = [e.date for e in self.delistings if e.code == event.absorbed] or [event.date]
                return self.forward(min(dates, key=lambda day: abs(day - event.date)))
            case ev.HoldingStatusChanged():
                return self.month_end(event.date, 1)
        return self.forward(event.date)

    def of_true_up(self, declaration):
        if declaration.ex_date < dt.date(2020, 4, 1):
            seventh = self.back(month_start(declaration.ex_date, 3).replace(day=7))
            if declaration.date <= seventh:
                return seventh
        second_last = self.plus(self.month_end(declaration.date), -1)
        return self.month_end(declaration.date, 1 if declaration.date >= second_last else 0)
