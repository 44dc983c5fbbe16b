"""Users' files in, events out. Formats are recognised by content: `formats.FORMATS` lists them.

polars is slow to load, so the modules that need it are imported only when a table is read.
"""

import datetime as dt
import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

from ...domain.calendar import Calendar
from ...domain.errors import Refused
from ...domain.numbers import exact
from . import files, json_files
from .findings import Findings, Holdings, Reading, Unreadable, refuse_if_wrong
from .pooling import pooled
from .toml_files import read_toml

__all__ = ["Holdings", "Reading", "Unreadable", "read", "read_holdings", "read_series", "read_toml"]


@exact
def read(sources: Iterable[object], calendar: Calendar) -> list[Reading]:
    """Read files, folders and polars or pandas frames. Refuses with every problem of every file."""
    found: list[Findings] = []
    for source in sources:
        if not isinstance(source, str | os.PathLike):
            from .frames import read_frame

            found += read_frame(source, calendar)
            continue
        folder = Findings.about(os.fspath(source))
        found.append(folder)
        with folder.catching():
            inside = [_read_file(name, calendar) for name in files.expand(os.fspath(source), folder)]
            found += [findings for file in inside for findings in file]
            if 0 < (wrong := sum(any(f.problems for f in file) for file in inside)) < len(inside):
                found.append(advice := Findings(folder.source))
                advice.refuse(
                    f"{wrong:,} of its {len(inside):,} files cannot be read, so nothing is recorded: "
                    "mend those, move them out of the folder, or name the others"
                )
    return pooled(found)


def _read_file(name: str, calendar: Calendar) -> list[Findings]:
    findings = Findings.about(name)
    with findings.catching(), ThreadPoolExecutor(1) as pool:
        file = files.load(name)
        digest = pool.submit(file.digest)
        found = _read_content(file, findings, calendar)
        for each in found:
            each.sign(digest.result())
        return found
    return [findings]


def _read_content(file: files.File, findings: Findings, calendar: Calendar) -> list[Findings]:
    if file.kind == "json":
        file = json_files.read(file, findings) or file
    if file.kind == "json":
        return [findings]
    from .formats import read_tables

    return read_tables(file, findings, calendar)


@exact
def read_holdings(path: str | os.PathLike[str]) -> Holdings:
    """Index shares by code, from a plain code,shares table or a fund's file."""
    from .formats import one_table
    from .layouts import holdings

    findings = Findings.about(os.fspath(path))
    with findings.catching():
        table = one_table(findings, holdings.recognises, "columns code and shares")
        shares = holdings.shares(table)
    refuse_if_wrong([findings])
    return Holdings(shares, findings.source, findings.notes)


@exact
def read_series(path: str | os.PathLike[str], column: str | None = None) -> dict[dt.date, Decimal]:
    """A published series of levels by day. `column` chooses among several."""
    from .formats import one_table
    from .layouts import series

    findings = Findings.about(os.fspath(path))
    with findings.catching():
        table = one_table(findings, series.recognises, "a date column and a column of levels")
        levels = series.levels(table, column)
        if not levels and not findings.problems:
            raise Refused("it has no levels")
    refuse_if_wrong([findings])
    return levels
