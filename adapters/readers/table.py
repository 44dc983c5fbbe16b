"""A recognised table: its header, and its columns on demand."""

from collections.abc import Collection, Iterator

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ...domain.errors import Problem, Refused
from .columns import Column
from .delimited import Body
from .findings import Findings
from .header import Header


class Table:
    def __init__(self, header: Header, separator: str, pieces: Iterator[bytes], findings: Findings) -> None:
        self.header = header
        self.findings = findings
        self.body = Body(header, separator, findings)
        self._pieces = pieces
        self._loaded: tuple[pl.DataFrame, NDArray[np.int32]] | None = None

    def load(self, *positions: int | None, repeating: Collection[int | None] = ()) -> None:
        """Read the rows and keep only these columns, which spares memory. Otherwise all are kept.

        `repeating` columns are dates or codes of a table whose rows will all be kept.
        """
        keep = sorted({position for position in (*positions, *repeating) if position is not None})
        self._loaded = self.body.read(self._pieces, keep, [at for at in keep if at in repeating])

    @property
    def _rows(self) -> tuple[pl.DataFrame, NDArray[np.int32]]:
        if self._loaded is None:
            self._loaded = self.body.read(self._pieces, range(len(self.header.cells)))
        return self._loaded

    @property
    def lines(self) -> NDArray[np.int32]:
        return self._rows[1]

    def keep(self, rows: NDArray[np.bool_]) -> None:
        """Drop the other rows."""
        self._loaded = self._rows[0].filter(rows), self.lines[rows]

    def at(self, position: int | None) -> Column:
        """The column at a position. One that the table lacks is all blank."""
        frame, lines = self._rows
        if position is None:
            return Column(
                "", pl.Series(dtype=pl.String).extend_constant(None, len(lines)), lines, self.findings
            )
        name = self.header.cells[position][:40] or "the first column"
        return Column(name, frame[str(position)], lines, self.findings, self.body.separator)

    def optional(self, *names: str) -> Column:
        return self.at(self.header.find(*names))

    def column(self, *names: str) -> Column:
        if not self.header.has(*names):
            raise Refused(Problem(f"it has no {names[0]} column", line=self.header.line))
        return self.optional(*names)

    def stacked(self, positions: list[int], name: str) -> Column:
        """Several columns end to end, to be read as one."""
        frame, lines = self._rows
        cells = pl.concat([frame[str(position)] for position in positions], rechunk=True)
        titles = [self.header.cells[position][:40] for position in positions]
        return Column(name, cells, np.tile(lines, len(positions)), self.findings, self.body.separator, titles)
