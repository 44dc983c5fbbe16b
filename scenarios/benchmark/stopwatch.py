"""The script that runs one side: `stopwatch.py MODULE_OR_FILE FUNCTION ARGUMENT...`. It prints JSON.

A side is a function that does its measured work inside `with timed:` and returns its answer. The peers'
environment runs this too, so it needs nothing but the standard library.
"""

import contextlib
import importlib
import json
import re
import resource
import runpy
import sys
import time
from pathlib import Path


class Stopwatch:
    """CPU time counts every thread, and the processes that were waited for."""

    cpu = wall = 0.0
    peak = 0

    def __enter__(self) -> None:
        self.cpu, self.wall = -_cpu(), -time.perf_counter()

    def __exit__(self, *exception: object) -> None:
        self.wall += time.perf_counter()
        self.cpu += _cpu()
        self.peak = _peak()


def _cpu() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _peak() -> int:
    """In bytes. On Linux, getrusage would count the process that started this one."""
    status = Path("/proc/self/status")
    if status.exists() and (found := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        return int(found[1]) * 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def main(home: str, function: str, *arguments: str) -> None:
    timed = Stopwatch()
    with contextlib.redirect_stdout(sys.stderr):
        names = runpy.run_path(home) if home.endswith(".py") else vars(importlib.import_module(home))
        answer = names[function](timed, *arguments)
    print(json.dumps({"cpu": timed.cpu, "wall": timed.wall, "peak": timed.peak, "answer": answer}))


if __name__ == "__main__":
    main(*sys.argv[1:])
