"""Market segments and size classes, as JPX and J-Quants name and number them."""

import re

from ...domain.universes import SIZE_CLASSES
from .header import folded

# By J-Quants' code, then by the code of its beta service.
_BY_CODE = {
    "111": "prime",
    "112": "standard",
    "113": "growth",
    "101": "first",
    "102": "second",
    "104": "mothers",
    "105": "other",
    "106": "jasdaq-standard",
    "107": "jasdaq-growth",
    "109": "funds",
    "a": "prime",
    "b": "standard",
    "c": "growth",
    "1": "first",
    "2": "second",
    "3": "mothers",
    "5": "funds",
    "6": "jasdaq-standard",
    "7": "jasdaq-growth",
    "8": "other",
    "9": "other",
}
# The first to match a folded name wins. The segments' indices hold no foreign issues.
_BY_NAME = {
    "other": "外国|foreign|etf|promarket|出資証券|contribution",
    "reit": "reit",
    "funds": "^その他$|^others?$",
    "jasdaq-standard": "jasdaq(?:スタンダード|standard)",
    "jasdaq-growth": "jasdaq(?:グロース|growth)",
    "jasdaq": "jasdaq",
    "prime": "プライム|prime",
    "standard": "スタンダード|standard",
    "growth": "グロース|growth",
    "first": "一部|1部|first|1st",
    "second": "二部|2部|second|2nd",
    "mothers": "マザーズ|mothers",
}
_REIT_NAME = re.compile("投資法人|investmentcorp")
# Infrastructure, country and venture funds share the REITs' segment, but not their index.
_OTHER_FUND_CODE = re.compile(r"928\d|86[78]\d|872\d")
_OTHER_FUND_NAME = re.compile("インフラ|証券投資法人|(?<!industrial)(?<!industrialand)infrastructure")
_SIZE_CODES = {"1": "core30", "2": "large70", "4": "mid400", "6": "small1", "7": "small2"}


def read_segment(text: str) -> str:
    """A market, or `funds` for J-Quants' mixture of ETFs and REITs. Raises ValueError."""
    name = folded(text.removesuffix(".0"))
    found = _BY_CODE.get(name.lstrip("0")) or next(
        (market for market, pattern in _BY_NAME.items() if re.search(pattern, name)), None
    )
    if found is None:
        raise ValueError(f"{text[:40]!r} is not a market segment such as Prime, Standard, Growth or 0111")
    return found


def market_of(code: str, segment: str, name: str) -> str:
    """The market that decides which universes an issue joins. Class shares join none."""
    if segment not in ("reit", "funds"):
        return segment if len(code) <= 4 else "other"
    is_fund = segment == "reit" or _REIT_NAME.search(folded(name))
    is_other = _OTHER_FUND_CODE.fullmatch(code) or _OTHER_FUND_NAME.search(folded(name))
    return "reit" if is_fund and not is_other else "other"


def read_size_class(text: str) -> str:
    name = folded(text.removesuffix(".0")).removeprefix("topix")
    name = _SIZE_CODES.get(name, name)
    if name not in SIZE_CLASSES:
        raise ValueError(f"{text[:40]!r} is not a size class such as TOPIX Core30 or TOPIX Small 1")
    return name
