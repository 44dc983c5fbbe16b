"""TOML files: index definitions and what-ifs."""

import os
import re
import tomllib
from decimal import Decimal
from typing import Any

from ...domain import values
from ...domain.errors import Problem, Refused
from . import files, limits
from .findings import Findings, refuse_if_wrong

_PLACE = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)")
# The parser's time grows with the square of a dotted key's length.
_LONG_KEY = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){{{limits.NESTING}}}""")
_TOO_DEEP = f"it is nested deeper than the limit of {limits.NESTING} levels"


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A TOML file's tables, with every float as a Decimal."""
    return read_toml_and_text(path)[0]


def read_toml_and_text(path: str | os.PathLike[str]) -> tuple[dict[str, Any], str]:
    findings = Findings.about(os.fspath(path))
    with findings.catching():
        file = files.load(os.fspath(path))
        text = files.whole(file.lines(findings), "a TOML file", limits.TOML_BYTES).decode()
        tables = parse(text)
    refuse_if_wrong([findings])
    return tables, text


def parse(text: str) -> dict[str, Any]:
    """TOML that is already in memory."""
    if _LONG_KEY.search(text):
        raise Refused(_TOO_DEEP)
    try:
        tables = tomllib.loads(text, parse_float=_number)
    except tomllib.TOMLDecodeError as error:
        place = _PLACE.search(str(error))
        line = int(place[1]) if place and place[1] else text.count("\n")
        raise Refused(
            Problem(f"it is not valid TOML: {_PLACE.sub('', str(error))[:200]}", line=line)
        ) from None
    except RecursionError:
        raise Refused(_TOO_DEEP) from None
    except ValueError as error:
        raise Refused(str(error).partition(";")[0]) from None
    _check_nesting(tables, 1)
    return tables


def _number(spelt: str) -> Decimal:
    return values.number(spelt.replace("_", ""))


def _check_nesting(value: object, depth: int) -> None:
    if isinstance(value, dict | list):
        if depth > limits.NESTING:
            raise Refused(_TOO_DEEP)
        for inner in value.values() if isinstance(value, dict) else value:
            _check_nesting(inner, depth + 1)
