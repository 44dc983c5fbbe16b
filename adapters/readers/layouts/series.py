"""A published series of index levels."""

import datetime as dt
from decimal import Decimal

from ....domain import values
from ....domain.errors import Refused
from ..header import CLOSE, DATE, Header, folded
from ..table import Table

_LEVEL = (*CLOSE, "level", "c", "value", "指数値", "指数")


def recognises(header: Header) -> bool:
    return header.has(*DATE) and sum(map(bool, header.names)) > 1


def levels(table: Table, column: str | None) -> dict[dt.date, Decimal]:
    found: dict[dt.date, tuple[Decimal, int]] = {}
    numbers = table.at(_position(table.header, column)).numbers(values.within(0, 10**12, above=True))
    for day, level, line in zip(table.column(*DATE).dates(), numbers, table.lines.tolist(), strict=True):
        if day and level and (first := found.setdefault(day, (level, line)))[0] != level:
            table.findings.refuse(
                f"the level of {day} is {level:f} here but {first[0]:f} on line {first[1]}", line
            )
    return {day: level for day, (level, _) in sorted(found.items())}


def _position(header: Header, column: str | None) -> int:
    others = [at for at, name in enumerate(header.names) if name and at != header.find(*DATE)]
    position = (
        header.find(folded(column)) if column else others[0] if len(others) == 1 else header.find(*_LEVEL)
    )
    if position is None:
        names = ", ".join(repr(header.cells[at][:30]) for at in others[:12])
        what = f"it has no column {column!r}" if column else "it is not clear which column has the levels"
        raise Refused(f"{what}: choose one of {names}")
    return position
