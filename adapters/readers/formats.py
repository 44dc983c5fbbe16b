"""The table of formats. A new one is a module with `recognises` and `read`, and a line here."""

import itertools
from collections.abc import Callable, Iterator
from typing import Protocol

from ...domain.calendar import Calendar
from ...domain.entries import Source
from ...domain.errors import Refused
from . import files, json_files
from .delimited import find_header
from .files import File
from .findings import Findings
from .header import CLOSE, CODE, DATE, Header, looks_like_code
from .layouts import (
    dividends,
    earnings,
    event_rows,
    holdings,
    issues,
    kabu_plus,
    kaggle_prices,
    long_closes,
    stooq,
    trading_calendar,
    weights,
    wide_closes,
    yahoo,
)
from .table import Table


class Format(Protocol):
    def recognises(self, header: Header) -> bool: ...

    def read(self, table: Table, calendar: Calendar) -> None:
        """Name the format and put the table's events, notes and problems in its findings."""


# The first to recognise a header reads the table, so the particular come before the general.
FORMATS: tuple[Format, ...] = (
    event_rows,
    weights,
    issues,
    earnings,
    dividends,
    trading_calendar,
    kabu_plus,
    kaggle_prices,
    yahoo,
    stooq,
    long_closes,
    holdings,
    wide_closes,
)


def read_tables(file: File, findings: Findings, calendar: Calendar) -> list[Findings]:
    """Read a file's table, or each of a workbook's."""
    found = []
    for table in _tables(file, findings, lambda header: any(f.recognises(header) for f in FORMATS), None):
        with table.findings.catching():
            next(f for f in FORMATS if f.recognises(table.header)).read(table, calendar)
            if not len(table.lines):
                table.findings.note("it has no rows")
        found.append(table.findings)
    return found


def one_table(findings: Findings, accepts: Callable[[Header], bool], wanted: str) -> Table:
    """The one table of a kind in the file that the findings are about."""
    file = files.load(findings.source.name)
    findings.sign(file.digest())
    if file.kind == "json":
        file = json_files.read(file, findings) or file
    if file.kind == "json":
        raise Refused(f"it is not a table with {wanted}")
    table, *others = _tables(file, findings, accepts, wanted)
    if others:
        raise Refused(f"several of its sheets have {wanted}: save the one that is meant by itself")
    return table


def _tables(
    file: File, findings: Findings, accepts: Callable[[Header], bool], wanted: str | None
) -> list[Table]:
    """The first table goes on with the file's findings. Further sheets have their own."""
    tables: list[Table] = []
    unknown = []
    for sheet, content in _sheets(file):
        own = Findings(Source(f"{findings.source.name} [{sheet}]")) if tables else findings
        pieces = content.lines(own)
        start = next(pieces, b"")
        if found := find_header(start, findings.source.name, accepts):
            tables.append(Table(*found, itertools.chain([start], pieces), own))
        else:
            unknown.append((sheet, start))
    if not tables:
        raise Refused(_why_unknown(unknown[0][1] if unknown else b"", wanted))
    for sheet, _ in unknown:
        findings.note(f"skipped the sheet {sheet!r}, which has no table of a known format")
    return tables


def _sheets(file: File) -> Iterator[tuple[str, File]]:
    """Every kind of table is read as delimited text, so that all are held to the same rules."""
    if file.kind == "workbook":
        from .workbooks import sheets

        yield from sheets(file)
    elif file.kind == "parquet":
        from .parquet import as_text

        yield "", as_text(file)
    else:
        yield "", file


def _why_unknown(start: bytes, wanted: str | None) -> str:
    if not start.strip():
        return "it is empty"
    found = find_header(start, "", lambda header: header.has(*DATE, *CODE, *CLOSE))
    if found and any(cell[:1].isdigit() for cell in found[0].cells[1:2]) and found[0].above:
        # The word was in a row of some other table.
        found = None
        start = start.strip().partition(b"\n")[0]
    if found is None and find_header(start, "", lambda header: any(map(looks_like_code, header.cells))):
        return "it has no header row: add one that names the columns, such as date,code,close"
    seen = ", ".join(found[0].cells[:12]) if found else start.strip().partition(b"\n")[0].decode()
    what = f"its {'columns are' if found else 'first line is'} {seen[:160]!r}"
    if wanted:
        return f"it is not a table with {wanted}: {what}"
    if found:
        parts = {"date": DATE, "code": CODE, "close": CLOSE}
        if missing := [part for part, names in parts.items() if not found[0].has(*names)]:
            what += f", and a table of closes would need {' and '.join(missing)}"
    return f"it is in no format that kijun reads: {what}"
