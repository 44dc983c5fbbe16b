"""An import's lists of issues as one event a day, however many files or pages they came in."""

import datetime as dt
import hashlib
from collections import defaultdict
from collections.abc import Mapping, Sequence

from ...domain.errors import counted
from .findings import Findings, Listing

# A longer list all in one segment, or all in TOPIX, has been filtered.
_LONGEST_ALIKE = 100


def record_lists(found: Sequence[Findings]) -> None:
    parts: dict[dt.date, list[Findings]] = defaultdict(list)
    for findings in found:
        for day in findings.listings:
            parts[day].append(findings)
    previous, unchanged = None, []
    for day, files in sorted(parts.items()):
        listings = _joined(day, files)
        # Only from one session to the next: another import may bring a list from a longer gap.
        if previous and listings == previous[1] and (day - previous[0]).days <= 3:
            unchanged.append(files[0])
        else:
            _record(day, listings, files)
        previous = day, listings
    if unchanged:
        unchanged[0].note(f"skipped the lists of {counted(len(unchanged), 'day')} on which nothing changed")


def _joined(day: dt.date, files: Sequence[Findings]) -> dict[str, Listing]:
    joined: dict[str, Listing] = {}
    for findings in files:
        for code, listing in findings.listings[day].items():
            if joined.setdefault(code, listing) != listing:
                other = next(file for file in files if code in file.listings[day]).source.name
                findings.refuse(
                    f"{code} has another segment, sector or size on {day} in {other}", listing.line
                )
    return joined


def _record(day: dt.date, listings: Mapping[str, Listing], files: Sequence[Findings]) -> None:
    findings = files[0]
    complete = _is_whole_market(listings, files)
    if complete:
        findings.note(
            "taken as the whole market: an issue of an earlier list that it lacks is inferred delisted"
        )
    else:
        findings.note("taken as a part of the market, so no delisting is inferred from it")
    findings.add(
        min(listing.line for listing in findings.listings[day].values()),
        "issues_reported",
        date=day,
        # Several parts may be of one day.
        id=None if complete else hashlib.sha256(" ".join(sorted(listings)).encode()).hexdigest()[:12],
        markets={code: listing.market for code, listing in listings.items()},
        sectors={code: row.sector for code, row in listings.items() if row.sector} or None,
        size_classes={code: row.size_class for code, row in listings.items() if row.size_class} or None,
        names={code: row.name for code, row in listings.items() if row.name} or None,
        complete=complete,
    )


def _is_whole_market(listings: Mapping[str, Listing], files: Sequence[Findings]) -> bool:
    if all(file.partial or max(map(len, file.listings.values())) == 1 for file in files):
        return False
    one_segment = len({listing.market for listing in listings.values()}) == 1
    all_in_topix = all(listing.size_class not in (None, "none") for listing in listings.values())
    return len(listings) <= _LONGEST_ALIKE or not (one_segment or all_in_topix)
