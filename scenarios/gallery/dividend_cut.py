"""kijun run dividend-cut"""

import datetime as dt

from ...adapters.cli import comparisons
from ...adapters.cli.options import LOGGING, Logging
from .staging import WHATIFS, begin, closes, event, listings

# Each year's ex-date, and the day on which its amount is declared.
_DIVIDENDS = (("2025-03-28", "2025-05-12"), ("2026-03-30", "2026-05-12"))


def run(*, logging: Logging = LOGGING) -> None:
    """What if the highest yielder in High Dividend Yield 40 had cut its March 2026 dividend from 60 yen to 5?

    Sixty made-up issues are all worth the same, and pay 60 yen (1001) down to 1 yen (1060).
    It must show the published review of 30 June worked out again: 1001 falls out of the top 50, and 1041
    takes its place. The next day 1001 loses 20% and 1041 gains 10%. Each weighs 2.5%, so the index closes
    at 995.00 and the what-if at 1,002.50.

    Examples:
        kijun run dividend-cut
    """
    from ...domain.calendar import Calendar  # slow to load

    paid = {str(1001 + rank): 60 - rank for rank in range(60)}
    days = Calendar({}, {}).days(dt.date(2026, 3, 2), dt.date(2026, 6, 30))
    with begin(run) as book:
        book.record(
            *listings("2025-03-03", dict.fromkeys(paid, 100), "topix-100"),
            *(
                event("dividend_declared", declared, code=code, ex_date=ex_date, amount=amount)
                for ex_date, declared in _DIVIDENDS
                for code, amount in paid.items()
            ),
            *closes({str(day): dict.fromkeys(paid, 1000) for day in days}),
            *closes({"2026-07-01": {"1001": 800, "1041": 1100}}),
            event("index_launched", "2026-03-02", index="high-dividend-40"),
        )
        book.publish("2026-07-01")
        comparisons.show(book.whatif(WHATIFS / "dividend-cut.toml", "high-dividend-40", start="2026-06-26"))
