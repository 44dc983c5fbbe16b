"""Data goes out through here: to standard output, or to a file that is either whole or untouched."""

import contextlib
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TextIO

from ...domain.errors import Refused
from .. import formats
from . import columns, layout, progress, terminal

if TYPE_CHECKING:
    from ...projections.table import Table

Format = Literal["table", "csv", "json"]

_LINES_A_WRITE = 1000


def show(table: "Table[Any]", format: Format = "table", output: str | None = None) -> int:
    """The rows, then the notes and warnings. Gives the exit status: 1 for a check that found differences."""
    with destination(output) as stream:
        if format == "table":
            _write(stream, _for_the_eye(table, stream))
        elif format == "json":
            write(stream, formats.json_lines(table.columns, table.rows))
        else:
            write(stream, _for_excel(formats.csv_lines(table.columns, table.rows), stream))
    for text in table.notes:
        terminal.note(text)
    for text in table.warnings:
        terminal.warn(text)
    return 0 if table.ok else 1


def show_sections(sections: "Iterable[Table[Any]]", warnings: Iterable[str], output: str | None) -> int:
    """Several tables for the eye, each with its notes under it. One without columns is a heading."""
    with destination(output) as stream:
        for number, table in enumerate(sections):
            lines = _for_the_eye(table, stream)
            notes = [terminal.printable(text) + "\n" for text in table.notes]
            _write(stream, ["\n" * bool(number), *(lines if table.columns else islice(lines, 1)), *notes])
    for text in warnings:
        terminal.warn(text)
    return 0


def aside(table: "Table[Any]") -> None:
    """A table that is part of a message, and so goes to standard error."""
    progress.stop()
    sys.stdout.flush()
    _write(sys.stderr, _for_the_eye(table, sys.stderr))


def write(stream: TextIO, lines: Iterable[str]) -> None:
    """Data, with its line endings: as it is, except that a terminal is given nothing to obey."""
    if stream.isatty():
        lines = ("\n".join(map(terminal.printable, line.split("\n"))) for line in lines)
    _write(stream, lines)


def _write(stream: TextIO, lines: Iterable[str]) -> None:
    rest = iter(lines)
    while text := "".join(islice(rest, _LINES_A_WRITE)):
        stream.write(text)


@contextlib.contextmanager
def destination(output: str | None) -> Iterator[TextIO]:
    """Standard output, or else a file that takes the place of `output` once all of it is on disk."""
    progress.stop()
    if output is None or output == "-" or _is_standard_output(output):
        yield sys.stdout
        return
    if not output:
        raise Refused("the output's name is empty")
    try:
        with _replacing(Path(output).expanduser()) as stream:
            yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise Refused(f"{output} could not be written: {error.strerror or error}") from None


def _is_standard_output(name: str) -> bool:
    """Replacing the file behind /dev/stdout would lose what the shell meant to append to."""
    try:
        return os.path.samestat(Path(name).stat(), os.fstat(sys.stdout.fileno()))
    except (OSError, ValueError):
        return False


@contextlib.contextmanager
def _replacing(path: Path) -> Iterator[TextIO]:
    if path.exists() and not path.is_file():
        # A device or a named pipe is written to, not replaced.
        with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as stream:
            yield stream
        return
    path = path.resolve()
    draft = path.with_name(f".kijun-{os.urandom(6).hex()}.part")
    try:
        with draft.open("x", encoding="utf-8", errors="backslashreplace", newline="") as stream:
            if path.exists():
                _refuse_database(path)
                draft.chmod(stat.S_IMODE(path.stat().st_mode))
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _refuse_database(path: Path) -> None:
    """--output for --book is an easy slip, and would cost the whole book."""
    with path.open("rb") as file:
        if file.read(16) == b"SQLite format 3\0":
            raise Refused(f"{path} is a database, and is left as it is: write to another file")


def _for_excel(lines: Iterable[str], stream: TextIO) -> Iterable[str]:
    """Excel needs a byte order mark to read Japanese, but a script at the end of a pipe would trip on it."""
    if not _starts_a_file(stream):
        return lines
    whole = list(lines)
    return whole if all(map(str.isascii, whole)) else [formats.BOM, *whole]


def _starts_a_file(stream: TextIO) -> bool:
    try:
        status = os.fstat(stream.fileno())
    except (OSError, ValueError):
        return False
    return stat.S_ISREG(status.st_mode) and not status.st_size


def _for_the_eye(table: "Table[Any]", stream: TextIO) -> Iterator[str]:
    if table.title:
        yield terminal.styled(terminal.printable(table.title), "bold cyan", stream) + "\n"
    for style, line in layout.lines(columns.of(table.columns, table.rows), terminal.width(stream)):
        yield (terminal.styled(line, style, stream) if style else line) + "\n"
