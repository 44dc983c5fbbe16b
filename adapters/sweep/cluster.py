"""Jobs on a Dask cluster. The scheduler hands a dead worker's jobs to the others."""

import re
import time
from collections.abc import Iterator, Sequence
from typing import Any, Self

from ...domain.errors import KijunError, Refused
from ...projections.comparison.sweeps import Outcome
from .. import extras
from .jobs import Finished, Job, Sight, failed, verify, work

_PATIENCE_SECONDS = 30
_POLL_SECONDS = 0.05
_LOST = Outcome(error="the connection to the scheduler was lost")
_PASSWORD = re.compile(r"(?<=://)([^:@/?]*):[^@/?]*(?=@)|(?<=[?&])password=[^&]*&?")


def without_password(address: str) -> str:
    """A scheduler keeps and shows what it is sent, so each worker has a password of its own."""
    return _PASSWORD.sub(lambda found: found[1] or "", address) if "://" in address else address


class Cluster:
    def __init__(self, scheduler: str) -> None:
        extras.require("dask", "a scheduler, like each of its workers,")
        import distributed  # slow to load

        self._dask: Any = distributed
        try:
            self._client = self._dask.Client(scheduler, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise Refused(f"no Dask scheduler answers at {scheduler[:200]}: {error}") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._client.close()

    def run(self, jobs: Sequence[Job], finished: Finished) -> None:
        self._require_book(jobs[0].sight)
        blamed = []
        for number, error, outcome in self._results(jobs, range(len(jobs))):
            if isinstance(error, self._dask.KilledWorker):
                blamed.append(number)
            else:
                finished(number, outcome)
        # Dask may blame a worker's death on every job that it held. Alone, only the guilty one fails again.
        for suspect in blamed:
            for number, _, outcome in self._results(jobs, [suspect]):
                finished(number, outcome)

    def _require_book(self, sight: Sight) -> None:
        """A worker without the book would fail its jobs at once, and so be given most of them."""
        try:
            self._client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
        except TimeoutError:
            raise Refused(f"the scheduler has had no worker for {_PATIENCE_SECONDS} seconds") from None
        answers = self._client.run(verify, sight, on_error="return")
        causes = [
            f"worker {worker}: {error}" + ("" if isinstance(error, KijunError) else ": install kijun there")
            for worker, error in sorted(answers.items())
            if isinstance(error, KijunError | ImportError)
        ]
        if causes:
            raise Refused(*causes, "every worker must reach the book at the same path or URL as the sweep")

    def _results(
        self, jobs: Sequence[Job], numbers: Sequence[int]
    ) -> Iterator[tuple[int, BaseException | None, Outcome]]:
        """Polls, since Dask's own waiting can outlast a lost scheduler by a timeout for every job."""
        pending: dict[int, Any] = dict.fromkeys(numbers)
        if self._connected:
            pending |= zip(
                numbers, self._client.map(work, [jobs[n] for n in numbers], pure=False), strict=True
            )
        while pending and self._connected:
            time.sleep(_POLL_SECONDS)
            for number in [number for number, future in pending.items() if future.done()]:
                try:
                    if self._connected:
                        yield number, None, pending.pop(number).result()
                except Exception as error:
                    yield number, error, failed(error) if self._connected else _LOST
        yield from ((number, None, _LOST) for number in pending)

    @property
    def _connected(self) -> bool:
        return bool(self._client.status == "running")
