"""TOPIX Ex-Financials (guidebook of 2023). Base 1993-07-05 = 1000."""

from ..definitions import define

DEFINITIONS = {
    "topix-ex-financials": define(
        {
            "title": "TOPIX Ex-Financials",
            # II.3: TOPIX less banks, securities, insurance and other financing, each day
            "universe": "topix",
            "exclude_sectors": ["7050", "7100", "7150", "7200"],
            "exclude_holding_companies": True,
        }
    )
}
