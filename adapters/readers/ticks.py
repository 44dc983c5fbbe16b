"""A stream of ticks as CSV or JSON lines, read a line at a time so that none waits for the next."""

import csv
import json
import re
import unicodedata
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from attrs import frozen

from ...domain.errors import Problem, Refused
from .text import whole_lines

_WORDS = {
    "time": ("time", "timestamp", "datetime", "時刻", "日時", "約定時刻"),
    "date": ("date", "日付"),
    "code": ("code", "symbol", "ticker", "コード", "銘柄コード"),
    "price": ("price", "trade", "last", "現在値", "株価", "約定値段"),
    "quote": ("quote", "気配", "気配値"),
    "kind": ("kind", "type", "種別"),
    "trades": ("trades",),
    "quotes": ("quotes",),
}
_FIELDS = {word: field for field, words in _WORDS.items() for word in words}
_TRADES = ("trade", "約定")
_QUOTES = (
    "quote",
    "specialquote",
    "sequentialquote",
    "sequentialtradequote",
    "気配",
    "特別気配",
    "連続約定気配",
)
_SEPARATORS = ",;\t|"
_MOST_TITLE_LINES = 20
_NO_HEADER = "ticks are JSON lines, or CSV under a header that names code and price, such as time,code,price"


@frozen
class Tick:
    """One line, still as it was spelt. A quote of None is cleared."""

    line: int
    time: str | None
    trades: Mapping[str, Any]
    quotes: Mapping[str, Any]


def read_ticks(blocks: Iterator[bytes]) -> Iterator[Tick | Problem]:
    """Each line's tick, or what is wrong with it. Refuses a stream that holds no ticks at all."""
    pieces = whole_lines(blocks, lambda _: None)
    lines = (line for piece in pieces for line in piece.decode().split("\n")[:-1])
    header, titles = None, 0
    for number, line in enumerate(lines, 1):
        if not line.strip(f'{_SEPARATORS}" \u3000'):
            continue
        try:
            if header is None and line.lstrip().startswith("{"):
                header = _JSON
            if header is None:
                header, titles = _header(line), titles + 1
                if header is None and titles > _MOST_TITLE_LINES:
                    break
            elif header is _JSON:
                yield _tick(number, _json_fields(line))
            elif line != header.line:
                yield _tick(number, header.fields(line))
        except (ValueError, csv.Error) as error:
            yield Problem(str(error), line=number)
    if header is None and titles:
        raise Refused(Problem(_NO_HEADER, line=1))


@frozen
class _Header:
    line: str
    separator: str
    columns: list[str | None]

    def fields(self, line: str) -> dict[str, Any]:
        cells = [cell.strip() for cell in _cells(line, self.separator)]
        if any(cells[len(self.columns) :]):
            raise ValueError(f"it has {len(cells)} cells, but the header has {len(self.columns)}")
        fields = {name: cell for name, cell in zip(self.columns, cells, strict=False) if name and cell}
        for name in fields.keys() & ("price", "quote") if self.separator != "," else ():
            if self.separator == ";" and re.fullmatch(r"\d{1,3}\.\d{3}", fields[name]):
                raise ValueError(f"the point in {fields[name]} may mark thousands: write prices without them")
            if re.fullmatch(r"[\d.]+,\d\d?", fields[name]):
                fields[name] = fields[name].replace(".", "").replace(",", ".")
        # An empty quote clears only where the row says nothing else.
        return {"quote": None} | fields if "quote" in self.columns and "price" not in fields else fields


_JSON = _Header("", "", [])


def _header(line: str) -> _Header | None:
    for separator in _SEPARATORS:
        columns = [_FIELDS.get(_word(cell)) for cell in _cells(line, separator)]
        if "code" in columns and ("price" in columns or "quote" in columns):
            if twice := [name for name in _WORDS if columns.count(name) > 1]:
                raise Refused(f"the header has two columns for the {twice[0]}: keep one")
            return _Header(line, separator, columns)
    return None


def _cells(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _word(text: object) -> str:
    return re.sub(r"[\s_-]", "", unicodedata.normalize("NFKC", str(text)[:40]).lower())


def _json_fields(line: str) -> dict[str, Any]:
    try:
        found = json.loads(line, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError):
        found = None
    if not isinstance(found, dict):
        raise ValueError("it is not one JSON object")
    return {
        field: value for key, value in found.items() if (field := _FIELDS.get(key) or _FIELDS.get(_word(key)))
    }


def _tick(line: int, fields: dict[str, Any]) -> Tick:
    time = None if fields.get("time") is None else str(fields["time"])
    if fields.get("date") is not None:
        time = f"{fields['date']} {time}" if time else str(fields["date"])
    if "trades" in fields or "quotes" in fields:
        trades, quotes = fields.get("trades") or {}, fields.get("quotes") or {}
        if not (isinstance(trades, dict) and isinstance(quotes, dict)):
            raise ValueError("trades and quotes are maps from code to price")
        return Tick(line, time, trades, quotes)
    if fields.get("code") is None:
        raise ValueError("it has no code")
    code, price, quote = str(fields["code"]), fields.get("price"), fields.get("quote")
    kind = _word(fields.get("kind") or "")
    if kind in _QUOTES:
        return Tick(line, time, {}, {code: price if quote is None else quote})
    if kind and kind not in _TRADES:
        raise ValueError(f"its kind is trade or quote, not {str(fields['kind'])[:40]!r}")
    if price is None and (kind or "quote" not in fields):
        raise ValueError(f"the trade of {code[:20]} has no price")
    trades = {} if price is None else {code: price}
    return Tick(line, time, trades, {code: quote} if quote is not None or not trades else {})
