"""What a what-if comes to, on standard error: the charts, the statistics and the reviews that differ."""

from decimal import Decimal
from typing import TYPE_CHECKING

from attrs import evolve

from ...domain.errors import some
from ...domain.numbers import round_level
from . import chart, output, terminal

if TYPE_CHECKING:
    from ...projections.comparison import Comparison


def summarise(comparison: "Comparison", *, charted: bool) -> None:
    from ...projections.table import Table

    if charted:
        _chart(comparison)
    figures = [
        (row.statistic.replace("_", " "), _percent(row.actual), _percent(row.whatif))
        for row in comparison.statistics
        if row.whatif is not None
    ]
    terminal.note("")
    output.aside(Table(("percent", "actual", "whatif"), figures))
    differing = [
        (row.date, some(row.only_actual), some(row.only_whatif))
        for row in comparison.reviews
        if row.only_actual or row.only_whatif
    ]
    if differing:
        terminal.note("")
        output.aside(Table(("review", "only_actual", "only_whatif"), differing))
    terminal.note("")
    for text in comparison.notes:
        terminal.note(text)
    for text in comparison.warnings:
        terminal.warn(text)


def show(comparison: "Comparison", format: output.Format = "table", file: str | None = None) -> None:
    """The levels as data, then the summary. Only a table for the eye comes with charts."""
    output.show(evolve(comparison.levels, notes=(), warnings=()), format, file)
    summarise(comparison, charted=format == "table")


def _chart(comparison: "Comparison") -> None:
    rows = comparison.levels
    days = [row.date for row in rows]
    paths = {"actual": [row.actual for row in rows], "whatif": [row.whatif for row in rows]}
    terminal.note("")
    chart.draw(days, paths, ["cyan", "magenta"], height=10)
    if any(differences := [row.difference_bp for row in rows]):
        chart.draw(days, {"difference in basis points": differences}, ["yellow"], height=5)


def _percent(fraction: Decimal | None) -> Decimal | None:
    return None if fraction is None else round_level(fraction * 100)
