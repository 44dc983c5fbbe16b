"""Events by which issues list, change status, join and leave universes, and are delisted."""

from decimal import Decimal

from .. import events as ev
from ..errors import some
from ..numbers import ZERO
from ..universes import SEGMENT_UNIVERSES
from .issue import Issue
from .moves import Succession
from .state import Market


def list_issue(market: Market, event: ev.Listed, position: int) -> None:
    issue = market.issue(event.code)
    if issue.trades and not issue.inferred:
        text = f"{issue.code} is listed on {event.date}, but has been listed since {issue.listed_on}"
        return market.moves.refuse(f"{text}: a code is used again only after a delisting", position)
    if issue.trades:
        market.touch(issue, "listing", position)
    else:
        issue = market.begin_listing(event.code, "listing", position)
    issue.inferred = False
    issue.name = event.name or issue.name
    issue.market = event.market or issue.market
    issue.sector = event.sector or issue.sector
    issue.fiscal_month = event.fiscal_month or issue.fiscal_month
    issue.holding_company, issue.ffw = event.holding_company, event.ffw
    if event.shares:
        issue.shares, issue.shares_are_reported = event.shares, False
    issue.refloat()
    for shock, codes in market.shocks:
        if codes is not None and shock.sector and shock.sector == issue.sector:
            codes.add(issue.code)
    if event.base_price:
        market.reprice(issue, event.base_price * market.shock_on(issue.code), position)


def admit_child(market: Market, event: ev.SpunOff, position: int) -> None:
    """A spun-off company that lists today joins its parent's universes."""
    parent, child = market.issue(event.code), market.issue(event.child)
    market.touch(child, f"spun off from {parent.code}", position)
    if not market.prices.price(child.code):
        market.reprice(child, event.child_price, position)
    if parent.implied and parent.float_shares:
        _imply(market, child, parent.float_shares * event.ratio)
    _inherit(market, child, market.universes_of(parent.code))
    market.moves.children.append((parent.code, child.code, event.ratio))


def change_sector(market: Market, event: ev.SectorChanged, position: int) -> None:
    issue = market.issue(event.code)
    market.touch(issue, "change of sector", position)
    issue.sector = event.sector


def change_fiscal_year(market: Market, event: ev.FiscalYearChanged, position: int) -> None:
    market.issue(event.code).fiscal_month = event.fiscal_month


def change_holding_status(market: Market, event: ev.HoldingStatusChanged, position: int) -> None:
    issue = market.issue(event.code)
    if event.date >= issue.reused_on:
        market.touch(issue, "change of holding company status", position)
        issue.holding_company = event.holding_company


def announce(market: Market, event: ev.Delisted | ev.MarketTransferred, position: int) -> None:
    issue = market.issue(event.code)
    if isinstance(event, ev.Delisted):
        issue.delisting_announced = True
    else:
        issue.transfers_on = max(issue.transfers_on, event.date)


def transfer(market: Market, event: ev.MarketTransferred, position: int) -> None:
    move_to(market, market.issue(event.code), event.market, "market transfer", position)


def move_to(market: Market, issue: Issue, segment: str, rule: str, position: int) -> None:
    """A transfer takes an issue out of `standard` or `growth`, and puts it in neither."""
    market.touch(issue, rule, position)
    issue.market = segment
    for universe in SEGMENT_UNIVERSES:
        if universe != segment and issue.code in market.universes[universe]:
            market.leave(issue, universe)


def change_members(market: Market, event: ev.MembershipChanged, position: int) -> None:
    issues = [market.issue(code) for code in event.add]
    for issue in issues:
        if issue.listed:
            market.touch(issue, f"joined {event.universe}", position)
            market.join(issue, event.universe)
    if unlisted := [issue.code for issue in issues if not issue.listed]:
        market.moves.warn(f"{some(unlisted)} did not join {event.universe}: not listed that day", position)
    for issue in map(market.issue, event.remove):
        market.touch(issue, f"left {event.universe}", position)
        market.leave(issue, event.universe)


def designate(market: Market, event: ev.IssueEvent, position: int) -> None:
    """Lifting an alert restores eligibility, never membership."""
    issue = market.issue(event.code)
    if isinstance(event, ev.DelistingDesignated):
        issue.to_be_delisted = True
    else:
        issue.on_special_alert = isinstance(event, ev.SpecialAlertDesignated)
    if not isinstance(event, ev.SpecialAlertLifted):
        issue.designated_on = market.day


def remove_designated(market: Market, event: ev.IssueEvent, position: int) -> None:
    issue = market.issue(event.code)
    if issue.listed and event.date >= issue.reused_on:
        what = "for delisting" if isinstance(event, ev.DelistingDesignated) else "on Special Alert"
        market.touch(issue, f"designated {what}, removed 4 business days later", position)
        issue.removed_on = market.day
        for members in market.universes.values():
            members.discard(issue.code)
        market.moves.designated.append(issue.code)


def delist(market: Market, event: ev.Delisted, position: int) -> None:
    issue = market.issue(event.code)
    if not issue.trades:
        return
    if event.successor_lists_on:
        issue.frozen = True
        market.frozen.add(issue.code)
        return
    market.touch(issue, "delisting", position)
    market.end_listing(issue)
    if event.successor and (survivor := market.issue(event.successor)).listed:
        market.touch(survivor, f"absorbed {issue.code}", position)
        market.moves.successions.append(Succession(issue.code, survivor.code, new_company=False))


def replace_by_new_company(market: Market, event: ev.Delisted, position: int) -> None:
    """The frozen issue leaves, and its successor enters wherever it was."""
    old, successor = market.issue(event.code), market.issue(event.successor or event.code)
    universes = market.universes_of(old.code)
    if old is successor and not old.frozen:
        # The new company kept the code, so its listing has already taken the old issue's place.
        market.moves.delisted.append(old.code)
        for universe in universes:
            market.universes[universe].discard(old.code)
    elif old.frozen:
        market.touch(old, f"replaced by the new company {successor.code}", position)
        market.end_listing(old)
    else:
        return
    if not successor.trades:
        text = f"{successor.code}, the successor of {old.code}, has no listing by {market.day}"
        return market.moves.warn(f"{text}, so it enters no index: import its listed event", position)
    market.touch(successor, f"new company succeeding {old.code}", position)
    old_price, base_price = market.prices.price(old.code), market.prices.price(successor.code)
    if old.implied and old.float_shares and old_price and base_price:
        _imply(market, successor, old.float_shares * old_price / base_price)
    _inherit(market, successor, universes)
    market.moves.successions.append(Succession(old.code, successor.code, new_company=True))


def _imply(market: Market, issue: Issue, shares: Decimal) -> None:
    """Give a newcomer its part of another's implied shares, unless its own count fits the scale."""
    if issue.implied or issue.float_shares is None or market.nominal:
        issue.float_shares = shares + ((issue.float_shares or ZERO) if issue.implied else ZERO)
        issue.implied = True


def _inherit(market: Market, issue: Issue, universes: list[str]) -> None:
    for universe in universes:
        if universe not in SEGMENT_UNIVERSES or issue.market in (universe, None):
            market.join(issue, universe)
