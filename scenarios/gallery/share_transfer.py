"""kijun run share-transfer"""

from ...adapters.cli import comparisons, output
from ...adapters.cli.options import LOGGING, Logging
from .staging import WHATIFS, begin, closes, event, listings


def run(*, logging: Logging = LOGGING) -> None:
    """1824, 1883 and 6281 were delisted on 29 September 2021, and listed as Infroneer (5076) on 1 October.

    In this made-up market they are worth 486,000 yen of 1,000,000, and the rest gains 1% on the 29th.
    It must show them frozen in the index until then, at 486 + 519.14 = 1,005.14, and Infroneer taking their
    place with no jump. Its first close of 976 makes 474.336 + 519.14 = 993.48. After plain delistings the
    index would have held only the rest, at 1,010.00.

    Examples:
        kijun run share-transfer
    """
    transfer = {"successor": "5076", "successor_lists_on": "2021-10-01"}
    with begin(run) as book:
        book.record(
            *listings("2021-09-28", {"1824": 200, "1883": 100, "6281": 100, "1001": 514}),
            event("index_launched", "2021-09-28", index="topix", level=1000),
            *(event("delisted", "2021-09-29", code=code, **transfer) for code in ("1824", "1883", "6281")),
            # 200 x 1 + 100 x 2.28 + 100 x 0.58 new shares
            event("listed", "2021-10-01", code="5076", shares=486, base_price=1000),
            *closes(
                {
                    "2021-09-28": {"1824": 1000, "1883": 2280, "6281": 580, "1001": 1000},
                    "2021-09-29": {"1001": 1010},
                    "2021-09-30": {"1001": 1010},
                    "2021-10-01": {"5076": 976},
                }
            ),
        )
        output.show(book.adjustments("topix"))
        comparisons.show(book.whatif(WHATIFS / "plain-delistings.toml", "topix"))
