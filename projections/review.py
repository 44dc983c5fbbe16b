"""A periodic review laid out: every candidate with the rule that decided it, then factors and weights."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

from attrs import frozen

from ..domain.numbers import exact, figure
from ..domain.review.candidates import dividend_year
from .history import History
from .questions import title_of
from .review_days import Found, next_review
from .review_outcomes import recorded_reasons
from .review_rows import (
    Candidate,
    Disagreement,
    Margin,
    Weight,
    candidate_row,
    disagreement_rows,
    margin_rows,
    nearness,
    weight_rows,
)
from .table import Table

OUTCOMES = ("kept", "added", "dropped", "withdrawn", "passed over")


@frozen(kw_only=True)
class Review:
    """`status` is preview or provisional until it is recorded in `entry`, and then computed or official.

    It is a `preview` while the book's prices, which end on `as_of`, stop short of its effective date.
    """

    index: str
    title: str
    status: str
    entry: int | None
    preview: bool
    as_of: dt.date
    base_date: dt.date
    weighting_date: dt.date
    announcement_date: dt.date
    effective_date: dt.date
    ranked_by: str
    turnover: Decimal
    candidates: Table[Candidate]
    weights: Table[Weight]
    margins: Table[Margin]
    disagreements: Table[Disagreement]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    position: int = 0


@exact
def review(history: History, index: str, on: dt.date) -> Review:
    found = next_review(history, index, on)
    made, dates = found.review, found.review.dates
    reasons = recorded_reasons(history.timeline, made)
    rows = {
        code: candidate_row(found, code, reasons) for code in {*made.candidates, *made.before, *made.members}
    }
    order = sorted(rows.values(), key=lambda r: (r.rank is None, (r.group or "")[:1], r.rank or 0, r.code))
    counts = Counter(row.outcome for row in order)
    tally = ", ".join(f"{counts[name]:,} {name}" for name in OUTCOMES if counts[name])
    undecided = found.is_preview and made.status == "provisional"
    near = sorted(margin_rows(made, rows), key=nearness) if undecided else ()
    return Review(
        index=index,
        title=title_of(history.timeline, index),
        status="preview" if undecided else made.status,
        entry=made.position,
        preview=found.is_preview,
        as_of=min(found.latest, dates.effective),
        base_date=dates.base,
        weighting_date=dates.weighting,
        announcement_date=dates.announced,
        effective_date=dates.effective,
        ranked_by=made.rules.rank_by,
        turnover=figure(made.turnover),
        candidates=Table(Candidate._fields, order, title="Candidates", notes=(tally,)),
        weights=Table(Weight._fields, weight_rows(made, rows), title="Factors and weights"),
        margins=Table(Margin._fields, near, title="Near the cut"),
        disagreements=Table(Disagreement._fields, disagreement_rows(made, order), title="Against the rules"),
        notes=(*_assumptions(found), *made.notes),
        warnings=(*_preview_warning(found), *found.warnings),
    )


def _preview_warning(found: Found) -> Iterator[str]:
    made, latest = found.review, found.latest
    if found.is_preview and latest < made.dates.base and made.status == "provisional":
        yield f"this is a preview on the prices of {latest}: the review selects on those of {made.dates.base}"
    elif found.is_preview:
        yield f"this is a preview on the prices of {latest}: the list is set, but weights still move"


def _assumptions(found: Found) -> Iterator[str]:
    rules, dates = found.review.rules, found.review.dates
    if found.latest < dates.base:
        yield "prices carry to the base date, and events already in the book take effect on their days"
        if rules.rank_by == "dividend_yield":
            first, last = dividend_year(dates.base)
            yield (
                f"yields sum the dividends with ex-dates from {first} to {last}; one not yet declared "
                f"counts at its estimate, else at the same period's a year before (assumed for "
                f"{len(found.assumed):,} of the candidates)"
            )
        if found.assumed:
            yield "a dividend that is still undeclared on the base date will count as 0"
        if rules.most_traded < 1 or rules.rank_by == "traded_value":
            yield f"traded values cover the year to the base date only as far as {found.latest}"
    if found.latest < dates.announced and rules.exclude_until_announcement and not found.review.position:
        yield f"an issue designated by {dates.announced} is still excluded"
    for day in found.previewed:
        yield f"the review effective {day} comes first, and is previewed too"
