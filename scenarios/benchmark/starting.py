"""The side of `kijun --help`, apart from the others since they load what it must not."""

import contextlib
import io
import sys

from ...__main__ import main

_HEAVY = ("numpy", "polars", "eventsourcing", "kijun.adapters.store")


def show_help(timed: contextlib.AbstractContextManager[None]) -> list[str]:
    """Gives the heavy modules that were loaded."""
    with timed, contextlib.redirect_stdout(io.StringIO()):
        main(["--help"])
    return [name for name in _HEAVY if name in sys.modules]
