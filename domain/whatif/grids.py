"""A grid: one what-if for each combination of some parameters' values."""

import datetime as dt
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from attrs import Factory, fields_dict, frozen

from .. import values
from ..errors import Refused, nearest
from ..rules import Rules

MOST_VARIANTS = 10_000

_LISTS = ("drop", "change", "add", "shock")
_BY_INDEX = ("rules", "backtest")
_DEEPEST = 6

_Path = tuple[str | int, ...]


@frozen
class Variant:
    """One what-if of a sweep, as its file's tables. `settings` are its place in a grid."""

    name: str
    tables: Mapping[str, Any]
    settings: Mapping[str, Any] = Factory(dict)


def variants_of(tables: Mapping[str, Any], index: str) -> list[Variant]:
    """The other tables hold for every variant. The last parameter of the grid varies fastest."""
    common = {str(key).strip().lower(): value for key, value in tables.items()}
    grid = common.pop("grid", None)
    if not isinstance(grid, Mapping) or not (axes := dict(_axes(grid))):
        raise Refused("a sweep needs a [grid] with the values to try, such as cap = [0.05, 0.10]")
    if (size := math.prod(map(len, axes.values()))) > MOST_VARIANTS:
        many = f"{size:,}" if size < 10**12 else "over a trillion"
        raise Refused(f"the grid has {many} variants, and the limit is {MOST_VARIANTS:,}: split it")
    paths = {name: _path(name, common, index) for name in axes}
    if len(set(paths.values())) < len(paths):
        raise Refused("[grid] names the same parameter twice")
    variants = []
    for combination in itertools.product(*axes.values()):
        settings, own = dict(zip(axes, combination, strict=True)), common
        for name, value in settings.items():
            own = _with(own, paths[name], value)
        variants.append(Variant(" ".join(f"{n}={_spelt(v)}" for n, v in settings.items()), own, settings))
    return variants


def _axes(grid: Mapping[Any, Any], above: tuple[str, ...] = ()) -> Iterator[tuple[str, Sequence[Any]]]:
    """TOML nests a dotted key unless it is quoted. Both spellings mean the same."""
    for key, given in grid.items():
        path = (*above, str(key).strip().lower())
        if isinstance(given, Mapping) and len(path) < _DEEPEST:
            yield from _axes(given, path)
        elif isinstance(given, list | tuple) and given:
            yield ".".join(path), [_exact(value) for value in given]
        else:
            raise Refused(f"[grid] {'.'.join(path)[:80]} must be a list of the values to try")


def _exact(value: object) -> object:
    """A float from Python counts as the decimal that it prints as."""
    try:
        return values.number(value) if isinstance(value, float) else value
    except ValueError as error:
        raise Refused(f"[grid] {error}") from None


def _path(name: str, common: Mapping[str, Any], index: str) -> _Path:
    """A bare name is a parameter of the index. Any other starts with the table that it belongs in."""
    head, _, rest = name.partition(".")
    if name == "reviews":
        return (name,)
    if head in _BY_INDEX and "." in rest:
        return head, *rest.rsplit(".", 1)
    if head in _LISTS and rest:
        return _in_list(name, head, rest.split(".", 2), common.get(head))
    backtests = common.get("backtest")
    tested = isinstance(backtests, Mapping) and index in {str(key).lower() for key in backtests}
    known = [*fields_dict(Rules), *["extends", "on"] * tested]
    if name not in known:
        raise Refused(
            f"[grid] {name[:80]!r} is not a parameter of an index{nearest(name, known)}, "
            "nor a field of an edit such as shock.factor"
        )
    return "backtest" if tested else "rules", index, name


def _in_list(name: str, head: str, parts: list[str], given: object) -> _Path:
    count = len(given) if isinstance(given, list | tuple) else int(given is not None)
    numbered = parts[0].isascii() and parts[0].isdecimal() and len(parts[0]) < 6
    if not numbered and count > 1:
        raise Refused(f"[grid] {name}: say which [[{head}]], as in {head}.1.{'.'.join(parts)}")
    number, rest = (int(parts[0]), parts[1:]) if numbered else (1, parts)
    if not 1 <= number <= count:
        raise Refused(f"[grid] {name}: there is no [[{head}]] {number} for it to vary")
    if not rest:
        raise Refused(f"[grid] {name}: name a field of it too")
    return head, number - 1, *".".join(rest).split(".", 1)


def _with(tables: Any, path: _Path, value: object) -> Any:
    """A copy with one value set. What is off the path is shared."""
    if not path:
        return value
    step = path[0]
    if isinstance(step, int):
        items = list(tables) if isinstance(tables, list | tuple) else [tables]
        items[step] = _with(items[step], path[1:], value)
        return items
    if not isinstance(tables, Mapping):
        raise Refused(f"[grid] cannot set {step}: what it belongs in is not a table")
    key = next((key for key in tables if str(key).strip().lower() == step), step)
    return {**tables, key: _with(tables.get(key, {}), path[1:], value)}


def _spelt(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_spelt, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, dt.date):
        return value.isoformat()
    return format(value, "f") if isinstance(value, Decimal) else str(value)
