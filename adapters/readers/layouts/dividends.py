"""J-Quants' log of dividend notices."""

from ....domain import values
from ....domain.calendar import Calendar
from ....domain.errors import counted
from ....domain.numbers import MAX_PRICE
from ..findings import Notice
from ..header import CODE, Header
from ..table import Table

_DATE = ("pubdate", "announcementdate")
_RATE = ("divrate", "grossdividendrate")
_IS_DELETION = {"1": False, "2": False, "3": True}
_IS_DECIDED = {"1": True, "2": False}


def recognises(header: Header) -> bool:
    return header.has(*CODE) and header.has(*_RATE)


def read(table: Table, calendar: Calendar) -> None:
    findings = table.findings
    findings.format, findings.lenient = "J-Quants dividends", True
    ex_dates = table.optional("exdate").dates(required=False)
    record_dates = table.optional("recdate", "recorddate").dates(required=False)
    times = table.optional("pubtime", "announcementtime").times()
    numbers = table.optional("refno", "referencenumber").texts()
    subjects = table.optional("carefno", "careferencenumber").texts()
    deletions = table.optional("statcode", "statuscode").choices(_IS_DELETION, required=False)
    decided = table.column("frcode", "forecastresultcode").choices(_IS_DECIDED, required=False)
    rates = table.column(*_RATE).numbers(values.within(0, MAX_PRICE))
    days, codes, undated = table.column(*_DATE).dates(), table.column(*CODE).codes(), 0
    for row, (day, code, line) in enumerate(zip(days, codes, table.lines.tolist(), strict=True)):
        record_date = record_dates[row]
        ex_date = ex_dates[row] or (calendar.ex_date(record_date) if record_date else None)
        if not ex_date and not deletions[row]:
            undated += 1
        elif day and code:
            notice = Notice(
                when=(day, times[row], numbers[row].zfill(20)),
                code=code,
                subject=subjects[row] or numbers[row] or str(ex_date),
                ex_date=ex_date,
                amount=rates[row],
                decided=bool(decided[row]) and rates[row] is not None,
                deleted=bool(deletions[row]),
                line=line,
            )
            findings.notices.append(notice)
    if undated:
        findings.note(f"skipped {counted(undated, 'notice')} with neither an ex-date nor a record date")
