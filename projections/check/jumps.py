"""Prices that moved further than the exchange allows, and splits whose prices did not move."""

import datetime as dt
from decimal import Decimal
from fractions import Fraction

import attrs

from ...domain import events as ev
from ...domain import price_limits
from ...domain.calendar import DAY
from ...domain.codes import key_of
from ...domain.market.issue import Issue
from ...domain.numbers import PRICE_PLACES, ZERO, plain
from .faults import Fault, fault, line_of, yen
from .scene import Scene

# Closes restated for a later split meet the wrong row of the table, whose limits reach 30% above 270 yen.
_POSSIBLE = Decimal("0.3")
# After so many days without a price, the limits allow anything.
_LOOK_BACK = 10
_PLAIN_SPLIT = Decimal("1.5")
_WHOLE_RATIOS = (2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50, 100, 200, 500, 1000)
_SPLITS = (
    *(Fraction(3, 2), Fraction(5, 2)),
    *map(Fraction, _WHOLE_RATIOS),
    *(Fraction(1, whole) for whole in _WHOLE_RATIOS),
)
# How near to a usual ratio a move must be to pass for a split.
_NEAR = Decimal("0.08")
# Limits are lifted for the first trades after a designation for delisting.
_UNLIMITED = dt.timedelta(days=14)
_RESTATED = "a wrong price or a small split, unless its closes are restated for a later split"
_CORRECT = "import the true price with --correct"


class Jumps:
    """`faults` are by code and day, since the next day may show a supposed split to be one bad price."""

    def __init__(self) -> None:
        self.faults: dict[tuple[str, dt.date], Fault] = {}

    def watch(self, scene: Scene) -> None:
        rows = set(price_limits.beyond_limits(scene.references, scene.prices).tolist())
        for code in [code for code, change in scene.morning.changes.items() if change.split]:
            row = int(scene.keys.searchsorted(key_of(code)))
            if row < len(scene.keys) and scene.keys[row] == key_of(code) and scene.references[row]:
                rows.add(row)
        for row in sorted(rows):
            code, reference, price = scene.row(row)
            if found := self._judge(scene, scene.market.issues.get(code) or Issue(code), reference, price):
                self.faults[code, found.date] = found

    def _judge(self, scene: Scene, issue: Issue, reference: Decimal, price: Decimal) -> Fault | None:
        days, earlier = _earlier_prices(scene, issue)
        if not any(earlier) or (issue.to_be_delisted and scene.date - issue.designated_on <= _UNLIMITED):
            return None
        silent = next(back for back, found in enumerate(reversed(earlier)) if found)
        last_priced, direction = days[-1 - silent], 1 if price > reference else -1
        if found := _split_without_move(scene, issue, last_priced, reference, price):
            return found
        before = [found for found in earlier if found][-2:][0]
        if _is_wild(before, reference) and _is_back(before, reference, price, issue, days[0]):
            return self._undone(scene, issue.code, last_priced, (before, reference, price))
        dividends = sum((paid.amount for paid in scene.morning.dividends if paid.code == issue.code), ZERO)
        run = price_limits.run_at_limit(earlier[: len(earlier) - silent], direction)
        base = max(reference - dividends, ZERO) if direction < 0 else reference
        reach = price_limits.furthest(base, direction, scene.date, days=silent + 1, run=run)
        split, allowed = _likely_split(reference, price), direction * (price - reach) <= 0
        if allowed and not (silent and split and not Fraction(1, 2) < split < 2):
            return None
        why = (
            f" since {last_priced}"
            if allowed
            else f", past the limit of {price_limits.limit(reference):,} yen"
        )
        move = f"{yen(reference)} to {yen(price)} ({price / reference - 1:+.1%}){why}"
        if split:
            return _missing_split(scene, issue.code, move, split, price, certain=not allowed)
        return _wrong_price(scene, issue.code, move, reference, price)

    def _undone(
        self, scene: Scene, code: str, day: dt.date, prices: tuple[Decimal, Decimal, Decimal]
    ) -> Fault | None:
        """A wild move that the next price undoes was one bad price.

        Today's levels are right again, unless a launch or a weight file built on that price.
        """
        before, bad, price = prices
        detail = f"{yen(before)} to {yen(bad)} on {day} and back to {yen(price)}: {_CORRECT}"
        mend, timeline = _price(scene, code, day, before), scene.timeline
        errors = scene.errors(code, price - bad)
        if errors and (day in timeline.launches_on or len(timeline.rows(ev.WeightsReported, day, day))):
            self.faults.pop((code, day), None)
            return fault(
                scene.date, code, "bad_price", detail, errors, mend=mend, serious=scene.matters(errors)
            )
        if first := self.faults.get((code, day)):
            return first._replace(kind="bad_price", detail=detail, mend=line_of(mend))
        return None


