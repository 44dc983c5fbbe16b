"""J-Quants' earnings summaries: dividends paid and forecast, listed shares and the fiscal year.

They give no record dates, so each dividend is placed at the end of its quarter.
"""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from attrs import frozen

from ....domain import values
from ....domain.calendar import DAY, Calendar, first_of_month
from ....domain.errors import Refused
from ....domain.numbers import MAX_PRICE, MAX_SHARES
from ..header import CODE, Header
from ..table import Table

_DISCLOSED = ("discdate", "discloseddate")
_QUARTERS = {"1q": "1stquarter", "2q": "2ndquarter", "3q": "3rdquarter", "fy": "fiscalyearend"}


def _dividend_columns(name: str, v2: str, v1: str, v1_reit: str) -> dict[str, tuple[str, str]]:
    parts = {**_QUARTERS, "ann": "annual"}
    columns = {f"{name} {part}": (f"{v2}div{part}", f"{v1}dividendpershare{parts[part]}") for part in parts}
    return columns | {f"{name} unit": (f"{v2}divunit", f"{v1_reit}distributionsperunitreit")}


# Each column's name in V2 and in V1.
_AMOUNTS = {
    **_dividend_columns("paid", "", "result", ""),
    **_dividend_columns("current", "f", "forecast", "forecast"),
    **_dividend_columns("next", "nxf", "nextyearforecast", "nextyearforecast"),
}
_DATES = {
    "start": ("curfyst", "currentfiscalyearstartdate"),
    "end": ("curfyen", "currentfiscalyearenddate"),
    "next end": ("nxtfyen", "nextfiscalyearenddate"),
    "period end": ("curperen", "currentperiodenddate"),
}
_SHARES = ("shoutfy", "numberofissuedandoutstandingsharesattheendoffiscalyearincludingtreasurystock")
_ORDER = (("disctime", "disclosedtime"), ("discno", "disclosurenumber"))


@frozen
class _Year:
    """A fiscal year, which for a REIT is usually six months."""

    start: dt.date
    end: dt.date

    @property
    def months(self) -> int:
        return max(1, round((self.end - self.start).days * 12 / 365))

    def record_date(self, part: str) -> dt.date:
        if not part.endswith("q"):
            return self.end
        return min(_months_on(self.start, 3 * int(part[0])) - DAY, self.end)


def _months_on(day: dt.date, months: int) -> dt.date:
    return min(first_of_month(day, months) + (day.day - 1) * DAY, first_of_month(day, months + 1))


def recognises(header: Header) -> bool:
    return header.has(*CODE) and header.has(*_DISCLOSED)


def read(table: Table, calendar: Calendar) -> None:
    header, findings = table.header, table.findings
    findings.format, findings.lenient = "J-Quants earnings", True
    given = {name for name, titles in _AMOUNTS.items() if header.has(*titles)}
    if not given and not header.has(*_SHARES, *_DATES["end"]):
        raise Refused("it is an earnings file without dividends, shares or fiscal years: save every column")
    itemised = any(f"paid {part}" in given for part in _QUARTERS)
    # Of two reports on one day, the later counts.
    latest: dict[tuple[object, ...], tuple[int, dict[str, Any]]] = {}
    for report in _reports(table):
        for fields in _events(report, calendar, itemised):
            key = (fields["type"], report["code"], report["date"], fields.get("ex_date"))
            latest[key] = report["line"], {"date": report["date"], "code": report["code"], **fields}
    for line, fields in latest.values():
        if draft := findings.draft(line, fields):
            (findings.from_earnings if "ex_date" in fields else findings.drafts).append(draft)
    findings.annual_only = not itemised
    if not header.has(*_DATES["end"]):
        findings.note(
            "it has no fiscal year's end, so its dividends cannot be given ex-dates: only forecasts count"
        )
    elif itemised:
        findings.note("each dividend's record date was taken to be the end of its quarter")
    elif "paid ann" in given:
        findings.note("it has only annual dividends, so each was recorded as one payment at the year's end")


def _reports(table: Table) -> list[dict[str, Any]]:
    """The rows by date of disclosure, then fiscal year, then time."""
    header = table.header
    wanted = [CODE, _DISCLOSED, _SHARES, *_ORDER, *_AMOUNTS.values(), *_DATES.values()]
    table.load(*(header.find(*titles) for titles in wanted))
    amount = values.within(0, MAX_PRICE)
    columns: dict[str, list[Any]] = {
        "line": table.lines.tolist(),
        "date": table.column(*_DISCLOSED).dates(),
        "code": table.column(*CODE).codes(),
        "time": table.optional(*_ORDER[0]).times(),
        "number": table.optional(*_ORDER[1]).texts(),
        "shares": table.optional(*_SHARES).numbers(values.within(0, MAX_SHARES)),
        **{name: table.optional(*titles).dates(required=False) for name, titles in _DATES.items()},
        **{name: table.optional(*titles).numbers(amount) for name, titles in _AMOUNTS.items()},
    }
    reports = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    reports = [report for report in reports if report["date"] and report["code"]]
    return sorted(
        reports, key=lambda r: (r["date"], r["next end"] or r["end"] or r["date"], r["time"], r["number"])
    )


def _years(report: dict[str, Any]) -> dict[str, _Year]:
    if not (end := report["end"]):
        return {}
    months = 6 if any(report[f"{name} unit"] is not None for name in ("paid", "current", "next")) else 12
    current = _Year(report["start"] or _months_on(end + DAY, -months), end)
    following = _Year(end + DAY, report["next end"] or _months_on(end + DAY, months) - DAY)
    return {"paid": current, "current": current, "next": following}


def _events(report: dict[str, Any], calendar: Calendar, itemised: bool) -> Iterator[dict[str, Any]]:
    years = _years(report)
    for name, year in years.items():
        parts = [*_QUARTERS, "unit"] if itemised or name != "paid" else ["ann", "unit"]
        payments: dict[dt.date, Decimal] = {}
        for part in parts:
            if (amount := report[f"{name} {part}"]) is not None:
                # A short year's last quarter and its end are one day.
                ex_date = calendar.ex_date(year.record_date(part))
                payments[ex_date] = max(amount, payments.get(ex_date, amount))
        for ex_date, amount in payments.items():
            if name == "paid" or report["date"] < ex_date:
                kind = "dividend_declared" if name == "paid" else "dividend_estimated"
                yield {"type": kind, "ex_date": ex_date, "amount": amount}
    for name in ("current", "next"):
        if report[f"{name} unit"] is not None:
            months = years[name].months if years else 6
            yield {"type": "dividend_forecast", "annual": round(report[f"{name} unit"] * 12 / months, 6)}
        elif report[f"{name} ann"] is not None:
            yield {"type": "dividend_forecast", "annual": report[f"{name} ann"]}
    shares = int(report["shares"] or 0) or None
    # A revised forecast has neither shares nor a period of its own, and adds nothing here.
    if shares or (years and any(report[f"paid {part}"] is not None for part in ("ann", "fy", "unit"))):
        yield {
            "type": "figures_reported",
            "shares": shares,
            "as_of": report["period end"] if shares else None,
            "fiscal_month": (report["next end"] or report["end"]).month if years else None,
        }
