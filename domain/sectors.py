"""The exchange's 33 sectors."""

import re
import unicodedata

from .errors import nearest

NO_SECTOR = "9999"

SECTORS: dict[str, tuple[str, str]] = {
    "0050": ("水産・農林業", "Fishery, Agriculture & Forestry"),
    "1050": ("鉱業", "Mining"),
    "2050": ("建設業", "Construction"),
    "3050": ("食料品", "Foods"),
    "3100": ("繊維製品", "Textiles & Apparels"),
    "3150": ("パルプ・紙", "Pulp & Paper"),
    "3200": ("化学", "Chemicals"),
    "3250": ("医薬品", "Pharmaceutical"),
    "3300": ("石油・石炭製品", "Oil & Coal Products"),
    "3350": ("ゴム製品", "Rubber Products"),
    "3400": ("ガラス・土石製品", "Glass & Ceramics Products"),
    "3450": ("鉄鋼", "Iron & Steel"),
    "3500": ("非鉄金属", "Nonferrous Metals"),
    "3550": ("金属製品", "Metal Products"),
    "3600": ("機械", "Machinery"),
    "3650": ("電気機器", "Electric Appliances"),
    "3700": ("輸送用機器", "Transportation Equipment"),
    "3750": ("精密機器", "Precision Instruments"),
    "3800": ("その他製品", "Other Products"),
    "4050": ("電気・ガス業", "Electric Power & Gas"),
    "5050": ("陸運業", "Land Transportation"),
    "5100": ("海運業", "Marine Transportation"),
    "5150": ("空運業", "Air Transportation"),
    "5200": ("倉庫・運輸関連業", "Warehousing & Harbor Transportation Services"),
    "5250": ("情報・通信業", "Information & Communication"),
    "6050": ("卸売業", "Wholesale Trade"),
    "6100": ("小売業", "Retail Trade"),
    "7050": ("銀行業", "Banks"),
    "7100": ("証券、商品先物取引業", "Securities & Commodity Futures"),
    "7150": ("保険業", "Insurance"),
    "7200": ("その他金融業", "Other Financing Business"),
    "8050": ("不動産業", "Real Estate"),
    "9050": ("サービス業", "Services"),
    NO_SECTOR: ("その他", "Other"),
}


def _folded(name: str) -> str:
    text = unicodedata.normalize("NFKC", name).lower().replace("commodities", "commodity")
    return re.sub(r"\band\b|[\W_]", "", text).removesuffix("s")


_BY_NAME = {_folded(name): code for code, names in SECTORS.items() for name in names}


def read_sector(text: str) -> str:
    """A sector's code from its code (`50`, `0050`, `50.0`) or either name. Raises ValueError."""
    number = unicodedata.normalize("NFKC", text).strip().removesuffix(".0").zfill(4)
    found = number if number in SECTORS else _BY_NAME.get(_folded(text))
    if found is None:
        names = [*SECTORS, *(name for pair in SECTORS.values() for name in pair)]
        raise ValueError(f"{text[:40]!r} is not one of the 33 sectors{nearest(text, names)}")
    return found


def sector_name(code: str | None) -> str:
    """A sector's English name."""
    return SECTORS[code][1] if code else "Unknown"
