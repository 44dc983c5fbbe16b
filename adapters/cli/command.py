"""A command as it is listed. Its module is loaded only when it runs, or is asked for its help."""

import importlib
import inspect
from collections.abc import Callable
from dataclasses import dataclass

_PACKAGE = __name__.removesuffix(".adapters.cli.command")
_EXAMPLES = "Examples:"


@dataclass(frozen=True)
class Command:
    """`target` is `module:function` within the package, or else the commands under this one.

    The function's parameters are the command's, and it returns the exit status or None. Its docstring is
    the help, and ends with `Examples:` and a line for each.
    """

    name: str
    target: "str | tuple[Command, ...]"
    summary: str
    group: str = "Commands"

    @property
    def path(self) -> str:
        return f"{_PACKAGE}.{self.target}"

    def function(self) -> Callable[..., int | None]:
        module, _, name = self.path.partition(":")
        found: Callable[..., int | None] = getattr(importlib.import_module(module), name)
        return found

    def manual(self) -> tuple[str, list[str]]:
        """What the command does, and its examples."""
        if isinstance(self.target, tuple):
            return self.summary, [f"kijun {self.name} {self.target[0].name}"]
        text, _, examples = (inspect.getdoc(self.function()) or self.summary).partition(_EXAMPLES)
        return text.strip(), [line.strip() for line in examples.splitlines() if line.strip()]
