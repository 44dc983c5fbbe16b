"""kijun run special-alert"""

from ...adapters.cli import comparisons
from ...adapters.cli.options import LOGGING, Logging
from .staging import WHATIFS, begin, closes, event, listings


def run(*, logging: Logging = LOGGING) -> None:
    """Nidec (6594) went on Special Alert on 28 October 2025 and left TOPIX on 4 November. What if it had not?

    In this made-up market it is a fifth of the index, falls from 2,000 to 1,500 yen, and then recovers.
    It must show the paths part on 4 November, four business days on. The index lets Nidec go at 1,500 and
    stays at 950.00, while the what-if holds it up to 1,800: 800 + 180 = 980.00.

    Examples:
        kijun run special-alert
    """
    with begin(run) as book:
        book.record(
            *listings("2025-10-27", {"6594": 100, "1001": 800}),
            event("index_launched", "2025-10-27", index="topix", level=1000),
            event("special_alert_designated", "2025-10-28", code="6594"),
            *closes(
                {
                    "2025-10-27": {"6594": 2000, "1001": 1000},
                    "2025-10-28": {"6594": 1800},
                    "2025-10-29": {"6594": 1600},
                    "2025-10-30": {"6594": 1550},
                    "2025-10-31": {"6594": 1500},
                    "2025-11-04": {"6594": 1800},
                    "2025-11-05": {"6594": 2000, "1001": 1010},
                }
            ),
        )
        comparisons.show(book.whatif(WHATIFS / "no-special-alert.toml", "topix"))
