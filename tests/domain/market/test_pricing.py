import pytest
from builders import TinyMarket, two_issues

from kijun.domain.errors import Refused


def test_a_quote_prevails_over_a_close_whichever_is_recorded_first():
    market = two_issues().add("prices_recorded", "2024-06-04", quotes={"A": 1200})
    run = market.closes("2024-06-04", A=1100, B=1100).closes("2024-06-05", B=1000).replay()
    assert (run.level("2024-06-04"), run.level("2024-06-05")) == ("1150.00", "1100.00")


def test_an_issue_without_a_price_keeps_its_last():
    assert two_issues().closes("2024-06-04", B=1100).replay().level("2024-06-04") == "1050.00"


def test_prices_of_a_code_that_is_not_listed_are_kept_for_its_listing():
    market = two_issues().closes("2024-06-04", C=500).issue("C", close=600, on="2024-06-05")
    # It enters at 500 and gains 10,000 yen on 250,000.
    assert market.replay().level("2024-06-05") == "1040.00"


def test_a_halt_keeps_the_day_and_its_previous_prices():
    run = two_issues("2020-09-30").closes("2020-10-01", A=1100).closes("2020-10-02", B=1200).replay()
    assert (run.level("2020-10-01"), run.level("2020-10-02")) == ("1000.00", "1100.00")
    assert run.warnings == ["trading was halted on 2020-10-01, so its prices are not used"]


def test_prices_on_a_closed_day_are_a_fault():
    run = two_issues().closes("2024-06-08", A=1100).replay("2024-06-11")
    assert run.faults == ["there are prices for 2024-06-08, when the exchange is closed"]


def test_closes_adjusted_for_a_split_are_put_back_as_they_traded():
    market = (
        TinyMarket().issue("A", close=None).issue("B").launch().add("split", "2024-06-05", "A", old=1, new=2)
    )
    for date, close in (("2024-06-03", 500), ("2024-06-04", 550), ("2024-06-05", 600)):
        market.add("prices_recorded", date, closes={"A": close}, adjusted_through="2024-06-05")
    run = market.replay()
    assert (run.level("2024-06-04"), run.level("2024-06-05"), run.warnings) == ("1050.00", "1100.00", [])


def warns(old, new, close):
    run = (
        two_issues().add("split", "2024-06-04", "A", old=old, new=new).closes("2024-06-04", A=close).replay()
    )
    return [f"A splits {new} for {old}, but its price does not move" in text for text in run.warnings] == [
        True
    ]


def test_a_split_that_its_price_does_not_follow_gets_a_warning():
    # Half-way from 250 to 1,000, as ratios go, is 500.
    assert (warns(1, 4, 501), warns(1, 4, 500)) == (True, False)
    assert (warns(4, 1, 1999), warns(4, 1, 2000)) == (True, False)
    assert (warns(2, 3, 1000), warns(3, 2, 1000)) == (True, True)
    assert (warns(10, 11, 1000), warns(11, 10, 1000)) == (False, False)


def shocked(**target):
    market = TinyMarket().issue("A", sector="7050").issue("B", 300, sector="3650").launch()
    run = (
        market.add("prices_shocked", "2024-06-04", factor="0.8", **target)
        .closes("2024-06-05", A=2000)
        .replay()
    )
    return run.level("2024-06-04"), run.level("2024-06-05")


def test_a_shock_scales_standing_and_later_prices():
    assert shocked(code="A") == shocked(sector="7050") == ("950.00", "1150.00")
    assert shocked() == ("800.00", "1000.00")


def test_a_sectors_shock_covers_an_issue_that_lists_later():
    market = two_issues().add("prices_shocked", "2024-06-04", factor="0.5", sector="7050")
    run = market.issue("C", close=1200, on="2024-06-05", sector="7050", base_price=1000).replay()
    # It enters at 500 and closes at 600.
    assert run.level("2024-06-05") == "1040.00"


@pytest.mark.parametrize(
    ("target", "value"), [({"sector": "7050"}, 320_000), ({"code": "A"}, 270_000), ({}, 160_000)]
)
def test_a_later_listing_is_shocked_only_by_what_covers_it(target, value):
    market = two_issues().add("prices_shocked", "2024-06-04", factor="0.5", **target)
    run = market.issue("C", close=None, on="2024-06-05", base_price=1200).replay()
    assert run.close("2024-06-05").market_value == value


def test_a_frozen_issue_ignores_a_shock():
    market = two_issues().add("delisted", "2024-06-04", "A", successor="N", successor_lists_on="2024-06-10")
    assert market.add("prices_shocked", "2024-06-05", factor="0.5").replay().level("2024-06-05") == "750.00"


def test_a_shock_that_takes_a_later_close_out_of_range_is_refused():
    market = two_issues().add("prices_shocked", "2024-06-04", factor=100).closes("2024-06-05", A=10**8)
    with pytest.raises(Refused, match="under the shock of 2024-06-04"):
        market.replay()


def test_a_split_before_the_first_price_gets_no_warning():
    market = TinyMarket().issue("A", close=None).add("split", "2024-06-04", "A", old=1, new=2)
    assert market.closes("2024-06-04", A=1000).replay().notices == []


def test_a_reference_price_may_be_under_one_yen():
    run = TinyMarket().issue("A", close=1).launch().add("split", "2024-06-04", "A", old=1, new=2).replay()
    assert run.close("2024-06-04").market_value == 100
