"""A periodic review laid out: every candidate with the rule that decided it, then factors and weights."""

import datetime as dt
import statistics
from collections import Counter
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from attrs import frozen

from ..domain.events import ReviewDecided
from ..domain.numbers import AMOUNT_STEP, ZERO, exact, plain, shown
from ..domain.review import margins, outcome
from ..domain.review.candidates import dividend_year
from ..domain.timeline import Timeline
from .history import History
from .questions import title_of
from .review_days import Found, next_review
from .table import Table

OUTCOMES = ("kept", "added", "dropped", "withdrawn", "passed over")
# A recorded factor may have been rounded, so it disagrees only by more than this share of itself.
_FACTOR_TOLERANCE = Decimal("0.0001")


class Candidate(NamedTuple):
    """Figures are the base date's. `assumed` is the part of `dividend` that a preview had to assume.

    `by_rules` is the outcome that the rules give, which a recorded list may overrule.
    """

    code: str
    name: str | None
    outcome: str
    rank: int | None
    group: str | None
    price: Decimal | None
    dividend: Decimal | None
    assumed: Decimal | None
    dividend_yield: Decimal | None
    size: Decimal | None
    listed_value: Decimal | None
    ffw: Decimal | None
    traded_value: int | None
    by_rules: str | None
    rule: str


class Weight(NamedTuple):
    """Weights are at the close before the effective date. `target` is at the review's own prices."""

    code: str
    name: str | None
    outcome: str
    factor: Decimal | None
    target: Decimal | None
    old_weight: Decimal
    weight: Decimal
    change: Decimal


class Margin(NamedTuple):
    """Any one of the `_needed` figures makes the outcome what it `becomes`. `price_move` is a fraction."""

    code: str
    name: str | None
    outcome: str
    becomes: str
    rank: int | None
    group: str | None
    price: Decimal | None
    price_needed: Decimal | None
    price_move: Decimal | None
    dividend: Decimal | None
    dividend_needed: Decimal | None
    traded_value: int | None
    traded_value_needed: int | None


class Disagreement(NamedTuple):
    """`subject` is outcome or factor."""

    code: str
    name: str | None
    subject: str
    recorded: str
    by_rules: str
    rule: str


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
        code: _candidate(found, code, reasons) for code in {*made.candidates, *made.before, *made.members}
    }
    order = sorted(rows.values(), key=lambda r: (r.rank is None, (r.group or "")[:1], r.rank or 0, r.code))
    counts = Counter(row.outcome for row in order)
    tally = ", ".join(f"{counts[name]:,} {name}" for name in OUTCOMES if counts[name])
    undecided = found.is_preview and made.status == "provisional"
    near = sorted(_margins(made, rows), key=_nearness) if undecided else ()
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
        turnover=_figure(made.turnover),
        candidates=Table(Candidate._fields, order, title="Candidates", notes=(tally,)),
        weights=Table(Weight._fields, _weights(made, rows), title="Factors and weights"),
        margins=Table(Margin._fields, near, title="Near the cut"),
        disagreements=Table(Disagreement._fields, _disagreements(made, order), title="Against the rules"),
        notes=(*_assumptions(found), *made.notes),
        warnings=(*_preview_warning(found), *found.warnings),
    )


def recorded_reasons(timeline: Timeline, made: outcome.Review) -> Mapping[str, str]:
    """The reasons that were stored with a review. They stand though its inputs have since been corrected."""
    events = timeline.fetch([made.position] if made.position else [])
    return next((e.reasons or {} for e in events if isinstance(e, ReviewDecided)), {})


def outcome_of(made: outcome.Review, code: str, selected: bool) -> str:
    if selected and code in made.withdrawn:
        return "withdrawn"
    if code in made.before:
        return "kept" if selected else "dropped"
    return "added" if selected else "passed over"


def rule_of(made: outcome.Review, code: str, reasons: Mapping[str, str]) -> str:
    """What decided an issue's outcome."""
    verdict, selected = made.verdicts.get(code), code in made.factors
    if code in made.withdrawn:
        return f"selected, but {made.withdrawn[code]}"
    if code in reasons:
        return reasons[code]
    if verdict and verdict.selected == selected and made.status != "given":
        return verdict.rule
    if made.position is None:
        return "no candidate on the base date"
    return f"{'on' if selected else 'not on'} the {made.status} list"


