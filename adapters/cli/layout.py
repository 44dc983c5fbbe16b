"""Columns lined up by the room that each character takes. Nothing is ever cut off.

On a narrow terminal, headers and prose wrap; what still does not fit continues in a panel below.
rich's own tables cut numbers short and are slow over 100,000 rows, so it only measures here.
"""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from rich.cells import cell_len, chop_cells

from .columns import Column

_GAP = 2
_NARROWEST_PROSE = 24


@dataclass
class _Slot:
    column: Column
    width: int
    least: int

    def padded(self, text: str) -> str:
        room = " " * (self.width - _width(text))
        return room + text if self.column.numeric else text + room

    def wrapped(self, text: str) -> list[str]:
        if _width(text) <= self.width:
            return [text]
        parts = textwrap.wrap(text, self.width, break_long_words=False, break_on_hyphens=False)
        return [line for part in parts for line in chop_cells(part, self.width)]


def lines(columns: Sequence[Column], room: int | None) -> Iterator[tuple[str, str]]:
    """Each line with its style, if it has one. `room` is the terminal's width."""
    slots = list(map(_slot, columns))
    if room is None:
        yield from _panel(slots, _GAP)
    elif _needs(slots, 1) <= room < _needs(slots, _GAP):
        yield from _panel(_narrowed(slots, 1, room), 1)
    else:
        for number, panel in enumerate(_panels(slots, room)):
            if number:
                yield "", ""
            yield from _panel(_narrowed(panel, _GAP, room), _GAP)


def _slot(column: Column) -> _Slot:
    widest = max(map(_width, column.cells), default=0)
    word = max(map(_width, column.header.split()), default=1)
    least = min(widest, _NARROWEST_PROSE) if column.prose else widest
    return _Slot(column, max(widest, _width(column.header)), max(least, word))


def _needs(slots: Sequence[_Slot], gap: int) -> int:
    return sum(slot.least + gap for slot in slots) - gap


def _panels(slots: Sequence[_Slot], room: int) -> Iterator[list[_Slot]]:
    """Each panel repeats what tells the rows apart: the first column, and a code or index beside it."""
    keys = 2 if len(slots) > 1 and slots[1].column.header in ("code", "index") else 1
    panel = list(slots[: keys + 1])
    for slot in slots[keys + 1 :]:
        if _needs([*panel, slot], _GAP) > room:
            yield panel
            panel = list(slots[:keys])
        panel.append(slot)
    yield panel


def _narrowed(slots: Sequence[_Slot], gap: int, room: int) -> list[_Slot]:
    """Headers give way first, since they wrap only once, and then the widest prose."""
    slots = [replace(slot, width=max(min(slot.width, room), slot.least)) for slot in slots]
    over = sum(slot.width + gap for slot in slots) - gap - room
    while over > 0 and (loose := [slot for slot in slots if slot.width > slot.least]):
        max(loose, key=lambda slot: (not slot.column.prose, slot.width)).width -= 1
        over -= 1
    return slots


def _panel(slots: Sequence[_Slot], gap: int) -> Iterator[tuple[str, str]]:
    join = (" " * gap).join

    def line(cells: Sequence[str]) -> str:
        return join(map(_Slot.padded, slots, cells)).rstrip()

    # A header of several lines stands on the rule.
    upwards = zip_longest(*(slot.wrapped(slot.column.header)[::-1] for slot in slots), fillvalue="")
    for cells in reversed(list(upwards)):
        yield "bold", line(cells)
    yield "dim", join("─" * slot.width for slot in slots)
    wraps = any(
        slot.column.prose and max(map(_width, slot.column.cells), default=0) > slot.width for slot in slots
    )
    for row in zip(*(slot.column.cells for slot in slots), strict=True):
        for cells in zip_longest(*map(_Slot.wrapped, slots, row), fillvalue="") if wraps else [row]:
            yield "", line(cells)


def _width(text: str) -> int:
    return len(text) if text.isascii() else cell_len(text)
