"""Between reviews: how constituents follow splits, share changes, removals and successions."""

from collections.abc import Collection, Iterable
from decimal import Decimal

from ..market.issue import Issue
from ..market.moves import Change, Moves
from ..market.state import Market
from ..numbers import ONE, ZERO
from ..review.candidates import passes_filters
from ..review.coefficients import coefficient
from ..rules import Rules
from ..universes import TOPIX_FAMILY
from .state import FLOAT, PLAIN, Basis, Constituent, Index


def follow(index: Index, market: Market, moves: Moves) -> None:
    if not moves.changes:
        return
    constituents, touched = index.constituents, index.touched
    for code in moves.changes.keys() & constituents.keys():
        touched[code] = ()
        if constituents[code].basis is not FLOAT:
            _carry(index, moves.changes[code])
    tracks = index.rules.tracks
    if index.overrides or not tracks:
        _join_and_leave(index, market, moves, tracks)
    if tracks:
        if moves.reweighted and set(index.rules.universe) <= set(TOPIX_FAMILY):
            hold_universe(index, market)
        track(index, market, _in_doubt(index, market, moves.changes))


def _in_doubt(index: Index, market: Market, codes: Collection[str]) -> list[str]:
    """Those that may have to enter or leave. Most of a day's changes are to issues that do neither."""
    rules, issues = index.rules, market.issues
    inside = set().union(*(market.universes[name].intersection(codes) for name in rules.universe))
    if rules.sectors or rules.exclude_sectors or rules.exclude_holding_companies:
        inside = {code for code in inside if passes_filters(issues[code], rules)}
    return [c for c in codes if (c in inside) != (c in index.constituents) or c in index.overrides]


def _carry(index: Index, change: Change) -> None:
    """A split multiplies a factor; other share changes reset a coefficient (Dividend Focus 100, II.4(3))."""
    basis, factor = (held := index.constituents[change.issue.code]).basis, held.factor
    if basis is Basis.FIXED and change.split:
        factor = factor * change.split[0] / change.split[1]
    elif basis is Basis.COEFFICIENT:
        for before, after in change.dilutions:
            factor = _settled(index, basis, factor * before / after)
    if factor is not held.factor:
        index.constituents[change.issue.code] = Constituent(basis, factor)


def _settled(index: Index, basis: Basis, factor: Decimal) -> Decimal:
    """Coefficients that came from holdings are to any scale, so they are not rounded."""
    return coefficient(factor) if basis is Basis.COEFFICIENT and index.unit == ONE else factor


def _join_and_leave(index: Index, market: Market, moves: Moves, tracks: bool) -> None:
    """A tracking index needs this only for issues that it holds without their being in its universe."""
    rules, entrants = index.rules, []

    def follows(code: str) -> bool:
        return code in index.constituents and (not tracks or code in index.overrides)

    for parent, child, ratio in moves.children:
        if (tracks or rules.spin_offs) and follows(parent):
            _admit_child(index, market.issue(child), parent, ratio)
            entrants.append(child)
    followed = rules.universe if tracks else rules.follows
    for code in [code for code, universe in moves.leavers if universe in followed] + moves.designated:
        index.drop(code)
        index.overrides.pop(code, None)
    heirs: dict[str, list[str]] = {}
    for succession in moves.successions:
        if follows(succession.predecessor) and (
            succession.new_company or _takes(index, market, succession.successor)
        ):
            heirs.setdefault(succession.successor, []).append(succession.predecessor)
    for code in moves.delisted:
        index.drop(code)
        index.overrides.pop(code, None)
    for code, predecessors in sorted(heirs.items()):
        if code not in index.constituents and market.issue(code).listed:
            _admit_heir(index, market, market.issue(code), predecessors)
            entrants.append(code)
    for code in entrants if tracks else ():
        override(index, market, code, wanted=True)


def _takes(index: Index, market: Market, survivor: str) -> bool:
    universes = index.rules.survivor_universe
    return index.rules.survivors and (not universes or market.is_in(survivor, universes))


def _admit_child(index: Index, child: Issue, parent: str, ratio: Decimal) -> None:
    """With its parent's cap factor (High Dividend 40, II.3(3)), else as the parent's holders receive it."""
    held = index.constituents[parent]
    if held.basis is not Basis.FLOAT or child.float_shares is None:
        held = index.holding(child, index.basket.shares.get(parent, ZERO) * ratio)
    index.hold(child.code, Constituent(held.basis, _settled(index, held.basis, held.factor)))


def _admit_heir(index: Index, market: Market, heir: Issue, predecessors: list[str]) -> None:
    """At cap factor 1, or else at its predecessors' value of the day before."""
    price = market.prices.price(heir.code)
    if index.basis is Basis.FLOAT and index.unit and (heir.float_shares is not None or not price):
        return index.hold(heir.code, Constituent(Basis.FLOAT, index.unit))
    if not price:
        text = f"{heir.code} does not enter {index.name}: it has no price. Give its listed event a base_price"
        return market.moves.warn(text, None, index.name)
    changes, shares = market.moves.changes, index.basket.shares
    value = sum(
        (shares.get(code, ZERO) * (changes[code].previous_price or ZERO) for code in predecessors), ZERO
    )
    held = index.holding(heir, value / price)
    index.hold(heir.code, Constituent(held.basis, _settled(index, held.basis, held.factor)))


def _standing(index: Index, market: Market, code: str) -> tuple[bool, bool]:
    """Whether an issue is in the index's universe, and whether it passes its filters."""
    return market.is_in(code, index.rules.universe), passes_filters(market.issues[code], index.rules)


def override(index: Index, market: Market, code: str, *, wanted: bool) -> None:
    """Hold an issue in or out of a tracking index until its own standing next changes."""
    standing = _standing(index, market, market.issue(code).code)
    if all(standing) == wanted:
        index.overrides.pop(code, None)
    else:
        index.overrides[code] = (wanted, standing)


def track(index: Index, market: Market, codes: Iterable[str]) -> None:
    """A tracking index holds those of its universe that pass its filters, each day."""
    constituents, overrides = index.constituents, index.overrides
    entrant = PLAIN if index.unit == ONE else Constituent(Basis.FLOAT, index.unit or ZERO)
    for code in codes:
        standing = _standing(index, market, code)
        wanted = standing[0] and standing[1]
        if code in overrides:
            if overrides[code][1] == standing:
                wanted = overrides[code][0]
            else:
                del overrides[code]
        if wanted and code not in constituents:
            index.hold(code, entrant)
        elif not wanted and code in constituents:
            index.drop(code)


def members_of(index: Index, market: Market) -> set[str]:
    return set().union(*(market.universes[name] for name in index.rules.universe))


def hold_universe(index: Index, market: Market) -> None:
    """Start afresh from the universe at factors of 1."""
    index.unit, index.basis, index.omitted = ONE, Basis.FLOAT, index.rules.omitted_factors
    index.overrides.clear()
    for code in list(index.constituents):
        index.drop(code)
    track(index, market, sorted(members_of(index, market)))


def retrack(index: Index, market: Market, old: Rules) -> None:
    """Bring a tracking index into line with a change of its rules."""
    if not old.tracks or old.float_factors != index.rules.float_factors:
        hold_universe(index, market)
    else:
        track(index, market, sorted(members_of(index, market) | index.constituents.keys()))
    for code, causes in index.touched.items():
        if not causes and code not in market.moves.changes:
            index.touched[code] = (("change of rules", None),)
