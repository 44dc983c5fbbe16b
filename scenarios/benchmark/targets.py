"""A measured figure beside its target."""

from decimal import Decimal
from typing import Literal, NamedTuple

from .measuring import Run

Figure = Literal["cpu", "wall", "peak"]

MEGABYTE = 10**6
_WORDS = {"cpu": "CPU", "wall": "wall", "peak": "memory"}
# Our levels are rounded to two decimals, and a peer's are floats.
_TOLERANCE = 0.0051


class Result(NamedTuple):
    """`agree` is whether two sides that do the same job gave the same answer."""

    what: str
    measured: Decimal | None
    target: str
    met: str
    agree: str = ""


def judged(what: str, measured: float, *, most: float | None = None, least: float | None = None) -> Result:
    if most is None and least is None:
        return Result(what, rounded(measured), "", "")
    met = measured <= most if most is not None else measured >= (least or 0)
    target = f"<= {most:,g}" if most is not None else f">= {least:,g}"
    return Result(what, rounded(measured), target, "met" if met else "NOT MET")


def ratio(
    top: Run | None,
    bottom: Run | None,
    figure: Figure = "cpu",
    *,
    most: float | None = None,
    least: float | None = None,
    same_job: bool = False,
    what: str,
) -> Result:
    """A side is None if it needs the peers, and they are not installed."""
    what = f"{what}, {_WORDS[figure]}"
    if top is None or bottom is None:
        return judged(what, 0, most=most, least=least)._replace(measured=None, met="needs --peers")
    result = judged(what, getattr(top, figure) / getattr(bottom, figure), most=most, least=least)
    return result._replace(agree="yes" if agree(top.answer, bottom.answer) else "NO") if same_job else result


def agree(ours: list[float], theirs: list[float]) -> bool:
    return len(ours) == len(theirs) > 0 and all(
        abs(one - other) <= _TOLERANCE for one, other in zip(ours, theirs, strict=True)
    )


def rounded(figure: float, places: int = 2) -> Decimal:
    return Decimal(f"{figure:.{places}f}")
