"""The public surface, a line for each thing that a program can depend on.

After adding to it on purpose, run `python surface.py` in this folder to add the new lines to the record.
"""

import dataclasses
import inspect
import tempfile
import typing
from pathlib import Path

import attrs
from cyclopts import App, Parameter
from services import record_small_book, serving

import kijun
from kijun.adapters.cli.commands import COMMANDS
from kijun.domain.guidebooks import BUILT_IN
from kijun.domain.rules import Rules
from kijun.scenarios.registry import SCENARIOS

RECORD = Path(__file__).parent / "release" / "surface.txt"


def python():
    """Each public class, and each of ours that their methods give back."""
    named = {f"kijun.{name}": getattr(kijun, name) for name in kijun.__all__}
    named |= {f"kijun.events.{name}": getattr(kijun.events, name) for name in kijun.events.__all__}
    yield from named
    yield from (f"kijun.rows.{name}" for name in kijun.rows.__all__)
    yield from _parameters("kijun.Follower", kijun.Follower)
    public = {kind for kind in named.values() if inspect.isclass(kind)}
    for name, kind in named.items():
        if inspect.isclass(kind):
            yield from _members(name, kind, public)


def _members(path, kind, seen):
    """A class without a public name is known by the way to it."""
    if issubclass(kind, Exception):
        yield f"{path} is a {kind.__base__.__name__}"
    if hasattr(kind, "TYPE"):
        yield f"{path} is stored as {kind.TYPE}"
    hints = _fields(kind)
    for number, name in enumerate(hints):
        yield f"{path}.{name}" + f" at {number}" * issubclass(kind, tuple)
    for name, member in () if issubclass(kind, tuple) else inspect.getmembers(kind):
        function = member.fget if isinstance(member, property) else member
        if (
            not name.startswith("_")
            and str(getattr(function, "__module__", "")).startswith("kijun.")
            and inspect.isroutine(function)
        ):
            yield f"{path}.{name}"
            yield from _parameters(f"{path}.{name}", function)
            hints[f"{name}()"] = inspect.signature(function).return_annotation
    for name, hint in hints.items():
        for inner in _ours(hint):
            if inner not in seen:
                yield from _members(f"{path}.{name}", inner, seen | {inner})


def _fields(kind):
    if attrs.has(kind):
        return {field.name: field.type for field in attrs.fields(kind) if not field.name.startswith("_")}
    return {name: hint for name, hint in inspect.get_annotations(kind).items() if not name.startswith("_")}


def _parameters(path, function):
    given = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for number, p in enumerate(given):
        place = {p.KEYWORD_ONLY: "", p.VAR_POSITIONAL: " from here on"}.get(p.kind, f" at {number}")
        yield f"{path}({p.name}{place}" + ("" if p.default is p.empty else f" = {p.default!r}") + ")"


def _ours(hint):
    if inspect.isclass(hint) and hint.__module__.startswith("kijun."):
        yield hint
    for argument in typing.get_args(hint):
        yield from _ours(argument)


def command_line():
    for prefix, commands in (("kijun", COMMANDS), ("kijun run", SCENARIOS)):
        for command in commands:
            yield f"{prefix} {command.name}"
            app = App(default_parameter=Parameter(negative=()))
            app.default(command.function())
            for argument in app.assemble_argument_collection():
                if not dataclasses.is_dataclass(argument.hint):
                    yield from (f"{prefix} {command.name} {name}" for name in argument.names)


def routes(described):
    for path, operations in described["paths"].items():
        for method, operation in operations.items():
            yield (route := f"{method.upper()} {path}")
            yield from (f"{route} {p['in']} {p['name']}" for p in operation.get("parameters", ()))
    for name, schema in described["components"]["schemas"].items():
        yield from (f"schema {name}.{field}" for field in schema.get("properties", ()))


def definitions():
    yield from (f"index {name}" for name in BUILT_IN)
    yield from (f"parameter {field.name}" for field in attrs.fields(Rules))


def surface(folder):
    with serving(record_small_book(folder / "kijun.db")) as service:
        described = service.ask("openapi.json")
    return {*python(), *command_line(), *routes(described), *definitions()}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        lines = surface(Path(scratch)).union(RECORD.read_text("utf-8").splitlines())
    RECORD.write_text("".join(f"{line}\n" for line in sorted(lines)), "utf-8")
