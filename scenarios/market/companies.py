"""Made-up companies: their codes, names and traits."""

import itertools
from collections.abc import Iterator

from attrs import define

from ...domain.sectors import NO_SECTOR
from .chance import Chance

# A sector's share of listings in percent, and the words that its companies' names end in.
_TRADES: dict[str, tuple[int, str]] = {
    "0050": (1, "水産 農園"),
    "1050": (1, "鉱業 資源開発"),
    "2050": (4, "建設 組 工務店"),
    "3050": (3, "食品 製菓 酒造"),
    "3100": (1, "紡績 繊維"),
    "3150": (1, "製紙 パルプ"),
    "3200": (5, "化学 化成 塗料"),
    "3250": (2, "製薬 薬品"),
    "3300": (1, "石油 燃料"),
    "3350": (1, "ゴム タイヤ"),
    "3400": (1, "硝子 セメント"),
    "3450": (1, "製鋼 特殊鋼"),
    "3500": (1, "金属 電線"),
    "3550": (2, "製作所 発條"),
    "3600": (6, "機械 重工 工機"),
    "3650": (6, "電機 電子 半導体"),
    "3700": (2, "自動車 車体 造船"),
    "3750": (1, "精機 光学"),
    "3800": (3, "印刷 楽器 玩具"),
    "4050": (1, "電力 瓦斯"),
    "5050": (2, "鉄道 運輸"),
    "5100": (1, "汽船 海運"),
    "5150": (1, "航空 空輸"),
    "5200": (1, "倉庫 埠頭"),
    "5250": (13, "システム 通信 ソフト データ"),
    "6050": (7, "商事 物産 通商"),
    "6100": (8, "百貨店 ストア 薬局"),
    "7050": (3, "銀行 信託銀行"),
    "7100": (1, "証券"),
    "7150": (1, "生命 海上火災"),
    "7200": (1, "リース 信販"),
    "8050": (4, "不動産 地所"),
    "9050": (12, "サービス 警備 観光 学院"),
    NO_SECTOR: (0, "リート投資法人 レジデンス投資法人 物流投資法人"),
}
SECTOR_CODES = tuple(_TRADES)
SECTOR_DRAW = tuple(sector for sector, (percent, _) in _TRADES.items() for _ in range(percent))
_HEADS = "霞朧茜碧楓椿柊葵凪汐暁宵澪雫梢苑蛍鶴雁鷺琥瑠璃燕榛樫楠槙蓮菫萩葛雛銀翠蒼"
_TAILS = "峰浦沢嶺洲岬渓原森泉瀬湊丘野崎江里路橋坂庭波雲星"
_REGIONS = ("", "東", "西", "南", "北", "新", "中央", "第一", "大")
_CODE_LETTERS = "ACDFGHJKLMNPRSTUWXY"

# Dealt in turn, so that even a small market has every portfolio of Dividend Focus 100.
STOCK_FISCAL_MONTHS = (3, 12, 3, 3, 12, 9, 6, 3, 2, 3, 12, 3, 3, 12, 3, 8, 3, 6, 3, 11)
REIT_FISCAL_MONTHS = (3, 6, 9, 12, 2, 5, 8, 11, 1, 4)


@define(eq=False)
class Company:
    """What the simulation knows of an issue. `shares` runs ahead of the index's count."""

    code: str
    name: str
    market: str
    sector: str
    fiscal_month: int
    shares: int
    ffw_percent: int
    payout: float
    """The dividend yield that it aims at; 0 for a company that pays none."""
    dividend: float
    """Yen a share a year."""
    row: int = -1
    listed_on: int = 0
    engaged: bool = False
    """In the midst of a story, so that no second one picks it."""
    cum_dividend: bool = False
    delisted: bool = False
    holding_company: bool = False


class Registrar:
    """Hands out codes and names, none of them twice."""

    def __init__(self, chance: Chance) -> None:
        self._chance = chance
        self._codes = self._all_codes()
        self._names: set[str] = set()

    def _all_codes(self) -> Iterator[str]:
        numeric = [str(number) for number in range(1301, 10_000)]
        lettered = [f"{number}A" for number in range(130, 1000)]
        yield from self._chance.shuffled(numeric + lettered)
        digits = "0123456789"
        for letter in _CODE_LETTERS[1:]:
            yield from (f"{number}{letter}" for number in range(130, 1000))
        yield from map("".join, itertools.product(digits[1:], _CODE_LETTERS, digits, digits + _CODE_LETTERS))
        yield from map("".join, itertools.product(digits[1:], *[_CODE_LETTERS] * 4))

    def code(self) -> str:
        return next(self._codes)

    def name(self, sector: str) -> str:
        pick = self._chance.pick
        stem, trade = pick(_HEADS) + pick(_TAILS), pick(_TRADES[sector][1].split())
        while stem + trade in self._names:
            stem = pick(_REGIONS) + stem
        self._names.add(stem + trade)
        return stem + trade
