"""What a fault is, when it is serious, and the order in which faults are read."""

import datetime as dt
import json
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from ...domain.errors import some
from ...domain.event_format import event_fields
from ...domain.events import Event
from ...domain.numbers import ZERO, basis_points, exact, half_up, plain

SERIOUS_BP = 1
_HUNDREDTH = Decimal("0.01")
# Of one day's slight faults of one kind, so many are listed singly.
_MOST_ALIKE = 5

# Worst first, among faults that are otherwise equal.
KINDS = (
    *("missing_day", "partial_day", "repeated_day", "missing_split", "split_without_move", "bad_price"),
    *("absurd_dividend", "beyond_limit", "stale_price", "undeclared_dividend"),
)


class Effects(dict[str, Decimal]):
    """By index, the basis points by which the level is too high, or too low if negative."""

    def __str__(self) -> str:
        return ", ".join(f"{name} {bp:+zf}" for name, bp in self.items())


class Fault(NamedTuple):
    """`effect_bp` is the largest of `effects`. `mend` is a line of an event file."""

    date: dt.date
    code: str | None
    kind: str
    serious: bool
    effect_bp: Decimal | None
    effects: Effects
    detail: str
    mend: str | None

    def __str__(self) -> str:
        effects = f" ({self.effects} bp)" if self.effects else ""
        return f"{' '.join(filter(None, [str(self.date), self.code]))}{effects}: {self.detail}"


def fault(
    date: dt.date,
    code: str | None,
    kind: str,
    detail: str,
    errors: Mapping[str, Decimal],
    *,
    mend: Event | None = None,
    serious: bool = False,
) -> Fault:
    ordered = sorted(errors.items(), key=lambda item: (-abs(item[1]), item[0]))
    effects = Effects({name: basis_points(error) for name, error in ordered})
    line = line_of(mend) if mend else None
    return Fault(date, code, kind, serious, next(iter(effects.values()), None), effects, detail, line)


@exact
def worst_first(faults: Iterable[Fault]) -> list[Fault]:
    """Slight faults that repeat, in one issue or on one day, are gathered so that the list can be read."""
    groups: dict[tuple[object, ...], list[Fault]] = {}
    for found in sorted(faults, key=_rank):
        groups.setdefault(
            (found.kind, found.code if found.kind == "beyond_limit" else found.date), []
        ).append(found)
    listed: list[Fault] = []
    for (kind, _), group in groups.items():
        if kind == "beyond_limit" and len(group) > 1:
            others = some((str(found.date) for found in group[1:]), 3)
            listed.append(group[0]._replace(detail=f"{group[0].detail}. Likewise on {others}"))
        elif kind in ("stale_price", "undeclared_dividend") and len(group) > _MOST_ALIKE + 1:
            listed += [*group[:_MOST_ALIKE], _together(group[_MOST_ALIKE:])]
        else:
            listed += group
    return sorted(listed, key=_rank)


def line_of(event: Event) -> str:
    return json.dumps(event_fields(event), ensure_ascii=False)


def yen(price: Decimal) -> str:
    return f"{plain(half_up(price, _HUNDREDTH)):,f}"


def _together(faults: Sequence[Fault]) -> Fault:
    errors: dict[str, Decimal] = {}
    for found in faults:
        for name, bp in found.effects.items():
            errors[name] = errors.get(name, ZERO) + bp / 10_000
    detail = f"likewise {len(faults):,} more issues: {some(found.code or '' for found in faults)}"
    return fault(faults[0].date, None, faults[0].kind, detail, errors)


def _rank(found: Fault) -> tuple[object, ...]:
    return (
        not found.serious,
        -abs(found.effect_bp or ZERO),
        KINDS.index(found.kind),
        found.date,
        found.code or "",
    )
