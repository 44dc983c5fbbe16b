"""One issue's story in an index: why it is in or out, and how its index shares came about."""

import datetime as dt
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from attrs import evolve, frozen

from ..domain import events as ev
from ..domain.calendar import DAY
from ..domain.errors import Refused
from ..domain.index.state import Basis, Index
from ..domain.market.issue import FLOAT_FACTORS
from ..domain.numbers import ONE, ZERO, exact, figure, plain, shown
from ..domain.replay import Replay
from ..domain.review.outcome import Review
from . import adjustments, reasons
from .adjustments import Adjustment
from .dossier import Dossier
from .history import History
from .journal import details_of
from .questions import business_day, title_of, warnings_of
from .reasons import Reason
from .review_days import review_days, rules_by_month
from .review_outcomes import recorded_reasons
from .table import Table

_FLOAT_NAMES = ("free-float weight", "liquidity factor", "TOPIX's cap factor", "transition factor")
_SHARE_EVENTS = (ev.Split, ev.SharesChanged)


class Step(NamedTuple):
    """The values multiply to the index shares."""

    step: str
    value: Decimal
    entries: tuple[int, ...]


class Happening(NamedTuple):
    position: int
    date: dt.date
    type: str
    details: str


@frozen(kw_only=True)
class Story:
    """An issue at a close. The first of `reasons` decides whether it is a `constituent`.

    `adjustments` run from the last review, or are the day's own in an index that has none. `entries` are
    those about the issue itself, dividends aside.
    """

    index: str
    title: str
    date: dt.date
    code: str
    name: str | None
    constituent: bool
    index_shares: Decimal
    price: Decimal | None
    weight: Decimal
    reasons: Table[Reason]
    shares: Table[Step]
    adjustments: Table[Adjustment]
    entries: Table[Happening]
    warnings: tuple[str, ...] = ()
    position: int = 0


@exact
def story(history: History, name: str, code: str, on: dt.date) -> Story:
    timeline = history.timeline
    date, warnings = business_day(timeline, name, on)
    replay = history.replay(_since(history, name, date), only=[name], traced=[name])
    review, changes, notices = _follow(history, replay, name, code, date)
    market, index = replay.state.market, replay.state.indices[name]
    if index.stop:
        raise Refused(index.stop.text)
    dossier = Dossier(timeline, market, name, code)
    if not dossier.is_known:
        raise Refused(f"the book knows no issue {code} by {date}")
    if index.rules.tracks:
        why = reasons.of_tracking(index, market, dossier)
    else:
        recorded = recorded_reasons(timeline, review) if review else {}
        why = reasons.of_selecting(index, market, dossier, review, recorded, changes)
    shares, price = index.basket.shares.get(code, ZERO), dossier.issue.last_price or market.prices.price(code)
    happenings = [
        Happening(f.position, f.event.date, f.event.TYPE, details_of(f.event)) for f in dossier.facts
    ]
    return Story(
        index=name,
        title=title_of(timeline, name),
        date=date,
        code=code,
        name=dossier.issue.name,
        constituent=bool(shares),
        index_shares=shown(shares),
        price=price and shown(price),
        weight=figure(shares * (price or ZERO) / index.market_value),
        reasons=Table(Reason._fields, why, title="Reasons"),
        shares=Table(
            Step._fields, _steps(index, dossier, review, changes) if shares else (), title="Index shares"
        ),
        adjustments=Table(Adjustment._fields, changes, title="Adjustments"),
        entries=Table(Happening._fields, happenings, title="Entries"),
        warnings=warnings + notices,
    )


def _since(history: History, name: str, date: dt.date) -> dt.date:
    """The day of the last review or else the launch. An index that follows its universe needs no past."""
    timeline = history.timeline
    if all(rules.tracks for rules in rules_by_month(timeline, name, date, date)):
        return date
    launched = timeline.launches[name].date
    for day in reversed(review_days(timeline, name, launched, date)):
        (found,) = history.replay(day, only=[name]).days(day)
        if name in found.reviews:
            return day
    return launched


def _follow(
    history: History, replay: Replay, name: str, code: str, through: dt.date
) -> tuple[Review | None, list[Adjustment], tuple[str, ...]]:
    """The last review on the way, one issue's adjustments, and the last day's warnings."""
    review, changes = None, list[Adjustment]()
    for day in history.days(replay, through):
        review = day.reviews.get(name, review)
        for settlement in day.settlements.get(name, ()):
            own = [adjustment for adjustment in settlement.adjustments if adjustment.code == code]
            if own and settlement.old_divisors:
                alone = evolve(settlement, adjustments=own)
                changes += adjustments.rows_of(day.date, alone, replay.state.market, 0)
    return review, changes, warnings_of(day.notices, name)


def _steps(
    index: Index, dossier: Dossier, review: Review | None, changes: Sequence[Adjustment]
) -> Iterator[Step]:
    issue, held = dossier.issue, index.constituents[dossier.issue.code]
    if held.basis is Basis.FLOAT and issue.implied:
        yield _implied(index, dossier)
    elif held.basis is not Basis.FIXED:
        reported = dossier.positions(ev.FiguresReported)[-1:] if issue.shares_are_reported else ()
        entries = tuple(sorted(dossier.positions(ev.Listed, *_SHARE_EVENTS) + reported))
        yield Step("listed shares", Decimal(issue.shares or 0), entries)
    if held.basis is Basis.FLOAT and not issue.implied:
        for factor, label in zip(FLOAT_FACTORS, _FLOAT_NAMES, strict=True):
            if factor not in index.omitted:
                yield Step(label, plain(getattr(issue, factor)), dossier.float_change(factor))
    if held.factor != ONE or held.basis is not Basis.FLOAT or not index.rules.tracks:
        yield _factor(index, dossier, review, changes)


def _implied(index: Index, dossier: Dossier) -> Step:
    shares = shown(dossier.issue.counted_shares(index.omitted) or ZERO)
    report = dossier.report(ev.WeightsReported)
    assert report is not None
    since = dossier.positions(ev.Listed, *_SHARE_EVENTS, ev.FloatChanged, since=report.event.date)
    return Step(f"shares implied by the weights of {report.event.date}", shares, (report.position, *since))


def _factor(index: Index, dossier: Dossier, review: Review | None, changes: Sequence[Adjustment]) -> Step:
    """The index's own factor, with the entry that set it and those that have moved it since."""
    held, launch = index.constituents[dossier.issue.code], index.launch
    label = {Basis.FLOAT: "cap factor", Basis.COEFFICIENT: "coefficient"}.get(held.basis, "factor")
    entries = {review.position if review else index.position}
    since = review.dates.effective if review else launch.date
    if (revision := dossier.decision(ev.FactorRevised)) and revision.event.date >= max(
        since, launch.date + DAY
    ):
        label, entries = f"{label}, as revised", {revision.position}
    elif launch.holdings and not review:
        label = (
            "holdings at the launch" if held.basis is Basis.FIXED else "scale of the holdings at the launch"
        )
    entries.update(position for row in changes if not row.old_shares for position in row.entries)
    if held.basis is Basis.FIXED:
        entries.update(dossier.positions(ev.Split, since=since))
    elif held.basis is Basis.COEFFICIENT:
        entries.update(dossier.dilutions(since))
    return Step(label, shown(held.factor), tuple(sorted(filter(None, entries))))
