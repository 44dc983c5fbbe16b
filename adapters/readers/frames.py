"""polars and pandas frames, read as the CSV files that they would write."""

import hashlib
from collections.abc import Iterator
from typing import Any

import polars as pl

from ...domain.calendar import Calendar
from ...domain.entries import Source
from ...domain.errors import Refused
from .files import File
from .findings import Findings, damaged
from .formats import read_tables
from .frame_text import as_csv


def read_frame(frame: Any, calendar: Calendar) -> list[Findings]:
    library = type(frame).__module__.partition(".")[0]
    findings = Findings(Source(f"{library} frame"), from_records=True)
    with findings.catching():
        with damaged("frame"):
            if isinstance(frame, pl.DataFrame | pl.LazyFrame):
                data = as_csv(frame.lazy().collect())
            elif hasattr(frame, "to_csv") and hasattr(frame, "index"):
                data = frame.to_csv(index=_has_own_index(frame)).encode()
            else:
                findings.source = Source(type(frame).__name__)
                many = ": give each as an argument of its own" * isinstance(
                    frame, list | tuple | set | Iterator
                )
                raise Refused(f"it is not a path, a polars frame or a pandas frame{many}")
        findings.source = Source(findings.source.name, hashlib.sha256(data).hexdigest())
        return read_tables(File.of(data), findings, calendar)
    return [findings]


def _has_own_index(frame: Any) -> bool:
    """Whether a pandas frame's index is more than row numbers."""
    names = set(frame.index.names)
    return not names <= set(getattr(frame, "columns", ())) and (
        names != {None} or frame.index.dtype.kind != "i"
    )
