"""Events to and from plain fields. Every event enters a book through `parse_event`."""

import datetime as dt
import functools
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from . import events as ev
from . import values
from .codes import key_of
from .errors import Refused, nearest, some
from .numbers import MAX_PRICE, MAX_SHARES, MAX_TRADED_VALUE, PRICE_PLACES
from .sectors import read_sector
from .share_changes import CAUSES, PAID_BY_HOLDERS
from .universes import MARKETS, SIZE_CLASSES, UNIVERSES
from .vectors import Vector

_Reader = Callable[[Any], Any]


def _codes(given: object) -> tuple[str, ...]:
    items = given.replace(",", " ").split() if isinstance(given, str) else given
    if isinstance(items, int | Decimal):
        items = [items]
    if not isinstance(items, Iterable) or isinstance(items, Mapping):
        raise ValueError("it must be a list of codes")
    return tuple(sorted({values.code(item) for item in items}))


def _by_code(read: _Reader) -> _Reader:
    def read_map(given: object) -> dict[str, Any]:
        if not isinstance(given, Mapping):
            raise ValueError("it must be a map from code to value")
        result: dict[str, Any] = {}
        causes = []
        for spelt, value in given.items():
            try:
                code = values.code(spelt)
                if value is not None and result.setdefault(code, found := read(value)) != found:
                    raise ValueError("it is given twice, with different values")
            except ValueError as error:
                causes.append(f"{str(spelt)[:20]}: {error}")
        if causes:
            raise ValueError(*causes)
        return dict(sorted(result.items()))

    return read_map


def _vector(most: int, *, above: bool) -> _Reader:
    read_map = _by_code(values.within(0, most, above=above, places=PRICE_PLACES))

    def read(given: object) -> Vector:
        if isinstance(given, Vector) and len(given):
            low, high = int(given.units.min()), int(given.units.max())
            ordered = bool((given.codes[1:] > given.codes[:-1]).all())
            if ordered and given.places <= PRICE_PLACES and low >= above and high <= most * 10**given.places:
                return given
        if isinstance(given, dict) and (vector := _plainly_spelt(given)):
            return read(vector)
        return Vector.of(read_map(given))

    return read


_PLAIN_NUMBERS = re.compile(r"(?:[0-9]{1,15}+(?:\.[0-9]{1,9}+)?+,)++")


def _plainly_spelt(given: dict[Any, Any]) -> Vector | None:
    """The quick way for a day's thousands of prices. Anything unusual is left to the careful one."""
    spellings = list(map(str, given.values()))
    joined = ",".join(spellings) + ","
    if not _PLAIN_NUMBERS.fullmatch(joined) or joined.count(",") != len(given):
        return None
    parts = [spelling.partition(".") for spelling in spellings]
    places = max([len(part[2]) for part in parts])
    try:
        keys, order = sorted_keys(tuple(given))
        units = np.array([int(whole + decimals.ljust(places, "0")) for whole, _, decimals in parts], np.int64)
    except (ValueError, OverflowError):
        return None
    return Vector(keys, units[order], places)


@functools.lru_cache(maxsize=8)
def sorted_keys(codes: tuple[object, ...]) -> tuple[NDArray[np.uint32], NDArray[np.intp]]:
    """The keys in order, and where each was. One day's codes are usually the last day's."""
    keys = np.array([key_of(values.code(code)) for code in codes], np.uint32)
    order = keys.argsort()
    if (np.diff(keys[order]) == 0).any():
        raise ValueError("a code is given twice")
    return keys[order], order


def _table(given: object) -> dict[str, Any]:
    """Parameters are kept as they would be written; `definitions` says what they mean."""
    if isinstance(given, str):
        return {"extends": given}
    if not isinstance(given, Mapping):
        raise ValueError("it must be a table of parameters")
    return {str(key): _written(value) for key, value in sorted(given.items())}


_PRICE = values.within(0, MAX_PRICE, above=True, places=PRICE_PLACES)
_AMOUNT = values.within(0, MAX_PRICE)
_FACTOR = values.within(0, 10**13, above=True)
_LEVEL = values.within(0, 10**12, above=True)
_MARKET = values.one_of(MARKETS)
_RATIO_PART = values.within(0, 10**12, above=True, places=12)

