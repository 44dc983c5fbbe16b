"""The rows of a review's tables: candidates, weights, margins and disagreements."""

import statistics
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from ..domain.numbers import ZERO, figure, plain, shown
from ..domain.review import margins, outcome
from .review_days import Found
from .review_outcomes import outcome_of, rule_of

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


def candidate_row(found: Found, code: str, reasons: Mapping[str, str]) -> Candidate:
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
        dividend=figure(c.dividend) if c and c.dividend is not None else None,
        assumed=figure(found.assumed[code]) if code in found.assumed else None,
        dividend_yield=figure(c.dividend_yield) if c and by_yield else None,
        size=shown(c.size) if c and price and c.sized_shares is not None else None,
        listed_value=shown(c.listed_shares * price) if c and price and c.listed_shares else None,
        ffw=c.ffw if c else None,
        traded_value=c.traded_value if c else None,
        by_rules=outcome_of(made, code, bool(verdict and verdict.selected)) if made.verdicts else None,
        rule=rule_of(made, code, reasons),
    )


def weight_rows(made: outcome.Review, rows: Mapping[str, Candidate]) -> list[Weight]:
    """The heaviest first, then those that leave."""
    old_value, new_value = (sum(values.values(), ZERO) or 1 for values in (made.before, made.after))
    found = []
    for code in {*made.before, *made.factors}:
        old = figure(made.before.get(code, ZERO) / old_value)
        new = figure(made.after.get(code, ZERO) / new_value)
        factor = shown(made.factors[code]) if code in made.after else None
        target = figure(made.targets[code]) if code in made.targets else None
        found.append(
            Weight(code, rows[code].name, rows[code].outcome, factor, target, old, new, plain(new - old))
        )
    return sorted(found, key=lambda row: (-row.weight, -row.old_weight, row.code))


def margin_rows(made: outcome.Review, rows: Mapping[str, Candidate]) -> Iterator[Margin]:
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
                price_move=figure(margin.price / price - 1) if margin.price and price else None,
                dividend=row.dividend,
                dividend_needed=margin.dividend,
                traded_value=row.traded_value,
                traded_value_needed=margin.traded_value,
            )


def nearness(row: Margin) -> tuple[object, ...]:
    return row.price_move is None, abs(row.price_move or ZERO), row.rank, row.code


def disagreement_rows(made: outcome.Review, rows: list[Candidate]) -> Iterator[Disagreement]:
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
            given, ours = (f"{figure(f):f}" for f in (made.factors[row.code], made.weighed[row.code] * scale))
            yield Disagreement(row.code, row.name, "factor", given, ours, "the rules' weighting of this list")
