"""Why an issue is in an index or out of it."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..domain import events as ev
from ..domain.entries import Fact
from ..domain.index.state import Index
from ..domain.market.state import Market
from ..domain.numbers import CONTEXT
from ..domain.review.outcome import Review
from ..domain.sectors import sector_name
from ..domain.universes import TOPIX, TOPIX_FAMILY
from .adjustments import Adjustment
from .dossier import Dossier
from .review_outcomes import outcome_of, rule_of

# A fact dated on a closed day takes effect within this many days.
_LONGEST_CLOSURE = 11


class Reason(NamedTuple):
    date: dt.date | None
    reason: str
    entries: tuple[int, ...]


def of_tracking(index: Index, market: Market, dossier: Dossier) -> Iterator[Reason]:
    """The deciding reason first. Such an index holds those of its universe that pass its filters."""
    code = dossier.issue.code
    yield from _unheld(index, dossier)
    if code in index.overrides:
        yield _departure(index, dossier, wanted=index.overrides[code][0])
    yield from _standing(index, market, dossier)


def of_selecting(
    index: Index,
    market: Market,
    dossier: Dossier,
    review: Review | None,
    recorded: Mapping[str, str],
    changes: Sequence[Adjustment],
) -> Iterator[Reason]:
    """The deciding reason first: what has happened since the last review, else that review or the launch."""
    code = dossier.issue.code
    held = code in review.after if review else code in (index.launch.holdings or index.launch.members or ())
    moves = [row for row in changes if not (row.old_shares and row.new_shares)]
    by_review = (
        review and moves and moves[0].date == review.dates.effective and bool(moves[0].new_shares) == held
    )
    moves = moves[1:] if by_review else moves
    if not moves and held != (code in index.constituents):
        # A decision on the review's own morning undid it.
        yield _departure(index, dossier, wanted=not held)
    for row in reversed(moves):
        yield Reason(row.date, f"{'entered' if row.new_shares else 'left'}: {row.cause}", row.entries)
    yield from _unheld(index, dossier)
    yield _reviewed(index, review, code, recorded) if review else _launched(index, wanted=held)
    yield from _standing(index, market, dossier)


def _of(fact: Fact | None, text: str, day: dt.date | None = None) -> Reason:
    return Reason(day or (fact.event.date if fact else None), text, (fact.position,) if fact else ())


def _unheld(index: Index, dossier: Dossier) -> Iterator[Reason]:
    """What keeps an issue out whatever the index's rules."""
    issue = dossier.issue
    if issue.listed_on is None:
        unknown = "the book has no listing of it by then, and no weight file or list of issues names it"
        yield Reason(None, unknown, ())
    elif not issue.listed:
        delisting = dossier.last(ev.Delisted)
        yield _of(
            delisting, "it was delisted" if delisting else "it was delisted, to judge by the lists of issues"
        )
    elif issue.code in index.constituents and issue.code not in index.basket.shares:
        yield _unweighted(dossier)


def _unweighted(dossier: Dossier) -> Reason:
    """A member that counts for nothing."""
    issue = dossier.issue
    if issue.float_shares == 0:
        return Reason(None, "its float shares are 0", ())
    report = dossier.report(ev.WeightsReported)
    if report and _weighs(report, issue.code) and issue.float_shares is None:
        return _of(report, "the book has no price to turn its weight into index shares: import its close")
    return Reason(None, "it waits for a price and shares", ())


def _weighs(fact: Fact | None, code: str) -> bool:
    return fact is not None and isinstance(fact.event, ev.WeightsReported) and code in fact.event.weights


def _departure(index: Index, dossier: Dossier, *, wanted: bool) -> Reason:
    decision, launch = dossier.decision(ev.ConstituentsOverridden), index.launch
    if decision and decision.event.date > launch.date:
        return _of(decision, f"{'added' if wanted else 'removed'} by decision")
    if wanted and dossier.issue.code not in (launch.holdings or launch.members or ()):
        return Reason(dossier.issue.listed_on, "it succeeded a constituent, or was spun off from one", ())
    return _launched(index, wanted=wanted)


def _launched(index: Index, *, wanted: bool) -> Reason:
    given = "holdings" if index.launch.holdings else "members"
    text = f"it is {'among' if wanted else 'not among'} the {given} that the index was launched with"
    return Reason(index.launch.date, text, (index.position,))