# A field's name means the same in every event.
DATE_FIELDS = (
    *("date", "announced", "successor_lists_on", "adjust_on", "effective"),
    *("ex_date", "adjusted_through", "as_of"),
)
TABLE_FIELDS = ("definition", "rules", "parameters")
NUMBER_FIELDS: dict[str, _Reader] = {
    **dict.fromkeys(["ffw", "liquidity", "cap", "transition"], values.within(0, 1)),
    **dict.fromkeys(["price", "base_price", "child_price"], _PRICE),
    **dict.fromkeys(["amount", "annual"], _AMOUNT),
    **dict.fromkeys(["old", "new", "ratio"], _RATIO_PART),
    **dict.fromkeys(["level", "total_return"], _LEVEL),
    "shares": values.whole(1, MAX_SHARES),
    "change": values.whole(-MAX_SHARES, MAX_SHARES),
    "fiscal_month": values.whole(1, 12),
    "factor": _FACTOR,
}
MAP_FIELDS: dict[str, _Reader] = {
    **dict.fromkeys(["closes", "quotes"], _vector(MAX_PRICE, above=True)),
    **dict.fromkeys(["names", "reasons"], _by_code(values.text)),
    **dict.fromkeys(["holdings", "factors"], _by_code(_FACTOR)),
    "traded_value": _vector(MAX_TRADED_VALUE, above=False),
    "markets": _by_code(_MARKET),
    "sectors": _by_code(lambda given: read_sector(values.text(given))),
    "size_classes": _by_code(values.one_of(SIZE_CLASSES)),
    "weights": _by_code(values.within(0, 10**18)),
}
_FIELDS: dict[str, _Reader] = {
    **dict.fromkeys(DATE_FIELDS, values.date),
    **dict.fromkeys(TABLE_FIELDS, _table),
    **NUMBER_FIELDS,
    **MAP_FIELDS,
    **dict.fromkeys(["code", "successor", "absorbed", "child"], values.code),
    **dict.fromkeys(["add", "remove", "members"], _codes),
    **dict.fromkeys(["id", "name"], values.text),
    **dict.fromkeys(["holding_company", "complete", "computed"], values.flag),
    "index": values.index_name,
    "universe": values.one_of(UNIVERSES),
    "market": _MARKET,
    "sector": lambda given: read_sector(values.text(given)),
    "cause": values.one_of(CAUSES),
    "status": values.one_of(("closed", "open", "halted")),
}
FIELD_NAMES = tuple(_FIELDS)
_KINDS = {name: kind for name, kind in ev.EVENT_TYPES.items() if kind not in ev.BOOKKEEPING}
_TYPE = values.one_of(_KINDS)
_DEFAULTS = {kind: {f.name: f.default for f in attrs.fields(kind)} for kind in ev.EVENT_TYPES.values()}
_REQUIRED = {
    kind: {name for name, default in defaults.items() if default is attrs.NOTHING}
    for kind, defaults in _DEFAULTS.items()
}


def parse_event(fields: Mapping[str, Any]) -> ev.Event:
    """An event from its `type` and fields, in canonical form. Refuses with every cause at once."""
    kind = _kind(fields.get("type"))
    defaults, required = _DEFAULTS[kind], _REQUIRED[kind]
    found: dict[str, Any] = {}
    causes: list[str] = []
    for name, given in fields.items():
        if name == "type" or given is None:
            continue
        if name not in defaults:
            causes.append(f"{kind.TYPE} has no field {str(name)[:40]!r}{nearest(str(name), defaults)}")
            continue
        try:
            is_word = type(given) is str and len(given) < 40 and name not in TABLE_FIELDS
            found[name] = _remembered(name, given) if is_word else _FIELDS[name](given)
        except ValueError as error:
            about = f" of {found['code']}" if "code" in found else ""
            causes.extend(f"{name}{about}: {cause}" for cause in error.args)
    if not required <= found.keys():
        causes.extend(f"{kind.TYPE} needs {name}" for name in sorted(required) if fields.get(name) is None)
    if causes:
        raise Refused(*causes)
    if kind is ev.Split:
        found["new"], found["old"] = (Fraction(found["new"]) / Fraction(found["old"])).as_integer_ratio()
    event = kind(**found)
    if causes := list(_contradictions(event)):
        raise Refused(*causes)
    return event


def read_field(name: str, given: object) -> Any:
    """One of `FIELD_NAMES` as an event holds it. Raises ValueError."""
    return _FIELDS[name](given)


@functools.lru_cache(maxsize=1 << 16)
def _remembered(name: str, text: str) -> Any:
    """A file repeats the same few thousand dates, codes and amounts."""
    return _FIELDS[name](text)


