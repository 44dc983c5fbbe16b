"""From arguments to a command, and from whatever happens to an exit status."""

import os
import re
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial

from cyclopts import App, CycloptsError, Group, MissingArgumentError, Parameter, UnknownOptionError

from ...domain.errors import KijunError, Refused, few, nearest
from ...domain.version import ENGINE
from ..logs import log
from . import terminal
from .command import Command

REFUSED, INTERRUPTED, PIPE_CLOSED = 2, 130, 141

_ABOUT = "Calculate Tokyo Stock Exchange indices exactly, from an append-only book of events."
_EXAMPLES = (
    "kijun run demo",
    "kijun import topixweight_j.csv closes.csv",
    "kijun launch topix --on 2026-04-30 --level 3727.21",
    "kijun levels topix --format csv",
    "kijun levels --help",
)
# The options that may stand before the command, and how many words each is.
_LEADING = {"--book": 2, "--user": 2, "--format": 2, "--output": 2, "--known-at": 2, "--verbose": 1}
# What people type for a day. Each command takes only some.
_DAYS = ("--on", "--from", "--to", "--through", "--date", "--day", "--start", "--end")
_MOST_PROBLEMS = 200


def run(commands: Sequence[Command], arguments: Sequence[str]) -> int:
    """Gives the exit status: 1 if a check failed, 2 if the command was refused, else 0."""
    with terminal.session(arguments):
        started = time.monotonic()
        log("started", version=ENGINE)
        status = _status(commands, arguments)
        log("finished", status=status, seconds=round(time.monotonic() - started, 3))
        _flush_or_discard()
    return status


def _status(commands: Sequence[Command], arguments: Sequence[str]) -> int:
    try:
        status = parse(commands, arguments)()
        sys.stdout.flush()
    except BrokenPipeError:
        return PIPE_CLOSED
    except KeyboardInterrupt:
        return INTERRUPTED
    except SystemExit as ending:
        # rich, which prints the help, turns a closed pipe into exit status 1.
        if not isinstance(ending.__context__, BrokenPipeError):
            raise
        return PIPE_CLOSED
    except Exception as error:
        _report(error)
        return REFUSED
    return status or 0


def parse(commands: Sequence[Command], arguments: Sequence[str]) -> Callable[[], int | None]:
    """The call that the arguments ask for, not yet made."""
    if arguments and arguments[0] in ("help", "--help", "-h"):
        arguments = [*arguments[1:], "--help"]
    leading, words = _split_leading(arguments)
    app = root = App(
        name="kijun",
        help=_ABOUT,
        help_epilogue=_epilogue(_EXAMPLES),
        help_format="plaintext",
        version=f"kijun {ENGINE}",
        default_parameter=Parameter(negative=(), show_default=False),
    )
    named: list[str] = []
    while commands:
        chosen = _choose(commands, words, named)
        if chosen is None:
            _list(app, commands)
            leading = []
            break
        named.append(words.pop(0))
        app, commands = _add(app, chosen), chosen.target if isinstance(chosen.target, tuple) else ()
        more, words = _split_leading(words) if commands else ([], words)
        leading += more
    try:
        function, bound, _ = root.parse_args(
            [*named, *leading, *words], print_error=False, exit_on_error=False
        )
    except CycloptsError as error:
        raise Refused(f"{_misuse(error)} See `{' '.join(['kijun', *named])} --help`.") from None
    return partial(function, *bound.args, **bound.kwargs)


def _misuse(error: CycloptsError) -> str:
    """cyclopts would say that an option which was never given lacks its value, and offer --to for --on."""
    if isinstance(error, MissingArgumentError) and error.argument:
        name, metavar = error.argument.name, error.argument.parameter.metavar
        return f"give {name} {metavar}." if name.startswith("-") and metavar else f"give {name}."
    if isinstance(error, UnknownOptionError) and (given := error.token.keyword or error.token.value) in _DAYS:
        taken = [name for argument in error.argument_collection for name in argument.names if name in _DAYS]
        if taken:
            return f"there is no {given} here: give {' and '.join(f'{name} DATE' for name in taken)}."
    return str(error)


def _split_leading(arguments: Sequence[str]) -> tuple[list[str], list[str]]:
    at = 0
    while at < len(arguments) and (name := arguments[at].partition("=")[0]) in _LEADING:
        at += _LEADING[name] if name == arguments[at] else 1
    if at and at >= len(arguments):
        raise Refused(f"a command must follow {arguments[0].partition('=')[0]}: `kijun --help` lists them")
    return list(arguments[:at]), list(arguments[at:])


def _choose(commands: Sequence[Command], words: Sequence[str], named: Sequence[str]) -> Command | None:
    if not words or words[0].startswith("-"):
        return None
    by_name = {command.name: command for command in commands}
    if words[0] not in by_name:
        typed, listing = " ".join([*named, words[0]]), " ".join(["kijun", *named])
        raise Refused(f"there is no command {typed!r}{nearest(words[0], by_name)}: `{listing}` lists them")
    return by_name[words[0]]


def _add(parent: App, command: Command) -> App:
    text, examples = command.manual()
    app = App(name=command.name, help=_unwrapped(text), help_epilogue=_epilogue(examples), version_flags=())
    if isinstance(command.target, str):
        app.default(command.function())
    parent.command(app)
    return app


def _list(app: App, commands: Sequence[Command]) -> None:
    names = dict.fromkeys(command.group for command in commands)
    groups = {name: Group(name, sort_key=number) for number, name in enumerate(names)}
    for number, command in enumerate(commands):
        app.command(
            App(name=command.name, help=command.summary, group=groups[command.group], sort_key=number)
        )
    options = Group("Options", sort_key=len(groups))
    for flag in (*app.help_flags, *app.version_flags):
        app[flag].group = options


def _unwrapped(text: str) -> str:
    return re.sub(r"(?<=\S)\n(?=\S)", " ", text)


def _epilogue(examples: Sequence[str]) -> str:
    return "\n".join(["Examples:", *(f"  {example}" for example in examples)]) if examples else ""


def _report(error: Exception) -> None:
    if isinstance(error, Refused):
        for problem in few(error.problems, _MOST_PROBLEMS, "problems"):
            terminal.error(str(problem))
    elif isinstance(error, KijunError):
        terminal.error(str(error))
    elif isinstance(error, OSError):
        terminal.error(
            f"{error.filename}: {error.strerror}" if error.filename else error.strerror or str(error)
        )
    elif isinstance(error, MemoryError):
        terminal.error("there is not enough memory")
    else:
        log("failed", level="error", exc_info=error)
        terminal.error(f"a fault in kijun, which --verbose traces: {type(error).__name__}: {error}")


def _flush_or_discard() -> None:
    """Python flushes once more as it exits, and would complain then of what cannot be written."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            null = os.open(os.devnull, os.O_WRONLY)
            os.dup2(null, stream.fileno())
            os.close(null)
