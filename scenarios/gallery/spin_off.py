"""kijun run spin-off"""

from ...adapters.cli import comparisons, output
from ...adapters.cli.options import LOGGING, Logging
from .staging import WHATIFS, begin, closes, event, listings


def run(*, logging: Logging = LOGGING) -> None:
    """On 29 September 2025 Sony (6758) spun off Sony Financial (8729), one for one, at 150 yen a share.

    In this made-up market Sony has 100 shares, and the rest is worth 559,500 yen of 1,000,000.
    It must show the 15,000 yen that leaves Sony come back as 8729, so that the divisor stays as it is and
    the close is 426.80 + 17.38 + 559.50 = 1,003.68. Had nobody recorded the spin-off it would be 986.30.

    Examples:
        kijun run spin-off
    """
    terms = {"child": "8729", "ratio": 1, "child_price": 150, "effective": "2025-10-01"}
    with begin(run) as book:
        book.record(
            *listings("2025-09-26", {"6758": 100, "1001": 1119}),
            event("index_launched", "2025-09-26", index="topix", level=1000),
            event("spun_off", "2025-09-29", code="6758", **terms),
            event("listed", "2025-09-29", code="8729", shares=100, base_price=150),
            *closes(
                {"2025-09-26": {"6758": 4405, "1001": 500}, "2025-09-29": {"6758": 4268, "8729": "173.8"}}
            ),
        )
        output.show(book.constituents("topix", "2025-09-29"))
        output.show(book.levels("topix"))
        comparisons.show(book.whatif(WHATIFS / "no-spin-off.toml", "topix"))
