"""One account of each dividend, from an import's notices and earnings reports, in whatever files."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from ...domain.entries import Draft
from ...domain.errors import some
from ...domain.events import DividendDeclared, DividendEstimated
from .findings import Findings, Notice

# A dividend this near to a quarter's end is that quarter's.
_SAME_DIVIDEND = dt.timedelta(days=40)


def record_dividends(found: Sequence[Findings]) -> None:
    _replay_notices(found)
    if any(findings.from_earnings for findings in found):
        _fill_in_from_earnings(found)


def _replay_notices(found: Sequence[Findings]) -> None:
    """After each day's notices, an ex-date has the amount of its latest one that stands, else none."""
    standing: dict[tuple[str, dt.date], dict[str, Notice]] = defaultdict(dict)
    ex_dates: dict[tuple[str, str], dt.date] = {}
    declared = set()
    said: dict[tuple[object, ...], tuple[Findings, int, dict[str, Any]]] = {}
    notices = [(notice, findings) for findings in found for notice in findings.notices]
    for notice, findings in sorted(notices, key=lambda pair: pair[0].when):
        code, day = notice.code, notice.when[0]
        if before := ex_dates.pop((code, notice.subject), None):
            del standing[code, before][notice.subject]
        if notice.ex_date and not notice.deleted:
            ex_dates[code, notice.subject] = notice.ex_date
            standing[code, notice.ex_date][notice.subject] = notice
        for ex_date in sorted(filter(None, {before, notice.ex_date})):
            latest = next(reversed(standing[code, ex_date].values()), None)
            # Only a declaration takes back a declaration, or a dividend that has gone ex.
            decided = latest.decided if latest else (code, ex_date) in declared or day >= ex_date
            if decided:
                declared.add((code, ex_date))
            fields = {"date": day, "code": code, "ex_date": ex_date, "amount": latest.amount if latest else 0}
            kind = "dividend_declared" if decided else "dividend_estimated"
            said[code, ex_date, day] = findings, notice.line, {"type": kind, **fields}
    for findings, line, fields in said.values():
        if draft := findings.draft(line, fields):
            findings.drafts.append(draft)


def _dividend(draft: Draft) -> DividendEstimated | DividendDeclared | None:
    return draft.event if isinstance(draft.event, DividendEstimated | DividendDeclared) else None


def _fill_in_from_earnings(found: Sequence[Findings]) -> None:
    """Later reports repeat a dividend, sometimes restated for a split. The first word is as paid."""
    stated: dict[str, set[dt.date]] = defaultdict(set)
    for findings in found:
        for event in filter(None, map(_dividend, findings.drafts)):
            if isinstance(event, DividendDeclared) or findings.notices:
                stated[event.code].add(event.ex_date)
    reported = [(e, draft, f) for f in found for draft in f.from_earnings if (e := _dividend(draft))]
    itemised = {event.code for event, _, findings in reported if not findings.annual_only}
    last: dict[tuple[object, ...], object] = {}
    restated: dict[int, set[str]] = defaultdict(set)
    for event, draft, findings in sorted(reported, key=lambda row: row[0].date):
        key, is_declared = (event.TYPE, event.code, event.ex_date), isinstance(event, DividendDeclared)
        if any(abs(day - event.ex_date) <= _SAME_DIVIDEND for day in stated.get(event.code, ())) or (
            findings.annual_only and is_declared and (event.code in itemised or event.code in stated)
        ):
            findings.note("skipped the dividends that another file of this import gives more exactly")
        elif key in last and is_declared:
            if last[key] != event.amount:
                restated[id(findings)].add(event.code)
        elif last.get(key) != event.amount:
            last[key] = event.amount
            findings.drafts.append(draft)
    for findings in found:
        if codes := restated.get(id(findings)):
            findings.note(f"kept the dividends of {some(codes)} as first declared, not as later restated")
