"""Recording a review that the rules have worked out."""

import datetime as dt

from ...domain.entries import Draft
from ...domain.errors import Refused, counted
from ...domain.intake.dates import calendar_needed
from ...projections.history import History
from ...projections.publication import decision_of
from ...projections.review_days import next_review
from .writing import Plan


def plan_review(history: History, index: str, on: dt.date) -> Plan:
    found = next_review(history, index, on)
    review, dates = found.review, found.review.dates
    what = f"the review of {index} effective {dates.effective}"
    if review.position:
        return Plan((), (f"{what} is already recorded, as entry {review.position} ({review.status})",))
    if found.latest < dates.base:
        raise Refused(
            f"{what} is only a preview, and cannot be recorded: import prices through its base date, "
            f"{dates.base}. The book's last are of {found.latest}"
        )
    held = "; publish will add their factors" if found.is_preview else " and their factors"
    warnings = found.warnings
    if review.rules.exclude_until_announcement and found.latest < dates.announced:
        warnings += (f"an issue designated by {dates.announced} would be excluded: retract this entry then",)
    drafts = [Draft(decision_of(review, with_factors=not found.is_preview))]
    notes = (f"{what} has {counted(len(review.members), 'member')}{held}", *review.notes)
    return Plan([*calendar_needed(history.timeline, drafts), *drafts], notes, warnings)