def _is_wild(reference: Decimal, price: Decimal) -> bool:
    return abs(price / reference - 1) > _POSSIBLE


def _is_back(before: Decimal, bad: Decimal, price: Decimal, issue: Issue, since: dt.date) -> bool:
    limit = price_limits.limit(before)
    near = abs(price - before) <= limit < abs(bad - before) and not _is_wild(before, price)
    return near and issue.split_ratio(since) == (1, 1)


def _earlier_prices(scene: Scene, issue: Issue) -> tuple[list[dt.date], list[Decimal | None]]:
    """The days before this one, the oldest first, back to the issue's fourth last price."""
    days, prices, day = list[dt.date](), list[Decimal | None](), scene.date
    while len(days) < _LOOK_BACK and sum(map(bool, prices)) < 4:
        day = scene.timeline.calendar.on_or_before(day - DAY)
        if day < issue.priced_from:
            break
        if not scene.timeline.calendar.is_halted(day):
            days.insert(0, day)
            price = scene.past.price(issue.code, day)
            prices.insert(0, price and issue.restated(price, day))
    return days, prices


def _likely_split(reference: Decimal, price: Decimal) -> Fraction | None:
    """New shares for one old, if the move is near a usual ratio."""
    misses = {split: abs(price * split.numerator / split.denominator / reference - 1) for split in _SPLITS}
    split = min(misses, key=misses.__getitem__)
    return split if misses[split] <= _NEAR and _is_wild(reference, price) else None


def _missing_split(
    scene: Scene, code: str, move: str, split: Fraction, price: Decimal, *, certain: bool
) -> Fault:
    new, old = split.as_integer_ratio()
    errors = scene.errors(code, price - price * new / old)
    detail = f"{move}: it looks like a split of {new} for {old} that the book lacks"
    if (change := scene.morning.changes.get(code)) and change.split:
        new, old = (split * Fraction(*change.split)).as_integer_ratio()
        detail = f"{move}: the day's split looks like {new} for {old}, so import that with --correct"
    mend = ev.Split(date=scene.date, code=code, old=old, new=new)
    serious = certain and scene.matters(errors)
    return fault(scene.date, code, "missing_split", detail, errors, mend=mend, serious=serious)


def _wrong_price(scene: Scene, code: str, move: str, reference: Decimal, price: Decimal) -> Fault:
    errors = scene.errors(code, price - reference)
    if not _is_wild(reference, price):
        # No mend: the reference price would overwrite what is most often a true move.
        return fault(scene.date, code, "beyond_limit", f"{move}: {_RESTATED}", errors)
    detail = f"{move}: record the corporate action behind it, or {_CORRECT}"
    mend = _price(scene, code, scene.date, reference)
    return fault(scene.date, code, "bad_price", detail, errors, mend=mend, serious=scene.matters(errors))


def _price(scene: Scene, code: str, day: dt.date, price: Decimal) -> ev.PricesRecorded:
    """The event that puts a price in the place of the one that counted."""
    prices = {code: plain(round(price, PRICE_PLACES))}
    quoted = any(code in (event.quotes or ()) for _, event in scene.timeline.of(ev.PricesRecorded, day, day))
    return ev.PricesRecorded(date=day, closes={} if quoted else prices, quotes=prices if quoted else None)


def _split_without_move(
    scene: Scene, issue: Issue, last_priced: dt.date, reference: Decimal, price: Decimal
) -> Fault | None:
    """The first price after a split is nearer to the old price than to the reference price."""
    new, old = issue.split_ratio(last_priced)
    ratio, move = Decimal(new) / old, price / reference
    if new == old or abs((move / ratio).ln()) >= min(abs(move.ln()), (1 + _POSSIBLE).ln()):
        return None
    plain_to_see = max(ratio, 1 / ratio) >= _PLAIN_SPLIT
    if not plain_to_see and abs(price - reference) <= price_limits.limit(reference):
        return None
    splits = scene.timeline.of(ev.Split, last_priced + DAY, scene.date)
    position, split = next((at, event) for at, event in splits if event.code == issue.code)
    errors = scene.errors(issue.code, price - price / ratio)
    detail = (
        f"entry {position} splits it {new} for {old}, but its price goes from {yen(reference * ratio)} to "
        f"{yen(price)}: undo the split with --correct, or if the closes are restated for it, "
        "import them with adjusted_through"
    )
    mend, serious = attrs.evolve(split, old=1, new=1), plain_to_see and scene.matters(errors)
    return fault(scene.date, issue.code, "split_without_move", detail, errors, mend=mend, serious=serious)
