"""A review on its effective date: the recorded decision if there is one, else what the rules give."""

import datetime as dt
from collections.abc import Mapping, Sequence
from decimal import Decimal

import attrs

from ..calendar import DAY
from ..errors import Refused, some
from ..events import ReviewDecided
from ..market.state import Market
from ..numbers import ONE, SHARE_STEP, ZERO, plain
from ..review import coefficients, portfolios, ranking, weighting
from ..review.candidates import Candidate, candidate_of, observe, require
from ..review.outcome import Review, Verdict, Weighing
from ..review.weighting import Chosen, Weigh
from ..rules import Rules
from ..timeline import Timeline
from .state import BASES, Basis, Constituent, Index, Pending

_SELECT = {"ranked": ranking.select, "portfolios": portfolios.select}
_WEIGH: Mapping[str, Weigh] = {
    "float_value": weighting.by_float_value,
    "equal": weighting.equally,
    "price_average": weighting.as_price_average,
    "portfolios": coefficients.by_portfolio,
}


@attrs.frozen
class Decision:
    """A list of members from outside the rules: a recorded review, or a launch's own."""

    status: str
    position: int
    members: Sequence[str]
    factors: Mapping[str, Decimal] = attrs.Factory(dict)

    @classmethod
    def of(cls, event: ReviewDecided, position: int) -> "Decision":
        return cls("computed" if event.computed else "official", position, event.members, event.factors or {})


def verdicts_of(candidates: Mapping[str, Candidate], rules: Rules, base: dt.date) -> dict[str, Verdict]:
    """What the rules say of every candidate. Refuses when an input is missing."""
    if all(candidate.barred for candidate in candidates.values()):
        universe = " or ".join(rules.universe)
        raise Refused(f"{universe} has no eligible issue on {base}: import its members")
    verdicts = _SELECT[rules.selection](candidates.values(), rules, base)
    return verdicts | {code: Verdict(False, c.barred) for code, c in candidates.items() if c.barred}


def decide(
    index: Index,
    market: Market,
    timeline: Timeline,
    pending: Pending,
    decision: Decision | None,
    *,
    explained: bool,
) -> Review:
    """Work a review out without applying it. Refuses when an input is missing or a cap cannot be met."""
    dates, rules, notes = pending.dates, pending.rules, pending.notes
    candidates, verdicts = dict(pending.candidates or {}), {}
    if decision is None or explained:
        try:
            _add_traded_values(candidates, market, timeline, pending)
            verdicts = verdicts_of(candidates, rules, min(dates.base, market.day))
        except Refused as refusal:
            if decision is None:
                raise
            notes += (f"the rules could not be run beside this decision: {refusal}",)
    members = sorted(decision.members if decision else (code for code, v in verdicts.items() if v.selected))
    if not members:
        raise Refused("the rules select no issue: loosen them, or import the official list as review_decided")
    candidates |= _outsiders(index, market, pending, set(members) - candidates.keys())
    unobserved = observe(market, set(members) - candidates.keys(), rules, index.last_base)
    given = decision.factors if decision else {}
    weighing, needed = Weighing({}), len(given) < len(members)
    if needed or explained:
        try:
            chosen = {c: _chosen(index, market, pending, candidates[c]) for c in members if c in candidates}
            chosen |= {code: _chosen(index, market, None, c) for code, c in unobserved.items()}
            weighing = _WEIGH[rules.weighting](chosen, rules)
        except Refused as refusal:
            if needed:
                raise
            notes += (f"the rules could not weigh this list beside its recorded factors: {refusal}",)
    factors = {
        code: given.get(code) or plain(weighing.factors[code].quantize(SHARE_STEP)) for code in members
    }
    withdrawn = {code: why for code in members if (why := _withdrawal(index, market, code, dates.base))}
    return Review(
        index=index.name,
        dates=dates,
        rules=rules,
        status=decision.status if decision else "provisional",
        position=decision.position if decision else None,
        candidates=candidates | unobserved,
        verdicts=verdicts,
        members=tuple(members),
        factors=factors,
        weighed=weighing.factors,
        targets=weighing.targets,
        withdrawn=withdrawn,
        before=_values_before(index, market),
        after=_values_after(market, rules, {c: f for c, f in factors.items() if c not in withdrawn}),
        notes=notes + weighing.notes,
    )


