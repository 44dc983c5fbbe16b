"""Failures as data: what was refused, where it stood and why."""

import difflib
from collections.abc import Iterable, Sequence
from typing import TypeVar

from attrs import frozen

_T = TypeVar("_T")


@frozen
class Problem:
    """One cause of a refusal, with its file and line where it has them."""

    message: str
    source: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.source, self.line) if part is not None)
        return f"{place}: {self.message}" if place else self.message


class KijunError(Exception):
    """The root of every error that kijun raises on purpose."""


class Refused(KijunError):
    """Input or a question was refused. Nothing was recorded."""

    problems: tuple[Problem, ...]

    def __init__(self, *problems: Problem | str) -> None:
        self.problems = tuple(Problem(p) if isinstance(p, str) else p for p in problems)
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class PositionConflict(Refused):
    """The book is no longer at the position that the writer expected."""


class StoreError(KijunError):
    """The database could not be reached, read or written."""


def nearest(word: str, choices: Iterable[str]) -> str:
    """The tail of a message that suggests the closest choice, or nothing when none is close."""
    close = difflib.get_close_matches(word[:80], sorted(choices), n=1, cutoff=0.5)
    return f" (did you mean {close[0]}?)" if close else ""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def some(words: Iterable[str], most: int = 8) -> str:
    """A list short enough for a message."""
    ordered = sorted(words)
    rest = f" and {len(ordered) - most:,} more" if len(ordered) > most else ""
    return ", ".join(ordered[:most]) + rest


def few(lines: Sequence[_T], most: int, what: str) -> list[_T | str]:
    """The first lines and a count of the rest. Cutting them again changes nothing."""
    rest = len(lines) - most
    return [*lines[:most], f"and {rest:,} more {what}"] if rest > 1 else [*lines]
