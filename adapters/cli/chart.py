"""Line charts in braille dots, on standard error. plotille draws the lines; floats only place the dots."""

import datetime as dt
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise

from . import terminal

_WIDEST, _NARROWEST = 120, 30
_LABEL = 12


def draw(
    days: Sequence[dt.date],
    series: Mapping[str, Sequence[Decimal | None]],
    colours: Sequence[str],
    height: int,
) -> None:
    """One value for each day in each series, or None for a gap. The last series is drawn on top."""
    known = [value for values in series.values() for value in values if value is not None]
    if len(days) < 2 or not known:
        return
    width = max(min(shutil.get_terminal_size().columns, _WIDEST) - _LABEL - 3, _NARROWEST)
    low, high = min(known), max(known)
    layers = [_dots(values, low, high, width, height) for values in series.values()]
    legend = (
        terminal.styled(f"⠤⠤ {name}", colour, sys.stderr)
        for name, colour in zip(series, colours, strict=True)
    )
    lines = [f"{'':{_LABEL}}  {'   '.join(legend)}"]
    for row in range(height):
        label = f"{high:,.2f}" if row == 0 and high > low else f"{low:,.2f}" if row == height - 1 else ""
        cells = "".join(_overlaid([layer[row] for layer in layers], colours))
        lines.append(f"{label:>{_LABEL}} {'┤' if label else '│'}{cells}".rstrip())
    lines.append(f"{'':{_LABEL}}  {days[0]}{days[-1]!s:>{width - 10}}")
    print("\n".join(lines), file=sys.stderr)


def _dots(
    values: Sequence[Decimal | None], low: Decimal, high: Decimal, width: int, height: int
) -> list[str]:
    import plotille  # slow to load

    canvas = plotille.Canvas(width, height, 0, 0, 1, 1)
    across, up = canvas.xmax_inside / (len(values) - 1), canvas.ymax_inside / (float(high - low) or 1)
    points = [
        None if value is None else (n * across, float(value - low) * up) for n, value in enumerate(values)
    ]
    for start, end in pairwise(points):
        if start and end:
            canvas.line(*start, *end)
    return str(canvas.plot("\n")).split("\n")


def _overlaid(rows: Sequence[str], colours: Sequence[str]) -> Iterator[str]:
    blank = ord("\u2800")
    for cells in zip(*rows, strict=True):
        dots, top = blank, None
        for cell, colour in zip(cells, colours, strict=True):
            if ord(cell) != blank:
                dots, top = dots | ord(cell), colour
        yield terminal.styled(chr(dots), top, sys.stderr) if top else " "
