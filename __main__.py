"""The `kijun` command: the command line's own commands, and the scenarios under `run`."""

import sys
from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and give its exit status."""
    try:
        # Loaded here, so that Ctrl-C is quiet from the first moment.
        from .adapters.cli.app import run
        from .adapters.cli.commands import COMMANDS
        from .scenarios.registry import RUN

        return run((*COMMANDS, RUN), sys.argv[1:] if arguments is None else arguments)
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