def _kind(given: object) -> type[ev.Event]:
    if type(given) is str and given in _KINDS:
        return _KINDS[given]
    if given is None:
        raise Refused("the event has no type")
    if isinstance(given, str) and ev.EVENT_TYPES.get(given) in ev.BOOKKEEPING:
        raise Refused(f"{given} is written by the book itself, and can only be imported in a whole export")
    try:
        return ev.EVENT_TYPES[_TYPE(given)]
    except ValueError:
        word = str(given)[:40]
        raise Refused(f"unknown event type {word!r}{nearest(word, _KINDS)}") from None


def _contradictions(event: ev.Event) -> Iterator[str]:
    """What is wrong with fields that are each fine alone."""
    match event:
        case ev.SharesChanged():
            if event.cause in PAID_BY_HOLDERS and (event.price is None or event.change <= 0):
                yield f"a {event.cause} of {event.code} needs its payment price and a change above 0"
            if event.absorbed and event.cause != "merger":
                yield f"absorbed belongs to a merger, not to a {event.cause}"
        case ev.Split() if not Fraction(1, 10**6) <= Fraction(event.new, event.old) <= 10**6:
            yield f"a split of {event.code} is limited to a million for one, either way"
        case ev.Split() if max(event.old, event.new) > 10**12:
            yield f"the split ratio of {event.code} has too many digits: give it as whole old and new shares"
        case ev.Delisted(successor=None, successor_lists_on=dt.date()):
            yield "successor_lists_on needs a successor"
        case ev.Delisted(successor_lists_on=dt.date() as day) if day < event.date:
            yield f"the successor of {event.code} lists on {day}, before the delisting"
        case ev.Delisted(successor_lists_on=None) if event.successor == event.code:
            yield f"{event.code} cannot be its own survivor"
        case ev.Delisted(announced=dt.date() as day) | ev.MarketTransferred(announced=dt.date() as day):
            if day > event.date:
                yield f"announced is {day}, after the date"
        case ev.SpunOff() if event.child == event.code:
            yield f"{event.code} cannot spin itself off"
        case ev.FloatChanged(ffw=None, liquidity=None, cap=None, transition=None):
            yield "float_changed needs one of ffw, liquidity, cap and transition"
        case ev.MembershipChanged() | ev.ConstituentsOverridden():
            if both := set(event.add) & set(event.remove):
                yield f"{some(both)} cannot be both added and removed"
        case ev.WeightsReported() if not any(event.weights.values()):
            yield "weights_reported needs a weight above 0"
        case ev.IndexLaunched() if event.members is not None and event.holdings is not None:
            yield "give members or holdings, not both"
        case ev.IndexLaunched() if event.members == () or event.holdings == {}:
            yield f"{event.index} cannot start with no constituents"
        case ev.ReviewDecided():
            if not event.members:
                yield "review_decided needs members"
            if outside := set(event.factors or ()) - set(event.members):
                yield f"factors name {some(outside)}, which members does not"


def checked(event: ev.Event) -> ev.Event:
    """An event built in Python, held to the same rules as one read from a file."""
    if not isinstance(event, ev.Event) or type(event) not in ev.EVENT_TYPES.values():
        raise Refused(f"{type(event).__name__} is not an event: use a class from kijun.events")
    return parse_event({"type": event.TYPE, **{n: getattr(event, n) for n in _DEFAULTS[type(event)]}})


def event_fields(event: ev.Event, *, without: Iterable[str] = ()) -> dict[str, Any]:
    """The event as JSON would hold it: `type` first, defaults left out, decimals and dates as text."""
    fields: dict[str, Any] = {"type": event.TYPE}
    for name, default in _DEFAULTS[type(event)].items():
        value = getattr(event, name)
        if value is not None and name not in without and (default is None or value != default):
            fields[name] = _written(value)
    return fields


def _written(value: object, depth: int = 0) -> Any:
    if value is None or isinstance(value, str | int):
        return value
    if depth > 8:
        raise ValueError("it is nested too deeply")
    if isinstance(value, Decimal | float):
        return format(value if isinstance(value, Decimal) else values.number(value), "f")
    if isinstance(value, dt.date):
        return value.isoformat()
    if isinstance(value, Mapping):
        return {str(key): _written(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_written(item, depth + 1) for item in value]
    if isinstance(value, ev.PublishedLevel):
        return _written(attrs.asdict(value), depth)
    raise ValueError(f"a {type(value).__name__} cannot be recorded")
