"""From one level to the next. In `two_issues` a point is worth 200 yen at the start."""

import decimal
import itertools
import os
from decimal import Decimal
from fractions import Fraction

import pytest
from builders import START, TinyMarket, day, two_issues
from selected_markets import HIGH_DIVIDEND, high_dividend_market

import kijun
from kijun.projections.levels import VARIANTS
from kijun.scenarios.market import generate

TUESDAY = "2024-06-04"


def explained(market, on=TUESDAY, index="topix", **options):
    with kijun.Book.open(":memory:") as book:
        book.record(*market.rows)
        found = book.explain(index, on, **options)
        types = {entry.position: entry.event.TYPE for entry in book.entries()}
    assert sum(part.points for part in found.parts) == found.change
    return found, lambda row: [types[position] for position in row.entries]


def near(points, fraction):
    return abs(Fraction(points) - fraction) <= Fraction(1, 10**12)


def test_points_by_issue_and_sector():
    market = TinyMarket().issue("A", sector="7050").issue("B", sector="3700").issue("C", 200, sector="7050")
    found, _ = explained(market.launch().closes(TUESDAY, A=1100, B=960, C=990))
    # 400 yen a point: +10,000, -4,000 and -2,000 yen.
    assert (found.previous_date, found.previous_level, found.level) == (day(START), 1000, 1010)
    assert [(row.code, row.points) for row in found.issues] == [("A", 25), ("C", -5), ("B", -10)]
    assert [(row.name, row.issues, row.points) for row in found.sectors] == [
        ("Banks", 2, 20),
        ("Transportation Equipment", 1, -10),
    ]
    assert not found.adjustments and not found.divisors


def test_an_offering_moves_the_divisor_and_what_is_left_is_rounding():
    market = two_issues().add("shares_changed", START, "A", cause="public_offering", change=100)
    found, types = explained(market.closes(TUESDAY, A=1100))
    # 300 yen a point, so 20,000 yen is 66.666... points, published as 66.67.
    assert dict(found.parts.rows) == {
        "prices": Decimal("66.666666666667"),
        "dividends": 0,
        "true-ups": 0,
        "rounding": Decimal("0.003333333333"),
    }
    ((when, value, amounts, _, old, new),) = found.divisors
    assert (when, value, amounts, old, new) == ("before the open", 200_000, 100_000, 20_000, 30_000)
    (offering,) = found.adjustments
    assert offering.amount == 100_000 and "public offering" in offering.cause
    assert types(offering) == ["shares_changed"]


def test_a_split_is_measured_from_its_reference_price():
    found, _ = explained(two_issues().add("split", TUESDAY, "A", old=1, new=2).closes(TUESDAY, A=550))
    best = found.issues[0]
    assert (best.index_shares, best.reference_price, best.price, best.points) == (200, 500, 550, 50)


@pytest.mark.parametrize(
    ("variant", "taken"), [("price", 0), ("total_return", 1000), ("net_total_return", Fraction("846.85"))]
)
def test_a_dividend_counts_by_variant(variant, taken):
    market = two_issues().add("dividend_estimated", START, "B", ex_date=TUESDAY, amount=10)
    found, types = explained(market.closes(TUESDAY, B=990), variant=variant)
    point, parts = (200_000 - taken) / Fraction(1000), dict(found.parts.rows)
    assert near(parts["prices"], -1000 / point) and near(parts["dividends"], taken / point)
    assert types(found.dividends[0]) == ["dividend_estimated"]
    assert [row.dividends for row in found.divisors] == [taken]


def test_a_true_up_is_credited_to_an_issue_that_has_left():
    market = two_issues().add("dividend_estimated", START, "B", ex_date=TUESDAY, amount=10)
    market.add("dividend_declared", "2024-06-10", "B", ex_date=TUESDAY, amount=14)
    market.add("delisted", "2024-06-20", "B").closes("2024-06-28", A=1000)
    found, _ = explained(market, "2024-06-28", variant="total_return")
    # 4 yen on 100 shares, out of A's 100,000, at a level of 1000 x 200 / 199.
    gone = found.issues[0]
    assert (gone.code, gone.index_shares, gone.source) == ("B", 0, None)
    assert near(gone.points, Fraction(200_000, 199) * 400 / 99_600)
    assert dict(found.parts.rows)["true-ups"] == gone.points