def _figure(value: Decimal) -> Decimal:
    return plain(value.quantize(AMOUNT_STEP))


def _candidate(found: Found, code: str, reasons: Mapping[str, str]) -> Candidate:
    made, c = found.review, found.review.candidates.get(code)
    verdict, price = made.verdicts.get(code), c.price if c else None
    by_yield = c and price and "yield" in made.rules.rank_by
    return Candidate(
        code=code,
        name=found.market.issue(code).name,
        outcome=outcome_of(made, code, code in made.factors),
        rank=verdict.rank if verdict else None,
        group=verdict.group if verdict else None,
        price=price and shown(price),
        dividend=_figure(c.dividend) if c and c.dividend is not None else None,
        assumed=_figure(found.assumed[code]) if code in found.assumed else None,
        dividend_yield=_figure(c.dividend_yield) if c and by_yield else None,
        size=shown(c.size) if c and price and c.sized_shares is not None else None,
        listed_value=shown(c.listed_shares * price) if c and price and c.listed_shares else None,
        ffw=c.ffw if c else None,
        traded_value=c.traded_value if c else None,
        by_rules=outcome_of(made, code, bool(verdict and verdict.selected)) if made.verdicts else None,
        rule=rule_of(made, code, reasons),
    )


def _weights(made: outcome.Review, rows: Mapping[str, Candidate]) -> list[Weight]:
    """The heaviest first, then those that leave."""
    old_value, new_value = (sum(values.values(), ZERO) or 1 for values in (made.before, made.after))
    found = []
    for code in {*made.before, *made.factors}:
        old = _figure(made.before.get(code, ZERO) / old_value)
        new = _figure(made.after.get(code, ZERO) / new_value)
        factor = shown(made.factors[code]) if code in made.after else None
        target = _figure(made.targets[code]) if code in made.targets else None
        found.append(
            Weight(code, rows[code].name, rows[code].outcome, factor, target, old, new, plain(new - old))
        )
    return sorted(found, key=lambda row: (-row.weight, -row.old_weight, row.code))


def _margins(made: outcome.Review, rows: Mapping[str, Candidate]) -> Iterator[Margin]:
    for margin in margins.margins(made.candidates, made.verdicts, made.rules, made.dates.base):
        row, price = rows[margin.code], made.candidates[margin.code].price
        if row.outcome != "withdrawn":
            yield Margin(
                *(row.code, row.name, row.outcome),
                becomes=outcome_of(made, row.code, row.code not in made.factors),
                rank=row.rank,
                group=row.group,
                price=row.price,
                price_needed=margin.price and shown(margin.price),
                price_move=_figure(margin.price / price - 1) if margin.price and price else None,
                dividend=row.dividend,
                dividend_needed=margin.dividend,
                traded_value=row.traded_value,
                traded_value_needed=margin.traded_value,
            )


def _nearness(row: Margin) -> tuple[object, ...]:
    return row.price_move is None, abs(row.price_move or ZERO), row.rank, row.code


def _disagreements(made: outcome.Review, rows: list[Candidate]) -> Iterator[Disagreement]:
    for row in rows:
        if row.by_rules not in (None, row.outcome):
            verdict = made.verdicts.get(row.code)
            rule = verdict.rule if verdict else "no candidate on the base date"
            yield Disagreement(row.code, row.name, "outcome", row.outcome, row.by_rules or "", rule)
    # Factors may be given to any scale, since no level depends on it.
    ratios = {code: made.factors[code] / factor for code, factor in made.weighed.items() if factor}
    scale = statistics.median_low(ratios.values()) if ratios else ZERO
    for row in rows:
        if abs(ratios.get(row.code, scale) - scale) > scale * _FACTOR_TOLERANCE:
            given, ours = (
                f"{_figure(f):f}" for f in (made.factors[row.code], made.weighed[row.code] * scale)
            )
            yield Disagreement(row.code, row.name, "factor", given, ours, "the rules' weighting of this list")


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