def apply(index: Index, review: Review, position: int | None) -> None:
    basis = BASES[review.rules.weighting]
    index.basis, index.omitted, index.unit = basis, review.rules.omitted_factors, ONE
    index.last_base = review.dates.base
    for code in index.constituents.keys() - review.after.keys():
        index.drop(code, ("dropped by the periodic review", position))
    for code in review.after:
        rule = (
            "new factor from the periodic review"
            if code in index.constituents
            else "added by the periodic review"
        )
        index.hold(code, Constituent(basis, review.factors[code]), (rule, position))


def _add_traded_values(
    candidates: dict[str, Candidate], market: Market, timeline: Timeline, pending: Pending
) -> None:
    """Over the year that ends on the base date, without that date of the year before."""
    rules, base = pending.rules, pending.dates.base
    if candidates and (rules.most_traded < 1 or rules.rank_by == "traded_value"):
        first = base.replace(year=base.year - 1, day=min(base.day, 28) if base.month == 2 else base.day) + DAY
        since = {}
        for code in candidates:
            issue = market.issue(code)
            since[code] = max(first, issue.priced_from) if issue.reused_on <= base else first
        for code, yen in timeline.traded_value(since, min(base, market.day)).items():
            candidates[code].traded_value = yen


def _outsiders(index: Index, market: Market, pending: Pending, codes: set[str]) -> dict[str, Candidate]:
    """Members of a list that were no candidates, as they stood on the base date."""
    found = {}
    for code in sorted(codes):
        if pending.outsiders and (then := pending.outsiders.then(market.issue(code))):
            found[code] = candidate_of(market, *then, pending.rules, index.last_base)
    return found


def _chosen(index: Index, market: Market, pending: Pending | None, candidate: Candidate) -> Chosen:
    """Prices and factors restated for the splits up to the effective date."""
    require([candidate], "price", "price by the base date", "its closes")
    issue, held = market.issue(candidate.code), index.constituents.get(candidate.code)
    base = pending.dates.base if pending else market.day
    price = base_price = issue.restated(candidate.price or ZERO, after=base)
    if pending and pending.weighting_prices and issue.priced_from <= pending.dates.weighting:
        weighed = pending.weighting_prices.price(candidate.code)
        price = issue.restated(weighed, after=pending.dates.weighting) if weighed else price
    factor = None
    if candidate.factor is not None and index.basis is Basis.FIXED:
        factor = held.factor if held else candidate.factor / issue.restated(ONE, after=base)
    return Chosen(candidate, price, base_price, issue.shares, factor)


def _withdrawal(index: Index, market: Market, code: str, base: dt.date) -> str | None:
    """Why a selected issue does not enter. Nothing replaces it."""
    issue = market.issue(code)
    if not issue.trades or issue.reused_on > base:
        return "delisted before the effective date" if issue.listed_on else "not listed on the effective date"
    if issue.removed_on > base:
        return "removed after a designation before the effective date"
    for universe, day in issue.left:
        if day > base and universe in index.rules_on(day).follows:
            return f"left {universe} before the effective date"
    return None


def _values_before(index: Index, market: Market) -> dict[str, Decimal]:
    changes = market.moves.changes if index.touched else {}
    return {
        code: shares
        * ((changes[code].previous_price if code in changes else market.prices.price(code)) or ZERO)
        for code, shares in index.basket.shares.items()
    }


def _values_after(market: Market, rules: Rules, factors: Mapping[str, Decimal]) -> dict[str, Decimal]:
    basis, omitted = BASES[rules.weighting], rules.omitted_factors
    values, missing = {}, []
    for code, factor in factors.items():
        issue, price = market.issues[code], market.prices.price(code)
        counted = {Basis.FLOAT: issue.counted_shares(omitted), Basis.COEFFICIENT: issue.shares}.get(
            basis, ONE
        )
        if counted is None or price is None:
            missing.append(code)
        else:
            values[code] = counted * factor * price
    if missing:
        raise Refused(f"there is no price or share count for {some(missing)}: import their closes and shares")
    return values
