"""Jobs on local processes. loky starts each afresh, with no fork and no second run of the caller's script."""

import contextlib
import signal
import threading
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Self

from loky import ProcessPoolExecutor, cpu_count

from ...projections.comparison.sweeps import Outcome
from .jobs import Finished, Job, failed, work

_ATTEMPTS = 3
# A worker whose sweep was killed outright leaves after this many seconds.
_IDLE_SECONDS = 30


class Pool:
    """Each worker has an executor to itself, since one that loses a process fails all its jobs."""

    def __init__(self, workers: int | None, jobs: int) -> None:
        self._executors = [_start() for _ in range(min(workers or cpu_count(), jobs))]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for executor in self._executors:
            executor.shutdown(kill_workers=True)

    def run(self, jobs: Sequence[Job], finished: Finished) -> None:
        waiting, deaths = deque(range(len(jobs))), Counter[int]()
        idle, running = list(range(len(self._executors))), dict[Future[Outcome], tuple[int, int]]()
        while waiting or running:
            while waiting and idle:
                worker, number = idle.pop(), waiting.popleft()
                running[self._submit(worker, jobs[number])] = worker, number
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                worker, number = running.pop(future)
                idle.append(worker)
                error = future.exception()
                if not isinstance(error, BrokenExecutor):
                    finished(number, failed(error) if error else future.result())
                    continue
                deaths[number] += 1
                if deaths[number] < _ATTEMPTS:
                    waiting.append(number)
                else:
                    finished(number, Outcome(error=f"{_ATTEMPTS} workers in turn died as they worked on it"))

    def _submit(self, worker: int, job: Job) -> Future[Outcome]:
        try:
            future: Future[Outcome] = self._executors[worker].submit(work, job)
        except BrokenExecutor:
            self._executors[worker].shutdown(kill_workers=True)
            self._executors[worker] = _start()
            future = self._executors[worker].submit(work, job)
        return future


def _start() -> ProcessPoolExecutor:
    # numpy would start a thread for every core, in every worker.
    executor = ProcessPoolExecutor(1, timeout=_IDLE_SECONDS, env={"OPENBLAS_NUM_THREADS": "1"})
    with _deaf_to_interrupts():
        executor.submit(_prepare)
    return executor


@contextlib.contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """Ctrl-C is for the sweep to handle. A process that starts meanwhile ignores it from its first moment."""
    usual = signal.getsignal(signal.SIGINT)
    if usual is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def _prepare() -> None:
    """To run this, a worker loads the engine, which it can do while the sweep makes the snapshots."""
