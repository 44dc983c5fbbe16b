"""One formula for every adjustment (High Dividend 40, 2020, III):

new divisor = old divisor x (previous market value + adjustment amounts - dividends) / previous market value
"""

from collections.abc import Mapping
from decimal import Decimal

from ..errors import some
from ..kernel import MAX_INDEX_SHARES
from ..market.dividends import MEMORY, withholding_rate
from ..market.moves import Moves, Payment
from ..market.state import Market
from ..numbers import AMOUNT_STEP, ONE, SHARE_STEP, ZERO, round_divisor
from .records import Adjustment, Paid, Settlement, Stop
from .state import Basis, Constituent, Index


def settle(
    index: Index, market: Market, *, at_close: bool, traced: bool
) -> tuple[Decimal, Settlement | None]:
    """Give touched issues their new index shares and move the divisors. Gives the day's gross dividends."""
    moves, old_divisors, previous = market.moves, index.divisors, index.market_value
    if not (index.touched or index.waiting or moves.dividends or moves.true_ups) or old_divisors is None:
        return ZERO, None
    adjustments: list[Adjustment] | None = [] if traced else None
    payments: list[Paid] | None = [] if traced else None
    shares, amount = new_shares(index, market, adjustments)
    gross, net = _take_dividends(index, moves, shares, payments)
    if shares:
        index.basket.hold(shares, market.prices)
    if not index.basket.shares:
        index.stop = Stop(market.day, f"{index.name} lost its last constituent on {market.day}", ended=True)
        return ZERO, None
    if previous + amount - max(gross, net, ZERO) <= 0:
        text = f"the dividends that {index.name} takes on {market.day} exceed its market value"
        index.stop = Stop(market.day, f"{text}: correct their amounts")
        return ZERO, None
    price, total, net_total = (
        round_divisor(divisor * (previous + change) / previous) if change else divisor
        for divisor, change in zip(old_divisors, (amount, amount - gross, amount - net), strict=True)
    )
    index.divisors = (price, total, net_total)
    if not (adjustments or payments):
        return gross, None
    return gross, Settlement(
        at_close, previous, old_divisors, index.divisors, adjustments or (), payments or ()
    )


def new_shares(
    index: Index, market: Market, trace: list[Adjustment] | None
) -> tuple[dict[str, Decimal], Decimal]:
    """The index shares that change, and the sum of the adjustment amounts."""
    touched, index.touched = index.touched, {}
    waited, index.waiting = index.waiting, set()
    for code in waited:
        touched.setdefault(code, (("enters now that it has a price and shares", None),))
    held, changes = index.basket.shares, market.moves.changes
    changed, total = {}, ZERO
    for code in sorted(touched) if trace is not None else touched:
        if (change := changes.get(code)) is None:
            previous = price = market.prices.price(code)
        else:
            previous, price = change.previous_price, change.reference_price
        old = held.get(code, ZERO)
        new = _index_shares(index, market, code, price) if code in index.constituents else ZERO
        if new == old and (not new or previous == price):
            continue
        amount = (new * (price or ZERO) - old * (previous or ZERO)).quantize(AMOUNT_STEP)
        total += amount
        if new != old:
            changed[code] = new
        if trace is not None:
            causes = (*(change.causes if change else ()), *touched[code])
            trace.append(Adjustment(code, old, new, previous, price, amount, causes))
    if late := index.waiting - waited:
        text = f"{some(late)} cannot enter {index.name} yet: import their closes and shares, or a weight file"
        market.moves.warn(text, None, index.name)
    return changed, total


def _index_shares(index: Index, market: Market, code: str, price: Decimal | None) -> Decimal:
    constituent, issue = index.constituents[code], market.issues[code]
    counted = index.counted(constituent.basis, issue)
    if counted is None and code in index.basket.shares:
        # The book no longer knows its shares, so it keeps what it has.
        change = market.moves.changes.get(code)
        new, old = change.split if change and change.split else (1, 1)
        constituent = index.constituents[code] = Constituent(
            Basis.FIXED, index.basket.shares[code] * new / old
        )
        counted = ONE
    if counted is None or not price or not constituent.factor:
        # A weight file has already said which of its issues have no price.
        if not (issue.implied and not price):
            index.waiting.add(code)
        return ZERO
    shares = counted * constituent.factor
    if shares >= MAX_INDEX_SHARES:
        text = f"{index.name} would hold over {MAX_INDEX_SHARES:,} index shares of {code} on {market.day}"
        market.moves.refuse(text, None, index.name)
        return ZERO
    return shares.quantize(SHARE_STEP)


def _take_dividends(
    index: Index, moves: Moves, changed: Mapping[str, Decimal], trace: list[Paid] | None
) -> tuple[Decimal, Decimal]:
    """Gross and net of tax, on the previous day's index shares (III.2(2))."""
    due: list[tuple[Payment, Decimal]] = []
    held, paid_on = index.basket.shares, index.paid_on
    for payment in [p for p in moves.dividends if p.code in held or p.code in changed]:
        code = payment.code
        if not changed.get(code, held.get(code)):
            continue
        shares = held.get(code)
        if shares is None:
            split = moves.changes[code].split if code in moves.changes else None
            shares = changed[code] * split[1] / split[0] if split else changed[code]
        if payment.ex_date not in paid_on:
            index.paid_on = paid_on = {day: on for day, on in paid_on.items() if moves.day - day <= MEMORY}
            paid_on[payment.ex_date] = {}
        paid_on[payment.ex_date][code] = shares
        due.append((payment, shares))
    for payment in moves.true_ups:
        if shares := paid_on.get(payment.ex_date, {}).get(payment.code):
            due.append((payment, shares))
    gross = net = ZERO
    given = index.rules.withholding
    for payment, shares in due:
        yen = shares * payment.amount
        after_tax = yen * (1 - (withholding_rate(payment.ex_date) if given is None else given))
        gross, net = gross + yen, net + after_tax
        if trace is not None and yen:
            cause = (payment.rule, payment.position)
            trace.append(Paid(payment.code, payment.ex_date, shares, payment.amount, yen, after_tax, cause))
    return gross.quantize(AMOUNT_STEP), net.quantize(AMOUNT_STEP)
