"""Events that change an issue's shares, float or reference price."""

from decimal import Decimal

from .. import events as ev
from ..numbers import MAX_SHARES
from ..share_changes import CAUSES, PAID_BY_HOLDERS
from .issue import FLOAT_FACTORS
from .state import Market

_RULES = {cause: f"{cause.replace('_', ' ')}, {when}" for cause, (_, when) in CAUSES.items()}
_NO_SHARES = "its listed shares are unknown, so it waits for the next weight file"


def split(market: Market, event: ev.Split, position: int) -> None:
    """Shares are multiplied and the reference price divided, so no value moves."""
    issue, new, old = market.issue(event.code), event.new, event.old
    if issue.listed_on and not issue.trades:
        return
    if issue.listed and issue.shares and not 0 < issue.shares * new // old <= MAX_SHARES:
        left = issue.shares * new // old
        return market.moves.refuse(f"the split would leave {issue.code} with {left:,} shares", position)
    change = market.touch(issue, f"split, {new} for {old}", position)
    issue.splits += ((market.day, new, old),)
    earlier = change.split or (1, 1)
    change.split = (earlier[0] * new, earlier[1] * old)
    if price := market.prices.price(issue.code):
        market.reprice(issue, price * old / new, position)
    if issue.shares and issue.listed:
        whole, fraction = divmod(issue.shares * new, old)
        if fraction:
            change.causes.append(("fraction of a share dropped", position))
            change.dilutions += ((Decimal(issue.shares * new) / old, whole),)
        issue.resize(whole)
    elif issue.float_shares:
        issue.float_shares = issue.float_shares * new / old


def spin_off(market: Market, event: ev.SpunOff, position: int) -> None:
    """The parent's reference price falls by the child's worth. It is not a dividend."""
    issue, price = market.issue(event.code), market.prices.price(event.code)
    if issue.trades and price:
        market.touch(issue, f"spin-off of {event.child}", position)
        market.reprice(issue, price - event.ratio * event.child_price, position)


def change_shares(market: Market, event: ev.SharesChanged, position: int) -> None:
    issue = market.issue(event.code)
    before = issue.shares
    if not issue.trades or event.date < issue.reused_on:
        return
    if before is None:
        return market.moves.warn(f"the {event.cause} of {issue.code} is not applied: {_NO_SHARES}", position)
    new, old = issue.split_ratio(event.date) if issue.splits else (1, 1)
    after = before + event.change * new // old
    if not 0 < after <= MAX_SHARES:
        text = (
            f"the {event.cause} would take {issue.code} from {before:,} shares to {after:,} on {market.day}"
        )
        return market.moves.refuse(text, position)
    rule = _RULES[event.cause]
    if event.adjust_on and not event.absorbed:
        rule = f"{event.cause.replace('_', ' ')}, on the day given"
    change = market.touch(issue, rule, position)
    if event.cause not in PAID_BY_HOLDERS:
        change.dilutions += ((before, after),)
    elif event.price and (price := market.prices.price(issue.code)):
        paid = (after - before) * event.price * old / new
        market.reprice(issue, (before * price + paid) / after, position)
    issue.resize(after)


def change_float(market: Market, event: ev.FloatChanged, position: int) -> None:
    issue = market.issue(event.code)
    before = issue.float_factor()
    names = [name for name in FLOAT_FACTORS if getattr(event, name) is not None]
    market.touch(issue, f"change of {' and '.join(names)}", position)
    for name in names:
        setattr(issue, name, getattr(event, name))
    issue.refloat()
    if issue.implied and issue.float_shares:
        after = issue.float_factor()
        if before and after is not None and issue.shares:
            issue.float_shares = issue.float_shares * after / before
        else:
            market.moves.warn(f"the float change of {issue.code} is not applied: {_NO_SHARES}", position)


def report_figures(market: Market, event: ev.FiguresReported, position: int) -> None:
    """Reported shares fill a gap. They never move implied shares, which the next weight file does."""
    issue = market.issue(event.code)
    issue.fiscal_month = event.fiscal_month or issue.fiscal_month
    if not event.shares or issue.frozen or (issue.shares and not issue.shares_are_reported):
        return
    new, old = issue.split_ratio(event.as_of or event.date)
    shares = min(max(event.shares * new // old, 1), MAX_SHARES)
    if shares != issue.shares:
        change = market.touch(issue, "listed shares as reported", position)
        if issue.shares:
            change.dilutions += ((issue.shares, shares),)
        issue.shares, issue.shares_are_reported = shares, True
        issue.refloat()
