"""J-Quants' trading calendar."""

import datetime as dt

from ....domain.calendar import Calendar
from ....domain.errors import counted
from ..header import DATE, Header
from ..table import Table

_DIVISION = ("holdiv", "holidaydivision")
# 2 is a half day, and 3 a holiday on which only derivatives trade.
_STATUS = {"0": "closed", "1": "open", "2": "open", "3": "closed"}


def recognises(header: Header) -> bool:
    return header.has(*DATE) and header.has(*_DIVISION)


def read(table: Table, calendar: Calendar) -> None:
    findings = table.findings
    findings.format = "J-Quants calendar"
    days, statuses = table.column(*DATE).dates(), table.column(*_DIVISION).choices(_STATUS)
    seen: dict[dt.date, str] = {}
    for day, status, line in zip(days, statuses, table.lines.tolist(), strict=True):
        if not day or not status:
            continue
        if seen.setdefault(day, status) != status:
            findings.refuse(f"{day} is both open and closed", line)
        elif (status == "open") != calendar.is_open(day) and not calendar.is_halted(day):
            findings.add(line, "calendar_changed", date=day, status=status)
    if agreed := len(seen) - len({draft.event.date for draft in findings.drafts}):
        findings.note(f"skipped {counted(agreed, 'day')} that the book's calendar already has right")
