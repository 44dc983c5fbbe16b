"""JPX's monthly file of TOPIX weights, of any age."""

import datetime as dt
import re
from collections import defaultdict
from decimal import Decimal
from typing import Any

from ....domain.calendar import Calendar
from ....domain.errors import Refused
from ....domain.numbers import plain
from ....domain.sectors import read_sector
from ..columns import fraction
from ..findings import Findings
from ..header import CLOSE, CODE, DATE, Header
from ..segments import read_size_class
from ..table import Table

_WEIGHT = re.compile(r".*topix.*(?:ウ[エェ]イト|weight).*|.*weight.*topix.*")
_SIZE = ("ニューインデックス区分", "newindexseriescode", "newindexseries", "sizeclass")
_NAME = ("銘柄名", "issue", "name")


def _weight_column(header: Header) -> str | None:
    bare = () if header.has(*CLOSE) else ("weight", "ウエイト", "ウェイト")
    return next((name for name in header.names if name in bare or _WEIGHT.fullmatch(name)), None)


def recognises(header: Header) -> bool:
    return header.has(*CODE) and _weight_column(header) is not None


def read(table: Table, calendar: Calendar) -> None:
    findings = table.findings
    findings.format = "JPX's TOPIX weights"
    days, codes = table.column(*DATE).dates(), table.column(*CODE).codes()
    columns: dict[str, list[Any]] = {
        "weights": table.column(_weight_column(table.header) or "").numbers(fraction, required=True),
        "sectors": table.optional("業種", "sector", "33業種区分").read(read_sector),
        "size_classes": table.optional(*_SIZE).read(read_size_class),
        "names": table.optional(*_NAME).read(str),
    }
    lines = table.lines.tolist()
    rows: dict[dt.date, dict[str, int]] = defaultdict(dict)
    for row, (day, code) in enumerate(zip(days, codes, strict=True)):
        if day and code:
            first = rows[day].setdefault(code, row)
            if columns["weights"][first] != columns["weights"][row]:
                findings.refuse(f"{code} has another weight on line {lines[first]}", lines[row])
    if findings.problems:
        return
    for day, by_code in sorted(rows.items()):
        maps: dict[str, Any] = {
            name: {code: cells[row] for code, row in by_code.items() if cells[row] is not None} or None
            for name, cells in columns.items()
        }
        maps["weights"] = _as_fractions(maps["weights"], day, findings)
        findings.add(lines[min(by_code.values())], "weights_reported", date=day, **maps)


def _as_fractions(weights: dict[str, Decimal], day: dt.date, findings: Findings) -> dict[str, Decimal]:
    total = sum(weights.values(), Decimal(0))
    if 90 <= total <= 110:
        findings.note("the weights add up to about 100, so they were read as percentages")
        weights, total = {code: weight / 100 for code, weight in weights.items()}, total / 100
    # JPX gives 0.0001%. At 0.01% most issues' weights are one digit or none.
    if len(weights) > 200 and not any(weight * 10_000 % 1 for weight in weights.values()):
        zeros = sum(not weight for weight in weights.values())
        raise Refused(
            f"the weights are cut to 0.01%, so {zeros:,} of {len(weights):,} are zero: that is too coarse "
            "to calculate from. Import the file as JPX published it, not as a spreadsheet saved it again"
        )
    if abs(total - 1) > Decimal("0.005"):
        raise Refused(
            f"the weights of {day} add up to {plain(total * 100):f}%, not 100%: rows are missing or added, "
            "and the file must list the whole of TOPIX"
        )
    return weights
