"""kijun review"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal

from attrs import evolve
from cyclopts import Parameter

from ....domain.errors import Refused
from .. import output, receipts
from ..options import ASKING, Asking, Index, Reason, Writing
from ..sections import Section, heading, section

if TYPE_CHECKING:
    from ....projections.review import Review

_Name = Literal["candidates", "weights", "margins", "disagreements"]
_STATUS = {
    "preview": "PREVIEW on the prices of {as_of}",
    "provisional": "worked out by the rules, and not yet recorded",
    "computed": "worked out by the rules, and recorded as entry {entry}",
    "official": "the official list, entry {entry}",
    "given": "the members that the launch gave, entry {entry}",
}
_FIGURES = {
    "dividend_yield": "price dividend assumed dividend_yield",
    "forecast_yield": "price dividend dividend_yield size",
    "float_value": "price size",
    "listed_value": "price listed_value",
    "traded_value": "traded_value",
}
_MOST, _RUNNERS_UP = 20, 3


def review(
    index: Index,
    /,
    *,
    on: Annotated[str, Parameter(metavar="DATE", help="The review effective on this day, or next after it.")],
    table: Annotated[_Name | None, Parameter(metavar="NAME", help="One table, in full.")] = None,
    record: Annotated[bool, Parameter(help="Store the review with its reasons.")] = False,
    reason: Reason = None,
    user: Annotated[
        str | None,
        Parameter(env_var="KIJUN_USER", metavar="NAME", help="Who records, by default your login name."),
    ] = None,
    asking: Asking = ASKING,
) -> int:
    """A periodic review: each candidate's outcome and the rule that decided it, then factors and weights.

    Past the book's last prices it is a preview, with how far each issue near the cut is from crossing it.
    As csv or json it gives the candidates.

    Examples:
        kijun review high-dividend-40 --on 2026-06-01
        kijun review dividend-focus-100 --on 2026-07-01 --table margins
        kijun review high-dividend-40 --on 2026-06-01 --record
    """
    if record and asking.known_at:
        raise Refused("--record stores the review as the book stands now: leave out --known-at")
    if reason and not record:
        raise Refused("--reason belongs with --record")
    if record:
        with Writing(book=asking.book, user=user).open_existing() as book:
            receipts.report(book, book.record_review(index, on, reason=reason))
    with asking.open() as book:
        found = book.review(index, on, known_at=asking.known_at)
    if table or asking.format != "table":
        rows = getattr(found, table or "candidates")
        notes = (f"the review effective {found.effective_date}: {_status(found)}", *rows.notes, *found.notes)
        return asking.show(evolve(rows, notes=notes, warnings=found.warnings))
    return output.show_sections(_page(found), found.warnings, asking.output)


def _status(found: "Review") -> str:
    return _STATUS[found.status].format(as_of=found.as_of, entry=found.entry)


def _page(found: "Review") -> Iterator[Section]:
    dates = {
        "base date": found.base_date,
        "weighed": found.weighting_date,
        "announced": found.announcement_date,
    }
    yield heading(
        f"{found.title}: the review effective {found.effective_date}",
        _status(found),
        ", ".join(f"{name} {day}" for name, day in sorted(dates.items(), key=lambda pair: pair[1])),
        f"{found.candidates.notes[0]}; turnover {found.turnover:.2%}",
        *found.notes,
    )
    yield from section(
        "Where the rules disagree with the record",
        found.disagreements[:_MOST],
        "code name subject recorded by_rules rule",
        left_out=len(found.disagreements) - _MOST,
        whole="disagreements",
    )
    yield from _candidates(found)
    traded = "traded_value traded_value_needed"
    levers = (
        traded
        if found.ranked_by == "traded_value"
        else "price price_needed price_move dividend dividend_needed"
    )
    yield from section(
        "Near the cut" if found.as_of < found.base_date else "Near the cut, as it was on the base date",
        found.margins[:_MOST],
        f"code name group rank outcome becomes {levers}",
        "any one figure that is needed crosses the cut, all other issues unchanged",
        left_out=len(found.margins) - _MOST,
        whole="margins",
    )
    moved = sorted(found.weights, key=lambda row: -abs(row.change))
    yield from section(
        "Factors and weights, by the change of weight",
        moved[:_MOST],
        "code name outcome factor target old_weight weight change",
        left_out=len(moved) - _MOST,
        whole="weights",
    )


def _candidates(found: "Review") -> Iterator[Section]:
    """Every change, and the few on either side of each portfolio's cut."""
    rows = found.candidates
    shown = {row.code for row in rows if row.outcome not in ("kept", "passed over")}
    for portfolio in {(row.group or "")[:1] for row in rows}:
        ranked = [row for row in rows if row.rank and (row.group or "")[:1] == portfolio]
        shown.update([row.code for row in ranked if row.outcome == "kept"][-_RUNNERS_UP:])
        shown.update([row.code for row in ranked if row.outcome == "passed over"][:_RUNNERS_UP])
    yield from section(
        "Changes, with the last kept and the first passed over",
        [row for row in rows if row.code in shown],
        f"code name group rank outcome {_FIGURES[found.ranked_by]} rule",
        left_out=len(rows) - len(shown),
        whole="candidates",
    )
