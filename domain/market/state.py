"""The Market aggregate's state, and the few verbs that its rules are written in."""

import datetime as dt
import sys
from collections.abc import Iterable
from decimal import Decimal

from attrs import Factory, define
from msgspec import Struct

from ..entries import Fact
from ..events import PricesShocked
from ..kernel import MAX_REFERENCE_PRICE, PriceBoard
from ..numbers import ONE
from ..pickling import packing
from ..universes import TOPIX, TOPIX_FAMILY, UNIVERSES
from .issue import Issue
from .moves import Change, Moves


class Dividend(Struct, array_like=True, gc=False):
    """One ex-date of one code: the amount expected, the amount declared, and what indices took."""

    position: int
    expected: Decimal | None = None
    declared: Decimal | None = None
    taken: Decimal | None = None


@packing("issues", "dividends")
@define
class Market:
    day: dt.date = dt.date.min
    moves: Moves = Factory(lambda: Moves(dt.date.min))
    issues: dict[str, Issue] = Factory(dict)
    universes: dict[str, set[str]] = Factory(lambda: {name: set() for name in UNIVERSES})
    frozen: set[str] = Factory(set)
    prices: PriceBoard = Factory(PriceBoard)
    last_priced: dt.date | None = None
    dividends: dict[str, dict[dt.date, Dividend]] = Factory(dict)
    # Facts that are known and not yet due: by day, then by step of the morning.
    agenda: dict[dt.date, dict[int, list[Fact]]] = Factory(dict)
    # Weights gave TOPIX's shares with nothing to say how large it is, so real share counts do not fit.
    nominal: bool = False
    # Each shock of a what-if, with the codes that it covers (None for all).
    shocks: list[tuple[PricesShocked, set[str] | None]] = Factory(list)

    def issue(self, code: str) -> Issue:
        found = self.issues.get(code)
        if found is None:
            # One object for each code, which every map then finds by identity.
            code = sys.intern(code)
            found = self.issues[code] = Issue(code)
        return found

    def touch(self, issue: Issue, rule: str, position: int | None) -> Change:
        """Note a cause against an issue. Call it before moving the issue's price."""
        change = self.moves.changes.get(issue.code)
        if change is None:
            price = self.prices.price(issue.code)
            change = self.moves.changes[issue.code] = Change(issue, price, price, [(rule, position)])
        else:
            change.issue = issue
            change.causes.append((rule, position))
        return change

    def reprice(self, issue: Issue, reference: Decimal, position: int) -> None:
        """Set the reference price after an ex-rights event."""
        if 0 < reference < MAX_REFERENCE_PRICE:
            self._set_price(issue.code, reference)
        else:
            self.moves.refuse(f"the reference price of {issue.code} would be {reference:.2f}", position)

    def _set_price(self, code: str, price: Decimal | None) -> None:
        self.prices.set(code, price)
        if change := self.moves.changes.get(code):
            change.reference_price = self.prices.price(code)

    def begin_listing(self, code: str, rule: str, position: int) -> Issue:
        """The issue that lists under a code today: a new one, if the code was used before."""
        issue = self.issue(code)
        reused = issue.listed_on is not None
        if reused:
            issue = self.issues[code] = Issue(issue.code, reused_on=self.day)
            self.frozen.discard(code)
        self.touch(issue, rule, position)
        if reused and self.last_priced != self.day:
            self._set_price(code, None)
        issue.listed, issue.listed_on = True, self.day
        return issue

    def end_listing(self, issue: Issue) -> None:
        issue.listed = issue.frozen = False
        issue.last_price = self.prices.price(issue.code)
        self.frozen.discard(issue.code)
        for members in self.universes.values():
            members.discard(issue.code)
        self.moves.delisted.append(issue.code)

    def join(self, issue: Issue, universe: str) -> None:
        self.universes[universe].add(issue.code)
        if self.nominal and universe in TOPIX_FAMILY and not issue.implied:
            issue.implied, issue.float_shares = True, None

    def leave(self, issue: Issue, universe: str) -> None:
        """Leaving TOPIX is leaving all its size indices."""
        for name in TOPIX_FAMILY if universe == TOPIX else (universe,):
            self.universes[name].discard(issue.code)
            self.moves.leavers.append((issue.code, name))
            issue.left = (*(pair for pair in issue.left if pair[0] != name), (name, self.day))

    def is_in(self, code: str, universes: Iterable[str]) -> bool:
        for name in universes:  # noqa: SIM110 (any() takes three times as long)
            if code in self.universes[name]:
                return True
        return False

    def universes_of(self, code: str) -> list[str]:
        return [name for name, members in self.universes.items() if code in members]

    def shock_on(self, code: str) -> Decimal:
        """The factor by which a what-if has scaled this code's prices."""
        factor = ONE
        for shock, codes in self.shocks:
            if codes is None or code in codes:
                factor *= shock.factor
        return factor
