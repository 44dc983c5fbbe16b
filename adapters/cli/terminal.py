"""All that is not data goes to standard error through here, as harmless text without passwords."""

import contextlib
import io
import os
import re
import sys
from collections.abc import Iterator, Sequence
from typing import TextIO

from . import progress

# Control characters, line separators and the marks that reverse the direction of what follows.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_PASSWORDS = (
    re.compile(r"(?<=:/)([^\s:]*:)\S*(?=@)"),
    re.compile(r"(password\s*=\s*)(?:'[^']*'|[^\s&]+)", re.IGNORECASE),
)
_LOGIN = re.compile(r":/+([^:/]*):(.+)@", re.DOTALL)

# The users and passwords among this command's arguments, which no pattern could always tell from other text.
_logins: list[tuple[str, str]] = []


@contextlib.contextmanager
def session(arguments: Sequence[str]) -> Iterator[None]:
    """One command's use of the terminal: UTF-8 whatever the locale, and a log if it is asked for."""
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is None:  # closed by whoever started us
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    given = [*arguments, os.environ.get("KIJUN_BOOK", "")]
    _logins[:] = [(found[1], found[2]) for text in given if (found := _LOGIN.search(text))]
    try:
        with _logging() if "--verbose" in arguments else contextlib.nullcontext():
            yield
    finally:
        progress.stop()


def printable(text: str) -> str:
    """Text that a terminal shows and does not obey."""
    return text if text.isprintable() else _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def styled(text: str, style: str, stream: TextIO) -> str:
    """Text in one of rich's styles, where the stream is a terminal that wants them."""
    if not stream.isatty() or os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb":
        return text
    from rich.style import Style

    return Style.parse(style).render(text)


def width(stream: TextIO) -> int | None:
    """How wide the terminal is. A pipe or a file has no width."""
    if not stream.isatty():
        return None
    with contextlib.suppress(OSError, ValueError):
        return os.get_terminal_size(stream.fileno()).columns or None
    return None


def note(text: str) -> None:
    _say("", text)


def warn(text: str) -> None:
    _say(styled("warning:", "bold yellow", sys.stderr) + " ", text)


def error(text: str) -> None:
    _say(styled("error:", "bold red", sys.stderr) + " ", text)


def _say(label: str, text: str) -> None:
    progress.stop()
    # Where both streams go to one place, the data comes first.
    with contextlib.suppress(OSError):
        sys.stdout.flush()
    with contextlib.suppress(OSError):
        print(label + printable(_without_passwords(text)), file=sys.stderr)


def _without_passwords(text: str) -> str:
    for user, password in _logins:
        for spelt in (password, repr(password)[1:-1]):
            text = text.replace(f":{spelt}@", ":***@")
        # A message may have cut the URL short, in the middle of its password.
        text = re.sub(rf"(:/+{re.escape(user)}:)(?!\*\*\*@)\S+", r"\1***", text, flags=re.IGNORECASE)
    for pattern in _PASSWORDS:
        text = pattern.sub(r"\1***", text)
    return text


class _Log:
    """What structlog writes to."""

    def msg(self, text: str) -> None:
        for line in text.split("\n"):
            note(line)

    debug = info = warning = error = msg


@contextlib.contextmanager
def _logging() -> Iterator[None]:
    import structlog

    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper("iso"),
            structlog.dev.ConsoleRenderer(colors=False, exception_formatter=structlog.dev.plain_traceback),
        ],
        logger_factory=lambda *names: _Log(),
    )
    try:
        yield
    finally:
        structlog.reset_defaults()
