"""Each universe as an index: its members at their float shares."""

from ..definitions import define

_TITLES = {
    "topix": "TOPIX",
    "topix-core30": "TOPIX Core30",
    "topix-100": "TOPIX 100",
    "topix-500": "TOPIX 500",
    "topix-1000": "TOPIX 1000",
    "reit": "TSE REIT Index",
    "standard": "TSE Standard Market Index",
    "growth": "TSE Growth Market Index",
}

DEFINITIONS = {
    name: define({"title": title, "universe": name, "base_value": 100 if name == "topix" else 1000})
    for name, title in _TITLES.items()
}
