"""Selection by rank, with a buffer: High Dividend Yield 40, the two price averages and users' indices."""

import datetime as dt
from collections.abc import Collection

from ..rules import Rules
from .candidates import Candidate, ranked, require, require_figure
from .outcome import Verdict


def select(candidates: Collection[Candidate], rules: Rules, base: dt.date) -> dict[str, Verdict]:
    """Constituents that rank within the buffer stay; the best of the rest take the free places.

    High Dividend 40, II.3(1)b(iv); the averages, II.3(1)a B).
    """
    eligible = [c for c in candidates if not c.barred]
    if rules.count is not None:
        require_figure(eligible, rules.rank_by, base)
    order = ranked(eligible, rules.rank_by)
    buffer_ranks = _buffer_ranks(candidates, order, rules)
    staying = {code for code, rank in buffer_ranks.items() if rank <= (rules.buffer or 0)}
    staying &= {c.code for c in eligible}
    screened = _screens(candidates, [c for c in order if c.code not in staying], rules, base)
    room = (rules.count or len(order)) - len(staying)
    by, verdicts = rules.rank_by.replace("_", " "), {}
    for rank, candidate in enumerate(order, 1):
        code = candidate.code
        if code in staying:
            selected, rule = True, f"a constituent within the top {rules.buffer}{_AMONG[rules.rank_among]}"
        elif code in screened:
            selected, rule = False, screened[code]
        elif room > 0:
            selected, rule = True, f"fills the {rules.count} by {by}" if rules.count else "eligible"
            room -= 1
        elif candidate.is_constituent and rules.buffer:
            selected, rule = False, f"a constituent outside the top {rules.buffer}{_AMONG[rules.rank_among]}"
        else:
            selected, rule = False, f"the {rules.count} were filled by issues ranked higher or kept"
        verdicts[code] = Verdict(selected, rule, rank)
    return verdicts


_AMONG = {"eligible": "", "constituents": " of the constituents", "universe": " of the universe"}


def _buffer_ranks(candidates: Collection[Candidate], order: list[Candidate], rules: Rules) -> dict[str, int]:
    if rules.rank_among == "constituents":
        order = ranked((c for c in candidates if c.is_constituent), rules.rank_by)
    elif rules.rank_among == "universe":
        order = ranked((c for c in candidates if c.in_universe), rules.rank_by)
    return {c.code: rank for rank, c in enumerate(order, 1) if c.is_constituent}


def _screens(
    candidates: Collection[Candidate], others: list[Candidate], rules: Rules, base: dt.date
) -> dict[str, str]:
    """Why an issue that the buffer does not keep cannot fill a place."""
    failed = {}
    if rules.most_traded < 1:
        universe = [c for c in candidates if c.in_universe]
        if others:
            require_figure([c for c in universe if not c.barred], "traded_value", base)
        liquid = int(len(universe) * rules.most_traded)
        for rank, candidate in enumerate(ranked(universe, "traded_value")[liquid:], liquid + 1):
            failed[candidate.code] = f"its traded value ranks {rank}, outside the first {liquid}"
    if rules.min_ffw:
        require(others, "ffw", "free-float weight", "float_changed events, or listed events")
        for candidate in others:
            if candidate.ffw is not None and candidate.ffw < rules.min_ffw:
                failed[candidate.code] = f"its free-float weight is below {rules.min_ffw}"
    return failed
