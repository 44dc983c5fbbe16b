"""kijun export"""

import gzip
import tempfile
from collections.abc import Iterable
from typing import Annotated, TextIO

from cyclopts import Parameter

from ....domain.errors import Refused
from .. import terminal
from ..options import FILE, READING, SHARED, KnownAt, Reading, text_file
from ..output import destination, write

_SPOOLED_IN_MEMORY = 16 * 2**20


def _text_or_gzip(kind: object, name: str | None) -> None:
    text_file(kind, name and name.lower().removesuffix(".gz"))


def export(
    file: Annotated[
        str | None, Parameter(help="The same as --output.", validator=_text_or_gzip), FILE
    ] = None,
    /,
    *,
    output: Annotated[
        str | None,
        Parameter(help="Write to a file, whole or not at all.", validator=_text_or_gzip, group=SHARED),
        FILE,
    ] = None,
    known_at: KnownAt = None,
    reading: Reading = READING,
) -> None:
    """Write the whole journal as JSON Lines, to standard output or a file. A name ending .gz is compressed.

    Imported into an empty book, an export gives the same entries and the same head.

    Examples:
        kijun export backup.jsonl.gz
        kijun export --known-at 2026-05-08
    """
    if file is not None and output is not None:
        raise Refused("give the file once: as FILE or with --output")
    name = output if file is None else file
    with reading.open() as book, destination(name) as stream:
        lines = (line + "\n" for line in book.export(known_at=known_at))
        if name is None or name == "-":
            return _write_once_whole(stream, lines)
        if name.lower().endswith(".gz"):
            with gzip.GzipFile("", "wb", 6, stream.buffer, mtime=0) as packed:
                packed.writelines(map(str.encode, lines))
        else:
            write(stream, lines)
    terminal.note(f"exported {book.location} to {name}")


def _write_once_whole(stream: TextIO, lines: Iterable[str]) -> None:
    """What has gone down a pipe cannot be taken back, should a later entry prove damaged."""
    with tempfile.SpooledTemporaryFile(_SPOOLED_IN_MEMORY, "w+", encoding="utf-8", newline="\n") as spool:
        for line in lines:
            spool.write(line)
        spool.seek(0)
        write(stream, spool)
