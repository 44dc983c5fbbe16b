import pytest
from builders import START, TinyMarket

DAY = "2024-06-04"


def market_with(**listing):
    return TinyMarket().issue("A", **listing).issue("B", sector="3650").launch("topix-ex-financials")


def days_with_a(market):
    run = market.replay("2024-08-30")
    days = [date for date, day in run.days.items() if day.closes and "A" in run.members(date)]
    return (days[0], days[-1]) if days else None


@pytest.mark.parametrize(
    ("listing", "members"),
    [
        *(({"sector": sector}, {"B"}) for sector in ("7050", "7100", "7150", "7200")),
        ({"sector": "9050", "holding_company": True}, {"B"}),
        ({"sector": "8050", "universes": ()}, {"B"}),
        ({"sector": "8050"}, {"A", "B"}),
    ],
)
def test_it_is_topix_less_four_sectors_and_financial_holding_companies(listing, members):
    assert market_with(**listing).replay().members(START) == members


def test_it_uses_all_four_float_factors():
    market = market_with(sector="3650", ffw="0.5")
    market.add("float_changed", DAY, "A", liquidity="0.75", cap="0.8", transition="0.1")
    assert market.replay().shares(DAY)["A"] == 3


def test_a_sector_change_counts_on_its_date():
    market = market_with(sector="7200").add("sector_changed", DAY, "A", sector="9050")
    assert days_with_a(market.add("sector_changed", "2024-06-15", "A", sector="7050")) == (DAY, "2024-06-14")


def test_it_follows_topix_on_the_day():
    market = market_with(sector="3650", universes=()).add(
        "membership_changed", DAY, universe="topix", add="A"
    )
    market.add("membership_changed", "2024-06-12", universe="topix", remove="A")
    assert days_with_a(market) == (DAY, "2024-06-11")


@pytest.mark.parametrize(
    ("was", "adjust_on", "days"),
    [
        (False, None, (START, "2024-07-30")),
        (True, None, ("2024-07-31", "2024-08-30")),
        (False, "2024-06-15", (START, "2024-06-14")),
    ],
)
def test_a_change_of_holding_status_counts_at_the_next_months_end(was, adjust_on, days):
    market = market_with(sector="9050", holding_company=was)
    market.add("holding_status_changed", DAY, "A", holding_company=not was, adjust_on=adjust_on)
    assert days_with_a(market) == days


@pytest.mark.parametrize(("holding_company", "members"), [(False, {"B", "N"}), (True, {"B"})])
def test_a_new_company_enters_unless_it_lists_as_a_holding_company(holding_company, members):
    market = market_with(sector="9050").add(
        "delisted", DAY, "A", successor="N", successor_lists_on="2024-06-06"
    )
    market.add(
        "listed", "2024-06-06", "N", shares=9, base_price=9, sector="9050", holding_company=holding_company
    )
    run = market.replay()
    assert (run.members("2024-06-05"), run.members("2024-06-06")) == ({"A", "B"}, members)


def test_an_issue_without_a_sector_stays_in_with_a_warning():
    run = market_with().replay()
    assert run.members(START) == {"A", "B"}
    assert run.warnings == ["topix-ex-financials is filtered by sector, and the book has none for A"]
