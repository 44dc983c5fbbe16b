"""What a what-if file says, read from its tables. Nothing here looks at a book."""

import contextlib
import datetime as dt
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import Any, TypeVar

from attrs import Factory, define, fields_dict, frozen

from .. import events as ev
from .. import values
from ..definitions import Parameters
from ..errors import Problem, Refused, nearest
from ..event_format import parse_event
from ..rules import Rules
from .selectors import Selector, read_selector

_T = TypeVar("_T")

MOST_EDITS = 1000
_KEYS = ("title", "reviews", "drop", "change", "add", "shock", "rules", "backtest")
_TERMS = ("on", "against", "level")
RECOMPUTE = 'reviews = "recompute"'


@frozen
class Alteration:
    """A `[[drop]]`, or with `new` fields a `[[change]]`."""

    selector: Selector
    new: Mapping[str, Any] | None = None


@frozen
class Backtest:
    """A definition to launch in the what-if alone, and the book's index to hold it `against`."""

    index: str
    definition: Parameters
    on: dt.date | None = None
    against: str | None = None
    level: Decimal | None = None


@define
class Edits:
    """Each edit stands under its label, such as `[[drop]] 2`. `lines` place the labels in the `source`."""

    source: str | None = None
    lines: Mapping[str, int] = Factory(dict)
    title: str = ""
    recompute: bool = False
    alterations: dict[str, Alteration] = Factory(dict)
    additions: dict[str, ev.Event] = Factory(dict)
    rules: dict[str, tuple[str, Parameters]] = Factory(dict)
    backtests: dict[str, Backtest] = Factory(dict)

    @contextlib.contextmanager
    def blaming(self, label: str, problems: list[Problem]) -> Iterator[None]:
        """Put a refusal down to one edit, and go on to the others."""
        try:
            yield
        except Refused as refusal:
            problems += [self.problem(label, problem.message) for problem in refusal.problems]

    def problem(self, label: str | None, message: str) -> Problem:
        return Problem(f"{label}: {message}" if label else message, self.source, self.lines.get(label or ""))


def read_edits(
    tables: Mapping[str, Any], source: str | None = None, lines: Mapping[str, int] | None = None
) -> Edits:
    """Refuses with every cause at once."""
    edits, problems = Edits(source, lines or {}), list[Problem]()
    for key, given in tables.items():
        name = str(key).strip().lower()
        with edits.blaming("", problems):
            if name == "grid":
                raise Refused("a [grid] makes many what-ifs: give this file to sweep, by itself")
            if name not in _KEYS:
                known = nearest(name, _KEYS) or f" (it has {', '.join(_KEYS)})"
                if name == "extends" or name in fields_dict(Rules):
                    known = (
                        ": put an index's parameters under [rules.INDEX], or [backtest.NAME] for a new one"
                    )
                raise Refused(f"a what-if has no {name[:40]!r}{known}")
            if name == "title":
                edits.title = _read(name, values.text, given)
            elif name == "reviews":
                edits.recompute = _read(name, values.one_of(("keep", "recompute")), given) == "recompute"
            elif name in ("rules", "backtest"):
                _read_by_index(edits, name, given, problems)
            else:
                _read_list(edits, name, given, problems)
    if problems:
        raise Refused(*problems)
    return edits


def _read_list(edits: Edits, name: str, given: object, problems: list[Problem]) -> None:
    tables = [given] if isinstance(given, Mapping) else given
    if not isinstance(tables, list | tuple) or not all(isinstance(table, Mapping) for table in tables):
        raise Refused(f"{name} must be tables, each headed [[{name}]]")
    if len(tables) > MOST_EDITS:
        raise Refused(f"a what-if is limited to {MOST_EDITS:,} [[{name}]] tables")
    for number, table in enumerate(tables, 1):
        label, fields = f"[[{name}]] {number}", _lower(table)
        with edits.blaming(label, problems):
            if name == "drop":
                edits.alterations[label] = Alteration(read_selector(fields))
            elif name == "change":
                edits.alterations[label] = _change(fields)
            else:
                edits.additions[label] = _event(
                    fields | {"type": "prices_shocked"} if name == "shock" else fields
                )


def _read_by_index(edits: Edits, name: str, given: object, problems: list[Problem]) -> None:
    if not isinstance(given, Mapping) or not all(isinstance(table, Mapping) for table in given.values()):
        raise Refused(f"{name} must be a table for each index, headed like [{name}.high-dividend-40]")
    if len(given) > MOST_EDITS:
        raise Refused(f"a what-if is limited to {MOST_EDITS:,} [{name}] tables")
    for spelt, table in given.items():
        index = _read(name, values.index_name, spelt)
        label = f"[{name}.{index}]"
        with edits.blaming(label, problems):
            if label in edits.rules or label in edits.backtests:
                raise Refused("it is given twice")
            if name == "rules":
                edits.rules[label] = index, _lower(table)
            else:
                edits.backtests[label] = _backtest(index, _lower(table))


def _change(fields: dict[str, Any]) -> Alteration:
    new = fields.pop("set", None)
    if not isinstance(new, Mapping) or not new:
        raise Refused("it needs the new values, such as set = { amount = 20 }")
    selector = read_selector(fields)
    if selector.kind is None and selector.position is None:
        raise Refused("it needs the type of the events to change")
    return Alteration(selector, _lower(new))


def _event(fields: Mapping[str, Any]) -> ev.Event:
    event = parse_event(fields)
    if isinstance(event, ev.PricesShocked) and event.code and event.sector:
        raise Refused("give a code or a sector, not both")
    return event


def _backtest(index: str, table: Mapping[str, Any]) -> Backtest:
    readers = (values.date, values.index_name, values.within(0, 10**12, above=True))
    terms: dict[str, Any] = {
        name: _read(name, read, table[name])
        for name, read in zip(_TERMS, readers, strict=True)
        if name in table
    }
    return Backtest(index, {name: value for name, value in table.items() if name not in _TERMS}, **terms)


def _lower(table: Mapping[Any, Any]) -> dict[str, Any]:
    lowered = {str(key).strip().lower(): value for key, value in table.items()}
    if len(lowered) < len(table):
        raise Refused("a field is given twice, in different letter case")
    return lowered


def _read(name: str, reader: Callable[[object], _T], given: object) -> _T:
    try:
        return reader(given)
    except ValueError as error:
        raise Refused(f"{name}: {error}") from None
