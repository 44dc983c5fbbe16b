"""kijun explain"""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any, Literal

from attrs import evolve
from cyclopts import Parameter

from ....domain.errors import Refused
from ....projections.table import Table
from .. import output
from ..options import ASKING, Asking, Index, On, Variant
from ..sections import Section, heading, section

if TYPE_CHECKING:
    from ....projections.explanation import Explanation
    from ....projections.story import Story

_Name = Literal[
    "parts", "divisors", "adjustments", "dividends", "sectors", "issues", "reasons", "shares", "entries"
]
_DAY_TABLES = ("parts", "divisors", "adjustments", "dividends", "sectors", "issues")
_STORY_TABLES = ("reasons", "shares", "adjustments", "entries")
_MOST, _EACH_END = 10, 5
_ADJUSTMENT = "old_shares new_shares reference_price amount cause entries"


def explain(
    index: Index,
    /,
    *,
    on: On,
    variant: Variant = "price",
    code: Annotated[str | None, Parameter(metavar="CODE", help="Tell one issue's story instead.")] = None,
    table: Annotated[_Name | None, Parameter(metavar="NAME", help="One table, in full.")] = None,
    asking: Asking = ASKING,
) -> int:
    """From the previous level to a day's: adjustments, dividends, and points by sector and issue.

    As csv or json it gives a row for each adjustment, dividend and price, and one for rounding, whose
    points add up exactly to the change. With --code it says why an issue is in or out, and how its index
    shares came about.

    Examples:
        kijun explain topix --on 2026-05-29
        kijun explain topix --on 2026-03-30 --variant total_return --table dividends
        kijun explain high-dividend-40 --on 2026-06-30 --code 7203
    """
    names = _DAY_TABLES if code is None else _STORY_TABLES
    if table and table not in names:
        raise Refused(f"{'without' if code is None else 'with'} --code, --table is one of {', '.join(names)}")
    if code is not None and variant != "price":
        raise Refused("an issue's story is the same in every variant: leave out --variant")
    answer: Explanation | Story
    with asking.open() as book:
        if code is None:
            answer = day = book.explain(index, on, variant=variant, known_at=asking.known_at)
            page, rows = _day(day), _ledger(day)
        else:
            answer = story = book.story(index, code, on, known_at=asking.known_at)
            page, rows = _story(story), story.reasons
    if table or asking.format != "table":
        return asking.show(evolve(getattr(answer, table) if table else rows, warnings=answer.warnings))
    return output.show_sections(page, answer.warnings, asking.output)


def _ledger(day: "Explanation") -> Table[Any]:
    rows: list[tuple[object, ...]] = [
        ("adjustment", a.code, a.name, Decimal(0), a.amount, a.cause, a.entries) for a in day.adjustments
    ]
    rows += [(d.kind, d.code, d.name, d.points, d.amount, d.rule, d.entries) for d in day.dividends]
    rows += [
        ("price", i.code, i.name, i.price_points, None, i.source, i.entries) for i in day.issues if i.source
    ]
    rows.append(("rounding", None, None, day.parts[-1].points, None, "levels are rounded to 0.01", ()))
    return Table(("part", "code", "name", "points", "amount", "rule", "entries"), rows, notes=day.notes)


def _day(day: "Explanation") -> Iterator[Section]:
    title = f"{day.title} on {day.date}, {day.variant.replace('_', ' ')}"
    formula = f"{day.level:,} = market value {_figure(day.market_value)} ÷ divisor {_figure(day.divisor)}"
    formula += f" × {day.multiplier:,f}" * (day.multiplier != 1)
    if day.previous_level is None:
        yield heading(title, formula, *day.notes)
    else:
        percent = f", {day.change / day.previous_level:+.2%}" if day.previous_level else ""
        move = f"{day.previous_level:,} on {day.previous_date} → {day.level:,} ({day.change:+,}{percent})"
        yield heading(title, move, formula, *day.notes)
        parts = [part for part in day.parts if part.points or part.part in ("prices", "rounding")]
        yield Table(day.parts.columns, [*parts, ("change", day.change)], title="What moved it")
    yield from section("Divisor", day.divisors, " ".join(day.divisors.columns))
    adjustments = sorted(day.adjustments, key=lambda row: -abs(row.amount))
    yield from _first(
        "Adjustments, which move no level", adjustments, f"code name {_ADJUSTMENT}", "adjustments"
    )
    if day.variant == "price":
        title, columns = (
            "Dividends, which a price index leaves out",
            "code name per_share amount rule entries",
        )
    else:
        title, columns = "Dividends and true-ups", "code name per_share amount points rule entries"
    yield from _first(title, day.dividends, columns, "dividends")
    yield from _ends("Points by sector", day.sectors, "name issues weight points", "sectors")
    paid = " dividend_points" * any(row.dividend_points for row in day.issues)
    columns = f"code name weight reference_price price source{paid} points entries"
    yield from _ends("Points by issue", day.issues, columns, "issues", *day.issues.notes)
    unusual = sorted((i for i in day.issues if i.source not in ("close", None)), key=lambda i: -i.weight)
    if len(day.issues) > 2 * _EACH_END:
        yield from _first(
            "Prices that are no close", unusual, "code name weight price source entries", "issues"
        )


def _story(story: "Story") -> Iterator[Section]:
    who = " ".join(filter(None, (story.code, story.name)))
    title = f"{who} is {'in' if story.constituent else 'not in'} {story.title} on {story.date}"
    held = f"it weighs {story.weight:.3%} at {_figure(story.price or Decimal(0))} yen"
    yield heading(title, *[held] * story.constituent)
    yield from section("Why", story.reasons, "date reason entries")
    if story.shares:
        steps = [
            (("× " if n else "") + s.step, _figure(s.value), s.entries) for n, s in enumerate(story.shares)
        ]
        total = ("= index shares", _figure(story.index_shares), ())
        yield Table(story.shares.columns, [*steps, total], title="Index shares")
    for title, name, columns in (
        ("Adjustments", "adjustments", f"date {_ADJUSTMENT}"),
        ("Entries about it, dividends aside", "entries", "position date type details"),
    ):
        rows = getattr(story, name)
        yield from section(title, rows[-_MOST:], columns, left_out=len(rows) - _MOST, whole=name)


def _figure(value: Decimal) -> str:
    """Shares and factors stand in one column, so each keeps only the places that it needs."""
    return f"{value:,.{2 if value >= 10**6 else 10 if value < 1000 else 4}f}".rstrip("0").rstrip(".")


def _first(title: str, rows: Sequence[Any], columns: str, whole: str) -> Iterator[Section]:
    yield from section(title, rows[:_MOST], columns, left_out=len(rows) - _MOST, whole=whole)


def _ends(title: str, rows: Sequence[Any], columns: str, whole: str, *notes: str) -> Iterator[Section]:
    """The best and the worst."""
    left_out = len(rows) - 2 * _EACH_END
    shown = [*rows[:_EACH_END], *rows[-_EACH_END:]] if left_out > 0 else rows
    title += ", the best and the worst" * (left_out > 0 and any(row.points for row in rows))
    yield from section(title, shown, columns, *notes, left_out=left_out, whole=whole)
