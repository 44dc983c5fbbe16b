"""Selection by portfolio and dividend group (Dividend Focus 100, II.3(1)b)."""

import datetime as dt
from collections.abc import Collection, Sequence
from decimal import Decimal

from ..errors import Refused
from ..numbers import ZERO
from ..rules import Rules
from .candidates import Candidate, ranked, require_figure, require_sizes
from .outcome import Verdict

# Fiscal year-end months of portfolios 1 and 3, and of 2 and 4; then those that REITs fall back on.
_MONTHS = ((3, 9), (6, 12))
_FALLBACK_MONTHS = ((2, 8), (5, 11))


def select(candidates: Collection[Candidate], rules: Rules, base: dt.date) -> dict[str, Verdict]:
    """Steps 1 to 6: from each portfolio the largest of group A, then of B, C and D."""
    eligible = [c for c in candidates if not c.barred]
    require_sizes(eligible)
    require_figure(eligible, rules.rank_by, base)
    if all(c.fiscal_month is None for c in eligible):
        raise Refused("no candidate has a fiscal month: import earnings, or listed events with fiscal_month")
    verdicts = {c.code: Verdict(False, _why_in_portfolio_5(c, rules), group="5") for c in eligible}
    for number, portfolio in enumerate(_portfolios(eligible, rules), 1):
        count, groups = rules.portfolio_counts[number - 1], _groups(portfolio, rules)
        for rank, candidate in enumerate(_in_order(portfolio, groups), 1):
            group, place = groups[candidate.code], "among" if rank <= count else "after"
            rule = f"{place} the first {count} of portfolio {number}, by group and then size"
            verdicts[candidate.code] = Verdict(rank <= count, rule, rank, f"{number}{group}")
    return verdicts


def selected(eligible: Sequence[Candidate], rules: Rules) -> set[str]:
    """The same selection without its checks and reasons, for trying one figure after another."""
    return {
        candidate.code
        for portfolio, count in zip(_portfolios(eligible, rules), rules.portfolio_counts, strict=True)
        for candidate in _in_order(portfolio, _groups(portfolio, rules))[:count]
    }


def _in_order(portfolio: Sequence[Candidate], groups: dict[str, str]) -> list[Candidate]:
    return sorted(ranked(portfolio, "float_value"), key=lambda c: groups[c.code])


def portfolio_of(candidate: Candidate) -> int | None:
    """The portfolio, 1 to 4, that a selected issue is weighed in."""
    for pair, months in enumerate(_MONTHS):
        if candidate.fiscal_month in (months + _FALLBACK_MONTHS[pair] if candidate.is_reit else months):
            return pair + (3 if candidate.is_reit else 1)
    return None


def _portfolios(eligible: Sequence[Candidate], rules: Rules) -> list[list[Candidate]]:
    """Step 1, with the screening of REITs by size."""
    portfolios = [[c for c in eligible if not c.is_reit and c.fiscal_month in months] for months in _MONTHS]
    reits = ranked((c for c in eligible if c.is_reit), "float_value")
    large = len(_leading(reits, _size(reits) * rules.reit_screen))
    for months, fallback, count in zip(_MONTHS, _FALLBACK_MONTHS, rules.portfolio_counts[2:], strict=True):
        portfolio = [c for c in reits[:large] if c.fiscal_month in months]
        reserves = [c for c in reits[large:] if c.fiscal_month in months]
        if rules.reit_fallback:
            reserves += [c for c in reits if c.fiscal_month in fallback]
        portfolios.append(portfolio + reserves[: max(0, count - len(portfolio))])
    return portfolios


def _groups(portfolio: Sequence[Candidate], rules: Rules) -> dict[str, str]:
    """Step 2: by yield, A is the first third of the portfolio's size and B the second. D pays nothing."""
    payers = ranked((c for c in portfolio if c.dividend != ZERO and _is_payer(c, rules)), rules.rank_by)
    total, groups = _size(portfolio), {c.code: "D" for c in portfolio}
    for group, issues in (
        ("C", payers),
        ("B", _leading(payers, total * 2 / 3)),
        ("A", _leading(payers, total / 3)),
    ):
        groups.update((c.code, group) for c in issues)
    return groups


def _is_payer(candidate: Candidate, rules: Rules) -> bool:
    return candidate.dividend is not None or not rules.rank_by.endswith("yield")


def _leading(order: Sequence[Candidate], threshold: Decimal) -> Sequence[Candidate]:
    """The first issues, through the one that straddles a cumulative size."""
    before = ZERO
    for count, candidate in enumerate(order):
        if before >= threshold:
            return order[:count]
        before += candidate.size
    return order


def _size(candidates: Sequence[Candidate]) -> Decimal:
    return sum((c.size for c in candidates), ZERO)


def _why_in_portfolio_5(candidate: Candidate, rules: Rules) -> str:
    if candidate.fiscal_month is None:
        return "its fiscal month is unknown"
    if candidate.is_reit and candidate.fiscal_month in _MONTHS[0] + _MONTHS[1]:
        return f"a REIT outside the top {rules.reit_screen:.0%} by size"
    return f"its fiscal year ends in month {candidate.fiscal_month}"