def test_each_price_says_where_it_came_from():
    market = two_issues().issue("C").issue("D")
    market.add("delisted", TUESDAY, "D", successor="N", successor_lists_on="2024-06-07")
    market.add("prices_recorded", TUESDAY, closes={"A": 1010, "B": 1020, "D": 1}, quotes={"B": 1030})
    found, types = explained(market)
    assert {row.code: (row.source, row.price) for row in found.issues} == {
        "A": ("close", 1010),
        "B": ("quote", 1030),
        "C": ("carried", 1000),
        "D": ("frozen", 1000),
    }
    assert types(found.issues[0]) == ["prices_recorded"]
    assert found.issues.notes == ("prices: 1 closed, 1 quoted, 1 carried, 1 frozen",)


def test_a_halted_day_carries_even_the_prices_that_were_recorded():
    found, _ = explained(two_issues().add("calendar_changed", TUESDAY, status="halted").closes(TUESDAY, A=9))
    assert found.change == 0 and {row.source for row in found.issues} == {"carried"}
    assert "halted" in found.notes[0]


def test_a_launch_has_no_previous_level():
    found, types = explained(two_issues(), START)
    assert (found.previous_level, found.level, found.change) == (None, 1000, 0)
    assert [row.weight for row in found.issues] == [Decimal("0.5")] * 2
    assert types(found.adjustments[0]) == ["index_launched"]


def test_a_weight_file_counts_only_after_the_days_points():
    market = two_issues().closes(TUESDAY, A=1100).add("weights_reported", TUESDAY, weights={"A": 1, "B": 3})
    found, types = explained(market)
    assert [(row.index_shares, row.points) for row in found.issues] == [(100, 50), (100, 0)]
    # A quarter of 210,000 yen, where it had 110,000.
    assert [(row.code, row.amount) for row in found.adjustments] == [("A", -57_500), ("B", 57_500)]
    assert found.divisors[0].when == "at the close" and types(found.adjustments[0]) == ["weights_reported"]


def test_on_a_review_day_the_entrant_moves_the_level_and_the_leaver_does_not():
    market = high_dividend_market(members=((1, 39), 51)).closes("2024-06-28", H40=1400, H51=1)
    found, _ = explained(market, "2024-06-28", HIGH_DIVIDEND)
    assert (found.change, found.issues[0].code, found.issues[0].points) == (10, "H40", 10)
    assert [(row.code, row.amount) for row in found.adjustments] == [("H40", 100_000), ("H51", -100_000)]
    assert "turnover of 2.50%" in found.notes[0]


def test_it_answers_as_known_then_whatever_the_hosts_decimal_context():
    with kijun.Book.open(":memory:") as book:
        then = book.record(*two_issues().closes(TUESDAY, A=1001).rows).position
        book.record(*TinyMarket().closes(TUESDAY, A=1200).rows, correct=True, reason="a wrong close")
        with decimal.localcontext(prec=2):
            before, after = book.explain("topix", TUESDAY, known_at=then), book.explain("topix", TUESDAY)
        assert (before.level, before.position, before.issues.position) == (Decimal("1000.50"), then, then)
        assert (after.change, after.issues[0].entries) == (100, (then + 1,))
        assert "closed on 2024-06-08" in book.explain("topix", "2024-06-08").warnings[0]
        with pytest.raises(kijun.Refused, match="before the launch"):
            book.explain("topix", "2024-05-31")


@pytest.mark.parametrize("seed", range(1, 9) if os.environ.get("KIJUN_SOAK") else [1])
def test_the_parts_add_up_on_every_day_of_a_generated_market(seed, tmp_path):
    """Rounding is the remainder, so it is held to what rounding the two levels really cost."""
    seen = set()
    with kijun.Book.open(":memory:", cache=tmp_path / "cache") as book:
        book.record(*generate(issues=60, days=30, seed=seed, start=day("2025-05-28"), reports=True))
        closes = [summary.closes for summary in book._history(None).summaries(*_span(book))]
        for number, (yesterday, today) in enumerate(itertools.pairwise(closes)):
            for turn, name in enumerate(yesterday):
                variant, old, new = (number + turn) % 3, yesterday[name], today[name]
                found = book.explain(name, new.day, variant=VARIANTS[variant])
                *parts, rounding = (Fraction(part.points) for part in found.parts)
                assert sum(parts) + rounding == new.levels[variant] - old.levels[variant] == found.change
                for table in (found.issues, found.sectors):
                    assert sum(Fraction(row.points) for row in table) == sum(parts)
                unrounded = Fraction(new.unrounded[variant]) - Fraction(old.unrounded[variant])
                assert abs(sum(parts) - unrounded) < Fraction(1, 10**9)
                seen.update(row.when for row in found.divisors)
                seen.update(row.kind for row in found.dividends if row.points)
                seen.update(["review"] * (new.turnover is not None))
    assert seen >= {"before the open", "at the close", "dividend", "review"}


def _span(book):
    levels = book.levels("topix")
    return levels[0].date, levels[-1].date
