"""From each file's findings to the import's readings: what can only be settled across files."""

import datetime as dt
import hashlib
import os
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from attrs import evolve

from ...domain.entries import Draft, Source
from ...domain.errors import Refused, some
from ...domain.events import PricesRecorded
from .dividend_sources import record_dividends
from .findings import Findings, Reading, Unreadable, refuse_if_wrong
from .issue_lists import record_lists
from .prices import Prices, by_day, joined

# In joined files a row's line carries its file's number in the bits above these.
_LINE_BITS = 40


def pooled(found: list[Findings]) -> list[Reading]:
    """The readings, in the order of their files. Refuses if any file has a problem."""
    record_lists(found)
    record_dividends(found)
    groups: dict[object, list[Findings]] = defaultdict(list)
    for number, findings in enumerate(found):
        groups[findings.format if findings.one_issue else number].append(findings)
    results = [_with_prices(group) for group in groups.values()]
    readings = [
        Reading(each.source, each.format, each.drafts, each.notes, each.export, each.lenient)
        for each in results
        if each.format
    ]
    try:
        refuse_if_wrong(found)
    except Refused as refusal:
        raise Unreadable(*refusal.problems, readings=readings) from None
    return readings


def _with_prices(group: Sequence[Findings]) -> Findings:
    """A group's findings as one, with an event for each day's prices."""
    result = group[0] if len(group) == 1 else _as_one(group)
    parts: dict[dt.date | None, list[Prices]] = defaultdict(list)
    for number, findings in enumerate(group):
        for prices in findings.prices:
            numbered = (
                evolve(prices, lines=prices.lines | np.int64(number << _LINE_BITS)) if number else prices
            )
            parts[prices.adjusted_through].append(numbered)
        findings.prices = []

    def conflict(message: str, first: int, second: int) -> None:
        (there, other_line), (here, line) = divmod(first, 1 << _LINE_BITS), divmod(second, 1 << _LINE_BITS)
        place = f"in record {other_line - 1}" if group[there].from_records else f"on line {other_line}"
        group[here].refuse(f"{message} {place}" + f" of {group[there].source.name}" * (there != here), line)

    has_prices = any(len(prices.days) for part in parts.values() for prices in part)
    has_lines = len(group) == 1 and not result.from_records
    while parts:
        for event, line in by_day(joined(parts.pop(next(iter(parts)))), conflict):
            result.drafts.append(Draft(event, result.source, line if has_lines else None))
    if has_prices and not any(isinstance(draft.event, PricesRecorded) for draft in result.drafts):
        result.note("it has no closes")
    return result


def _as_one(group: Sequence[Findings]) -> Findings:
    """Files of one issue each share their days' events, and so a source."""
    names = [findings.source.name for findings in group]
    digest = hashlib.sha256("".join(sorted(findings.source.digest or "" for findings in group)).encode())
    folders = {name.rpartition(os.sep)[0] for name in names}
    folder = folders.pop() if len(folders) == 1 else ""
    source = Source(f"{len(group):,} files" + f" in {folder}" * bool(folder), digest.hexdigest())
    result = Findings(source, group[0].format, lenient=group[0].lenient)
    result.drafts = [draft for findings in group for draft in findings.drafts]
    said: dict[str, list[str]] = defaultdict(list)
    for findings in group:
        for note in findings.notes:
            said[note].append(findings.source.name.rpartition(os.sep)[2])
    for note in sorted(said, key=lambda note: -len(said[note]))[:20]:
        result.note(note if len(said[note]) == len(group) else f"{some(said[note], 3)}: {note}")
    if len(said) > 20:
        result.note(f"and {len(said) - 20:,} more notes, which show when fewer files are read at once")
    return result
