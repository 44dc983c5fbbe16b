"""Issue codes: their spellings, and the integer keys that daily vectors sort by."""

import functools
import re
import sys
import unicodedata

_DIGITS = " 0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_WIDTH = 6
_PAIRS = [first + second for first in _DIGITS for second in _DIGITS]
_SPELLING = re.compile(r"(?:TSE:|TYO:)?([0-9A-Z]{1,6})(?:\.0+|\.T|\.JP| J[PT](?: EQUITY)?)?")
_PADDED = re.compile(r"[0-9][0-9A-Z]{3}0")


@functools.lru_cache(maxsize=1 << 16)
def read_code(text: str) -> str:
    """The code in `7203`, `72030`, `7203.T`, `7203.0`, full-width or lower case. Raises ValueError."""
    spelt = unicodedata.normalize("NFKC", text).strip().upper()
    # Spreadsheets keep a code as text with '7203 or ="7203".
    match = _SPELLING.fullmatch(spelt[2:-1] if spelt[:2] + spelt[-1:] == '=""' else spelt.removeprefix("'"))
    if not match:
        raise ValueError(f"{text[:40]!r} is not an issue code such as 7203 or 130A")
    code = match[1]
    # A fifth character other than 0 marks class shares, which are an issue of their own.
    return code[:4] if _PADDED.fullmatch(code) else code


@functools.lru_cache(maxsize=1 << 16)
def key_of(code: str) -> int:
    """A code as a 32-bit number that sorts as the text does. Part of the stored format."""
    key = 0
    for character in code.ljust(_WIDTH):
        key = key * len(_DIGITS) + _DIGITS.index(character)
    return key


@functools.lru_cache(maxsize=1 << 16)
def code_of(key: int) -> str:
    """The inverse of `key_of`."""
    base = len(_PAIRS)
    spelt = _PAIRS[key // base // base % base] + _PAIRS[key // base % base] + _PAIRS[key % base]
    return sys.intern(spelt.rstrip())
