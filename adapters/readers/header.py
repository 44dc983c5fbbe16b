"""A table's header row, and the names that its columns go by."""

import functools
import re
import unicodedata

from attrs import field, frozen

from ...domain.errors import Problem, Refused

# Names are compared folded, and the earlier of two wins.
DATE = (
    *("date", "日付", "年月日", "取引日", "営業日", "基準日", "日時", "data"),
    *("tradedate", "tradingdate", "day", "datetime", "timestamp"),
)
CODE = (
    *("code", "コード", "銘柄コード", "証券コード", "localcode", "securitiescode", "securitycode"),
    *("stockcode", "issuecode", "sc", "ticker", "symbol"),
)
CLOSE = (
    "close",
    "終値",
    "closingprice",
    "closeprice",
    "zamkniecie",
    "株価",
    "price",
    "last",
    "終値円",
    "closejpy",
)

_LOOKS_LIKE_CODE = re.compile(r"(?:tse|tyo)?\d[0-9a-z]\d[0-9a-z]\d?(?:t|jp|jt)?(?:equity)?")


@functools.lru_cache(maxsize=1 << 16)
def folded(name: str) -> str:
    """A name without case, width, spaces or punctuation."""
    plain = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name[:200]).lower())
    # What pandas calls an index that has no name.
    return "" if re.fullmatch(r"unnamed\d+|indexlevel\d+", plain) else plain


def looks_like_code(cell: str) -> bool:
    """Stricter than `read_code`, which would take many a word for a code."""
    return bool(_LOOKS_LIKE_CODE.fullmatch(folded(cell)))


@frozen
class Header:
    """A row that may be a header, with the rows above it and the first few below."""

    cells: list[str]
    line: int
    above: list[list[str]]
    below: list[list[str]]
    file_name: str
    names: list[str] = field(init=False)

    @names.default
    def _names(self) -> list[str]:
        return [folded(cell) for cell in self.cells]

    def has(self, *names: str) -> bool:
        return any(name in self.names for name in names)

    def find(self, *names: str) -> int | None:
        """The position of the first of these names that a column has."""
        for name in names:
            if self.names.count(name) > 1:
                cell = self.cells[self.names.index(name)]
                raise Refused(Problem(f"two columns are called {cell[:40]!r}: remove one", line=self.line))
            if name in self.names:
                return self.names.index(name)
        return None
