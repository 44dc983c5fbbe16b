import pytest
from builders import START, TinyMarket

from kijun.domain.universes import TOPIX_FAMILY, UNIVERSES

DAY = "2024-06-04"


def in_every_universe(start=START):
    market = TinyMarket(start).issue("A", universes=UNIVERSES).issue("B", universes=UNIVERSES)
    for universe in UNIVERSES:
        market.launch(universe)
    return market


def holders(code, market, date=DAY):
    run = market.replay(date)
    return {universe for universe in UNIVERSES if code in run.members(date, universe)}


@pytest.mark.parametrize("universe", UNIVERSES)
def test_each_universe_is_an_index_of_its_members_float_values(universe):
    market = TinyMarket().issue("A", 600, ffw="0.5", universes=[universe]).issue("B", universes=[universe])
    market.issue("C", universes=set(UNIVERSES) - {universe}).launch(universe, level=None)
    level = market.closes(DAY, A=1100, C=9000).replay().level(DAY)
    assert level == ("107.50" if universe == "topix" else "1075.00")


@pytest.mark.parametrize("universe", UNIVERSES)
def test_leaving_topix_is_leaving_its_size_indices_and_any_other_is_left_alone(universe):
    market = in_every_universe().add("membership_changed", DAY, universe=universe, remove="A")
    assert set(UNIVERSES) - holders("A", market) == (set(TOPIX_FAMILY) if universe == "topix" else {universe})


def test_a_designation_removes_from_every_universe():
    assert holders("A", in_every_universe().add("delisting_designated", DAY, "A"), "2024-06-10") == set()


def test_a_market_transfer_leaves_the_segment_and_joins_none():
    market = in_every_universe().add("market_transferred", DAY, "A", market="prime", announced=START)
    assert holders("A", market) == {*TOPIX_FAMILY, "reit"}
    market = in_every_universe().issue("C", universes=["growth"], market="growth")
    assert holders("C", market.add("market_transferred", DAY, "C", market="standard")) == set()


@pytest.mark.parametrize(
    ("segment", "joins"), [("prime", ()), ("standard", ["standard"]), ("growth", ["growth"])]
)
def test_a_newcomer_inherits_a_segment_only_if_it_lists_there(segment, joins):
    date = "2025-08-04"
    market = in_every_universe("2025-08-01").add(
        "delisted", date, "A", successor="N", successor_lists_on=date
    )
    market.add("spun_off", date, "B", child="C", ratio=1, child_price=100)
    for code in "NC":
        market.add("listed", date, code, shares=100, base_price=100, market=segment)
    assert holders("N", market, date) == holders("C", market, date) == {*TOPIX_FAMILY, "reit", *joins}
