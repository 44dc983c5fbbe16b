"""The one place that decodes text. Whatever it was saved in, it leaves as UTF-8 with LF line ends."""

import codecs
import itertools
import re
from collections.abc import Callable, Iterator

import numpy as np

from ...domain.errors import Problem, Refused
from . import limits

_WIDE = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# EUC-JP often passes for cp932, so it is told by the words that a Japanese header has.
_EUC_WORDS = [word.encode("euc_jp") for word in ("コード", "日付", "終値")]
_NAMES = {"utf-8": "UTF-8", "cp932": "Shift_JIS (cp932)", "euc_jp": "EUC-JP"}
_LINE_END = re.compile(rb"\r\r?\n|\r")


class _Undecodable(Exception):
    def __init__(self, cause: str, lines_before: int) -> None:
        self.cause = cause
        self.lines_before = lines_before


def glimpse(head: bytes) -> bytes:
    """A file's first bytes, well enough decoded to tell JSON from a table."""
    wide = _wide_encoding(head)
    return head.decode(wide, "ignore").encode() if wide else head.removeprefix(codecs.BOM_UTF8)


def whole_lines(blocks: Iterator[bytes], note: Callable[[str], None]) -> Iterator[bytes]:
    """Decoded pieces, each of whole lines that end in LF."""
    first = next(blocks, b"")
    blocks = itertools.chain([first], blocks)
    encoding = None
    if wide := _wide_encoding(first):
        blocks, encoding = _narrowed(blocks, wide), "utf-8"
    line = 1
    try:
        for piece in _at_line_ends(blocks):
            if b"\0" in piece:
                raise _Undecodable("it is not text: it has a NUL byte", piece.count(b"\n", 0, piece.index(0)))
            if not piece.isascii():
                encoding = encoding or _encoding(piece)
                piece = _as_utf8(piece, encoding)
                if encoding != "utf-8":
                    note(f"read as {_NAMES[encoding]}")
            yield piece
            line += count(piece, b"\n")
    except _Undecodable as error:
        raise Refused(Problem(error.cause, line=line + error.lines_before)) from None


def count(piece: bytes, byte: bytes) -> int:
    """`piece.count(byte)`, several times faster."""
    return int(np.count_nonzero(np.frombuffer(piece, np.uint8) == ord(byte)))


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _WIDE.items():
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of every ASCII character.
    even, odd = head[:400:2].count(0), head[1:400:2].count(0)
    if max(even, odd) > 4 * min(even, odd) and max(even, odd) * 8 > len(head[:400]):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _narrowed(blocks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    try:
        yield from (piece.encode() for piece in codecs.iterdecode(blocks, encoding))
    except UnicodeError:
        raise Refused(f"it begins as {encoding.upper()} text, but is damaged or cut short") from None


def _at_line_ends(blocks: Iterator[bytes]) -> Iterator[bytes]:
    rest = b""
    for block in blocks:
        # A CR at the very end may be the first half of a CRLF.
        end = block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, -2) + 1
        if len(rest) + (block.find(b"\n") if end else len(block)) > limits.LINE_BYTES:
            raise _Undecodable(f"the line is longer than the limit of {limits.size(limits.LINE_BYTES)}", 0)
        if end:
            yield _with_lf(b"".join((rest, memoryview(block)[:end])))
            rest = b""
        rest += block[end:]
    if rest := rest.rstrip(b"\x1a\r"):
        yield _with_lf(rest + b"\n")


def _with_lf(piece: bytes) -> bytes:
    if b"\r" not in piece:
        return piece
    returns = count(piece, b"\r")
    return piece.translate(None, b"\r") if returns == piece.count(b"\r\n") else _LINE_END.sub(b"\n", piece)


def _encoding(piece: bytes) -> str:
    """The encoding that reads furthest into the file's first piece that is not ASCII."""
    if piece.startswith(codecs.BOM_UTF8):
        return "utf-8"
    reach = {}
    for encoding in ("utf-8", "euc_jp" if any(word in piece for word in _EUC_WORDS) else "cp932"):
        try:
            piece.decode(encoding)
        except UnicodeDecodeError as error:
            reach[encoding] = error.start
        else:
            return encoding
    return max(reach, key=reach.__getitem__)


def _as_utf8(piece: bytes, encoding: str) -> bytes:
    try:
        decoded = piece.decode(encoding)
    except UnicodeDecodeError as error:
        cause = f"its encoding is mixed or unknown (this line is not {_NAMES[encoding]}): save it as UTF-8"
        raise _Undecodable(cause, piece.count(b"\n", 0, error.start)) from None
    # Files joined end to end have byte-order marks in the middle too.
    return decoded.replace("\ufeff", "").encode()
