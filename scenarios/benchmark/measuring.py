"""Running sides in fresh processes, and the peers' environment that some of them need."""

import json
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from attrs import Factory, define, frozen

from ...domain.errors import KijunError

PEERS = ("py-beacon-kit==0.9.7", "vectorbt==1.2.2", "pandas==3.1.2", "numpy==2.4.6", "numba==0.68.1")

_HERE = Path(__file__).parent


@frozen
class Run:
    """Seconds of measured work, and the peak bytes of the whole process."""

    name: str
    cpu: float
    wall: float
    peak: int
    answer: Any


@frozen
class Side:
    """`function` is `module:function` in this package. `before` sets the scene for each run."""

    name: str
    function: str
    arguments: tuple[object, ...] = ()
    needs_peers: bool = False
    # It takes about a minute, so it is run once.
    slow: bool = False
    before: Callable[[], object] = lambda: None


@define
class Bench:
    folder: Path
    repeats: int
    announce: Callable[[str], None]
    runs: list[Run] = Factory(list)

    @property
    def has_peers(self) -> bool:
        return self._installed.exists() and self._installed.read_text().split() == list(PEERS)

    def install_peers(self) -> None:
        if not self.has_peers:
            self.announce(f"installing {', '.join(PEERS)} into {self._installed.parent}")
            _call("making the peers' environment", sys.executable, "-m", "venv", self._installed.parent)
            _call("installing the peers", self._peers_python, "-m", "pip", "install", *PEERS)
            self._installed.write_text("\n".join(PEERS))

    def measure(self, *sides: Side) -> list[Run | None]:
        """Each side's median run. They take turns, so that a busy spell of the machine slows them alike."""
        able = [side for side in sides if self.has_peers or not side.needs_peers]
        runs: list[list[Run]] = [[] for _ in able]
        for turn in range(self.repeats):
            for side, own in zip(able, runs, strict=True):
                if not (turn and side.slow):
                    own.append(self._run(side))
        medians = [sorted(own, key=lambda run: run.cpu)[len(own) // 2] for own in runs]
        self.runs += medians
        return [medians[able.index(side)] if side in able else None for side in sides]

    def _run(self, side: Side) -> Run:
        self.announce(f"measuring {side.name}")
        side.before()
        module, function = side.function.split(":")
        home = _HERE / "theirs.py" if module == "theirs" else f"{__package__}.{module}"
        python = self._peers_python if side.needs_peers else sys.executable
        printed = _call(side.name, python, "-P", _HERE / "stopwatch.py", home, function, *side.arguments)
        return Run(side.name, **json.loads(printed))

    @property
    def _installed(self) -> Path:
        return self.folder / "peers" / "installed.txt"

    @property
    def _peers_python(self) -> Path:
        return self.folder / "peers" / "bin" / "python"


def _call(what: str, *words: object) -> str:
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True)
    if done.returncode:
        said = (done.stderr or done.stdout).strip().splitlines()[-1:] or [f"exit status {done.returncode}"]
        raise KijunError(f"{what} failed: {said[0]}")
    return done.stdout
