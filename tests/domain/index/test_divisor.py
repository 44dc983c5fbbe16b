from decimal import Decimal, localcontext

from builders import START, TinyMarket, day, two_issues

from kijun.domain.index.records import Adjustment, Paid

DAY = "2024-06-04"


def test_the_guidebooks_public_offering():
    """High Dividend 40, 2020, III.2(1): 200 billion yen of new shares on 400 trillion."""
    market = TinyMarket().issue("A", 2 * 10**11, 2000).launch(level=2000)
    run = market.add("shares_changed", START, "A", cause="public_offering", change=10**8).replay(DAY)
    assert (run.close(START).divisors[0], run.close(DAY).divisors[0]) == (20 * 10**12, 2001 * 10**10)
    assert run.level(DAY) == "2000.00"


def test_the_days_adjustments_and_dividends_move_the_divisor_once():
    market = two_issues().add("shares_changed", DAY, "A", cause="merger", change=50)
    market.add("float_changed", DAY, "B", ffw="0.8").add(
        "dividend_estimated", START, "B", ex_date=DAY, amount=100
    )
    # 200,000 + 50,000 - 20,000, less 10,000 gross or 8,468.5 net.
    assert market.replay().close(DAY).divisors == (23_000, 22_000, Decimal("22153.15"))


def test_levels_are_never_chained_from_rounded_ones():
    market = two_issues().closes(DAY, A="1000.008").add("delisted", "2024-06-05", "B")
    run = market.closes("2024-06-05", A="10000.08").replay()
    assert (run.level(DAY), run.level("2024-06-05")) == ("1000.00", "10000.04")


def test_a_level_on_a_tie_rounds_up():
    assert two_issues().closes(DAY, A="1000.05").replay().level(DAY) == "1000.03"


def test_the_hosts_decimal_context_plays_no_part():
    with localcontext(prec=2):
        run = TinyMarket().issue("A", 60, ffw="0.5").issue("B").launch().closes(DAY, A=1100).replay()
        assert run.level(DAY) == "1023.08"


def test_a_settlement_names_the_entries_and_rules_behind_it():
    market = two_issues().add("shares_changed", DAY, "A", cause="rights_offering", change=100, price=500)
    market.add("dividend_estimated", START, "B", ex_date=DAY, amount=100)
    (settlement,) = market.replay().days[DAY].settlements["topix"]
    rights = ("rights offering, on the ex-date, at the payment price", 8)
    dividend = ("dividend, as estimated or declared before the ex-date", 9)
    assert settlement.adjustments == [Adjustment("A", 100, 200, 1000, 750, 50_000, (rights,))]
    assert settlement.payments == [Paid("B", day(DAY), 100, 100, 10_000, Decimal("8468.5"), dividend)]
    assert (settlement.at_close, settlement.previous_market_value) == (False, 200_000)
    assert (settlement.old_divisors[0], settlement.new_divisors[0]) == (20_000, 25_000)


def test_a_change_that_moves_no_index_shares_settles_nothing():
    assert two_issues().add("sector_changed", DAY, "A", sector="3650").replay().days[DAY].settlements == {}


def test_index_shares_past_the_kernels_limit_are_a_fault():
    run = two_issues().add("factor_revised", DAY, "A", index="topix", factor=10**13).replay()
    assert run.faults == ["topix would hold over 340,282,366,920,938 index shares of A on 2024-06-04"]
