"""kijun live"""

import os
import queue
import stat
import sys
import threading
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from ....domain.errors import Problem, Refused
from ... import formats
from .. import progress, receipts, terminal
from ..options import FILE, WRITING, Correct, Reading, Reason, Writing
from ..output import Format

if TYPE_CHECKING:
    from ...book.live import LiveSession
    from ...readers.ticks import Tick

_BLOCK = 1 << 16
_GLANCE = 0.05
_COLUMNS = ("time", "index", "level", "change")


def live(
    file: Annotated[
        str, Parameter(help="Ticks as CSV or JSON lines. By default, standard input."), FILE
    ] = "-",
    /,
    *,
    on: Annotated[
        str | None, Parameter(metavar="DATE", help="The day. By default, the one after the last with prices.")
    ] = None,
    interval: Annotated[str, Parameter(metavar="SECONDS", help="Between levels, by default 15.")] = "15",
    record: Annotated[bool, Parameter(help="Record the day's prices when the ticks end.")] = False,
    force: Annotated[bool, Parameter(help="Record them even if some ticks were bad.")] = False,
    correct: Correct = False,
    reason: Reason = None,
    format: Annotated[Format, Parameter(help="json gives one object a line.")] = "table",
    writing: Writing = WRITING,
) -> None:
    """Open a day, take its trades and quotes, and print every index's level at each interval.

    A tick has a code and a price or a quote, and may have a time. A bad one is reported and passed over.

    Examples:
        kijun live ticks.csv
        kijun live ticks.csv --interval 60 --format csv --record
    """
    if (force or correct) and not record:
        raise Refused("--force and --correct belong with --record")
    if correct and not (reason or "").strip():
        raise Refused("a correction needs a reason: give --reason")
    with writing.open_existing() if record else Reading.open(writing) as book:
        session = book.live(on, interval=interval)
        terminal.note(f"{session.date} is open")
        printer = _Printer(session, format)
        bad = _feed(session, file, printer.flush)
        try:
            if record and (force or not bad):
                receipts.report(book, session.close(correct=correct, reason=reason))
        finally:
            session.abandon()
            printer.flush()
    if bad and not force:
        unrecorded = ", so the close is not recorded: mend them, or give --force" if record else ""
        raise Refused(f"{bad:,} {'tick was' if bad == 1 else 'ticks were'} passed over{unrecorded}")


class _Printer:
    def __init__(self, session: "LiveSession", format: Format) -> None:
        self._stream, self._format = session.stream(), format
        self._warned: set[str] = set()
        self._headed = False

    def flush(self) -> None:
        for table in self._stream.poll():
            for text in table.warnings:
                if text not in self._warned:
                    self._warned.add(text)
                    terminal.warn(text)
            if self._format == "csv":
                lines = list(formats.csv_lines(_COLUMNS, table.rows))[self._headed :]
            elif self._format == "json":
                lines = [formats.json_text(row) + "\n" for row in table.to_dicts()]
            else:
                width = max(len(row.index) for row in table)
                lines = [
                    f"{row.time:%H:%M:%S}  {row.index:<{width}}  {row.level:>12,f}  {row.change:>+z10,f}\n"
                    for row in table
                ]
            self._headed = True
            progress.stop()
            sys.stdout.write("".join(lines))
            sys.stdout.flush()


def _feed(session: "LiveSession", file: str, flush: Callable[[], None]) -> int:
    """Gives the number of bad ticks."""
    from ...readers.ticks import read_ticks  # slow to load

    name, bad = "standard input" if file == "-" else file, 0
    try:
        for tick in read_ticks(_blocks(file, flush)):
            if problem := tick if isinstance(tick, Problem) else _take(session, tick):
                terminal.error(str(Problem(problem.message, name, problem.line)))
                bad += 1
            else:
                flush()
    except Refused as refusal:
        raise Refused(*(Problem(p.message, name, p.line) for p in refusal.problems)) from None
    return bad


def _take(session: "LiveSession", tick: "Tick") -> Problem | None:
    try:
        if len(tick.trades) + len(tick.quotes) != 1 or None in tick.trades.values():
            session.update(tick.trades, tick.quotes, time=tick.time)
        elif tick.trades:
            session.trade(*next(iter(tick.trades.items())), time=tick.time)
        else:
            session.quote(*next(iter(tick.quotes.items())), time=tick.time)
    except Refused as refusal:
        return Problem("; ".join(problem.message for problem in refusal.problems), line=tick.line)
    return None


def _blocks(file: str, while_quiet: Callable[[], None]) -> Iterator[bytes]:
    """What comes, as it comes. A pipe is read by a thread that holds no lock for an exit to wait on."""
    with open(sys.stdin.fileno() if file == "-" else file, "rb", buffering=0, closefd=file != "-") as source:
        if stat.S_ISREG(os.fstat(source.fileno()).st_mode):
            yield from iter(lambda: source.read(_BLOCK), b"")
            return
        arrivals: queue.Queue[bytes | OSError] = queue.Queue(16)
        threading.Thread(target=_pass_on, args=(source.fileno(), arrivals), daemon=True).start()
        while True:
            try:
                block = arrivals.get(timeout=_GLANCE)
            except queue.Empty:
                while_quiet()
                continue
            if isinstance(block, OSError):
                raise block
            if not block:
                return
            yield block


def _pass_on(descriptor: int, arrivals: "queue.Queue[bytes | OSError]") -> None:
    try:
        while block := os.read(descriptor, _BLOCK):
            arrivals.put(block)
        arrivals.put(b"")
    except OSError as error:
        arrivals.put(error)
