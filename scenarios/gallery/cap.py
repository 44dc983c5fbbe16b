"""kijun run cap"""

from ...adapters.cli import comparisons, output
from ...adapters.cli.options import LOGGING, Logging
from .staging import WHATIFS, begin, closes, event, listings


def run(*, logging: Logging = LOGGING) -> None:
    """High Dividend Yield 40 caps an issue at 5%. What if the cap were 10%?

    Of forty made-up issues, 1001 is a fifth of their value, and gains 20% the day after June 2025's review.
    It must show 1,010.00 against 1,020.00: each 5% of weight brings 1%. In the sweep a cap of 15% gives
    1,030.00, and caps of 20% and 25% both give 1,040.00, since they do not bind.

    Examples:
        kijun run cap
    """
    shares = {"1001": 975} | {str(code): 100 for code in range(1002, 1041)}
    with begin(run) as book:
        book.record(
            *listings("2025-03-03", shares, "topix-100"),
            *(
                event("dividend_declared", "2025-05-12", code=code, ex_date="2025-03-28", amount=30)
                for code in shares
            ),
            *closes({"2025-06-30": dict.fromkeys(shares, 1000), "2025-07-01": {"1001": 1200}}),
            event("index_launched", "2025-06-30", index="high-dividend-40"),
        )
        comparisons.show(book.whatif(WHATIFS / "cap-10.toml", "high-dividend-40"))
        output.show(book.sweep(WHATIFS / "caps.toml", "high-dividend-40"))
