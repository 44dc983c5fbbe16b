"""kijun run wrong-close"""

from ...adapters.cli import output, receipts, terminal
from ...adapters.cli.options import LOGGING, Logging
from .staging import begin, closes, event, listings


def run(*, logging: Logging = LOGGING) -> None:
    """NTT (9432) split 25 for 1 on 29 June 2023 and closed at 171.2. Suppose it was keyed in as 172.1.

    In this made-up market NTT has 100 shares before the split, and the rest is 559,500 yen of 1,000,000.
    It must show 430.25 + 559.50 = 989.75 published, then corrected to 428.00 + 559.50 = 987.50 and restated.
    The book still tells what it knew before, and its audit passes.

    Examples:
        kijun run wrong-close
    """
    with begin(run) as book:
        book.record(
            *listings("2023-06-28", {"9432": 100, "1001": 1119}),
            event("index_launched", "2023-06-28", index="topix", level=1000),
            event("split", "2023-06-29", code="9432", old=1, new=25),
            *closes({"2023-06-28": {"9432": 4405, "1001": 500}, "2023-06-29": {"9432": "172.1"}}),
        )
        published = book.publish("2023-06-29")
        right = closes({"2023-06-29": {"9432": "171.2"}})
        receipts.report(book, book.record(*right, correct=True, reason="two digits were swapped"))
        receipts.report(book, book.publish("2023-06-29"))

        terminal.note(f"as the book stood at position {published.position}, and as it stands now")
        output.show(book.levels("topix", as_published=True, known_at=published.position))
        output.show(book.levels("topix", as_published=True))
        terminal.note("the audit passed" if book.audit().ok else "the audit failed")
