"""A progress bar on standard error: only on a terminal, and only for work that is slow enough to need one."""

import sys
import time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

_PATIENCE = 0.5


class _Bar:
    def __init__(self) -> None:
        self._since: float | None = None
        self._shown: Progress | None = None

    def advance(self, what: str, done: int, total: int) -> None:
        """Takes the calls of `Book.open(progress=...)`."""
        if self._shown is None:
            self._since = self._since or time.monotonic()
            if time.monotonic() - self._since < _PATIENCE or not sys.stderr.isatty():
                return
            self._shown = _start(what)
        self._shown.update(self._shown.task_ids[0], description=what, completed=done, total=total)

    def stop(self) -> None:
        """Clear the bar, before anything else is written."""
        shown, self._shown, self._since = self._shown, None, None
        if shown:
            shown.stop()


def _start(what: str) -> "Progress":
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.add_task(what)
    bar.start()
    return bar


_BAR = _Bar()
advance, stop = _BAR.advance, _BAR.stop
