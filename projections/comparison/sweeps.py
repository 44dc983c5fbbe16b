"""Many comparisons as one table: a row for each variant, failed or not."""

from collections.abc import Sequence
from typing import Any, Self

from attrs import frozen

from ...domain.errors import Refused, few
from ...domain.whatif import Variant
from ..table import Table
from .results import Comparison
from .statistics import NAMES

_FIGURES = ("parted", "level", "difference_bp", *NAMES, "reviews_differing")
_MOST_SAID = 10


@frozen
class Outcome:
    """All that a worker sends back of one variant."""

    figures: tuple[Any, ...] = (None,) * len(_FIGURES)
    warnings: tuple[str, ...] = ()
    error: str | None = None

    @classmethod
    def of(cls, comparison: Comparison) -> Self:
        last = next((row for row in reversed(comparison.levels) if row.whatif is not None), None)
        figures = (
            comparison.parting.date if comparison.parting else None,
            *((last.whatif, last.difference_bp) if last else (None, None)),
            *(row.whatif for row in comparison.statistics),
            sum(bool(row.only_actual or row.only_whatif) for row in comparison.reviews),
        )
        return cls(figures, comparison.warnings)


def table_of(
    variants: Sequence[Variant], outcomes: Sequence[Outcome], title: str, position: int
) -> Table[tuple[Any, ...]]:
    """It is `ok` if no variant failed. Refuses if all did."""
    pairs = list(zip(variants, outcomes, strict=True))
    errors = _gathered(
        [(variant.name, outcome.error) for variant, outcome in pairs if outcome.error], len(pairs)
    )
    failed = sum(outcome.error is not None for outcome in outcomes)
    if failed == len(pairs):
        raise Refused(*errors)
    warnings = _gathered(
        [(v.name, text) for v, outcome in pairs for text in outcome.warnings], len(pairs) - failed
    )
    rows = [
        (*(_cell(value) for value in variant.settings.values()), *outcome.figures, outcome.error)
        if variant.settings
        else (variant.name, *outcome.figures, outcome.error)
        for variant, outcome in pairs
    ]
    return Table(
        (*(variants[0].settings or ["whatif"]), *_FIGURES, "error"),
        rows,
        title=title,
        position=position,
        notes=(
            f"{len(pairs) - failed:,} of {len(pairs):,} variants ran",
            "the statistics are fractions: 0.05 is 5%",
        ),
        warnings=(*(f"failed: {text}" for text in errors), *warnings),
        ok=not failed,
    )


def _cell(value: object) -> object:
    return tuple(map(str, value)) if isinstance(value, list | tuple) else value


def _gathered(said: Sequence[tuple[str, str]], everyone: int) -> list[str]:
    """Each text once, with the variants that it is about."""
    names: dict[str, list[str]] = {}
    for name, text in said:
        names.setdefault(text, []).append(name)
    texts = [
        text
        if len(about) == everyone > 1
        else f"{about[0]}{f' and {len(about) - 1:,} more' * (len(about) > 1)}: {text}"
        for text, about in names.items()
    ]
    return few(texts, _MOST_SAID, "messages")