def _reviewed(index: Index, review: Review, code: str, recorded: Mapping[str, str]) -> Reason:
    entries, dates = (review.position,) if review.position else (), review.dates
    if review.status == "given":
        return _launched(index, wanted=code in review.factors)
    if code not in {*review.candidates, *review.before, *review.factors}:
        text = f"no candidate at the last review: not in {' or '.join(review.rules.universe)} on {dates.base}"
        return Reason(dates.effective, text, entries)
    figures = []
    if (verdict := review.verdicts.get(code)) and verdict.rank:
        figures += [f"rank {verdict.rank}", *[f"group {verdict.group}"] * bool(verdict.group)]
        if "yield" in review.rules.rank_by:
            figures.append(f"yield {CONTEXT.multiply(review.candidates[code].dividend_yield, 100):.2f}%")
    outcome, rule = outcome_of(review, code, code in review.factors), rule_of(review, code, recorded)
    shown = f" ({', '.join(figures)})" if figures else ""
    return Reason(dates.effective, f"{outcome} at the last review{shown}: {rule}", entries)


def _standing(index: Index, market: Market, dossier: Dossier) -> Iterator[Reason]:
    """Where a listed issue stands today against the index's universe and filters."""
    issue, rules = dossier.issue, index.rules
    if not issue.listed:
        return
    inside = tuple(name for name in rules.universe if issue.code in market.universes[name])
    if not any(market.universes[name] for name in rules.universe):
        yield Reason(None, f"the book has no members of {' or '.join(rules.universe)}", ())
    elif not inside:
        yield _outside(rules.universe, dossier)
    if issue.sector in rules.exclude_sectors or (rules.sectors and issue.sector not in rules.sectors):
        sector = (
            f"its sector, {sector_name(issue.sector)},"
            if issue.sector
            else "it has no sector in the book, so it"
        )
        yield _of(
            dossier.last(ev.Listed, ev.SectorChanged) or _report(dossier),
            f"{sector} is left out of the index",
        )
    if rules.exclude_holding_companies and issue.holding_company:
        text = "it is a bank or insurance holding company, which the index leaves out"
        yield _of(dossier.last(ev.Listed, ev.HoldingStatusChanged), text)
    if inside:
        fact = dossier.membership(inside) or _report(dossier) or dossier.last(ev.Listed)
        by = ", by the weight file" if _weighs(fact, issue.code) else ""
        yield _of(fact, f"it is in the universe {' and '.join(inside)}{by}")
    if issue.frozen:
        yield _of(dossier.last(ev.Delisted), "it is delisted, and frozen until its new company lists")
    if issue.designated_on > issue.removed_on and (issue.to_be_delisted or issue.on_special_alert):
        yield _of(_designation(dossier), "it is designated, which removes it 4 business days later")


def _outside(universes: tuple[str, ...], dossier: Dossier) -> Reason:
    issue, names = dossier.issue, " or ".join(universes)
    left = max((day for universe, day in issue.left if universe in universes), default=dt.date.min)
    family = (*universes, TOPIX) if set(universes) & set(TOPIX_FAMILY) else universes
    change = dossier.membership(family)
    if issue.removed_on > left and (change or issue.inferred or issue.implied):
        designation = _designation(dossier)
        alert = designation and isinstance(designation.event, ev.SpecialAlertDesignated)
        text = f"designated {'on Special Alert' if alert else 'for delisting'}, and out of every universe"
        return _of(designation, f"{text} 4 business days later", issue.removed_on)
    if left == dt.date.min:
        return Reason(None, f"it is not in the universe {names}", ())
    causes = [fact for fact in (change, dossier.last(ev.MarketTransferred)) if fact]
    cause = next((fact for fact in causes if 0 <= (left - fact.event.date).days <= _LONGEST_CLOSURE), None)
    return _of(
        cause, f"it left {names}" + ("" if cause else ", to judge by a weight file or list of issues"), left
    )


def _designation(dossier: Dossier) -> Fact | None:
    return dossier.last(ev.SpecialAlertDesignated, ev.DelistingDesignated)


def _report(dossier: Dossier) -> Fact | None:
    issue = dossier.issue
    if issue.implied:
        return dossier.report(ev.WeightsReported)
    return dossier.report(ev.IssuesReported) if issue.in_issue_lists else None
