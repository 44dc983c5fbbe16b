from decimal import Decimal
from importlib.resources import files

import pytest
from builders import START, TinyMarket, day, rounded, two_issues
from selected_markets import HIGH_DIVIDEND, codes, high_dividend_market, standard_market

from kijun.adapters.readers.toml_files import read_toml
from kijun.domain.errors import Refused
from kijun.domain.guidebooks import BUILT_IN, definition_for, definition_of
from kijun.domain.rules import Rules

DAY, EFFECTIVE = "2024-06-04", "2024-06-28"


def example(name):
    return read_toml(str(files("kijun.scenarios") / "definitions" / f"{name}.toml"))


def caps(definition, *dates, amendments=()):
    return [str(definition.on(day(date), amendments).cap) for date in dates]


def test_a_change_holds_from_its_day():
    changes = {"2026-01-01": {"cap": "0.2"}, "2025-01-01": {"cap": "0.1"}}
    mine = definition_for("mine", {"extends": HIGH_DIVIDEND, "changes": changes})
    assert caps(mine, "2024-12-31", "2025-01-01", "2025-12-31", "2026-01-01") == ["0.05", "0.1", "0.1", "0.2"]
    assert (mine.rules.title, mine.next_change(day("2025-01-01"))) == ("mine", day("2025-07-31"))
    assert caps(mine, "2026-01-01", amendments=[{"cap": "0.3"}, {"cap": "0.4"}]) == ["0.4"]


def test_a_parameter_of_ones_own_replaces_the_built_ins_history_of_it():
    rules = definition_for(HIGH_DIVIDEND, {"spin_offs": False}).on(day("2026-10-01"))
    assert (rules.spin_offs, rules.follows, rules.title) == (
        False,
        ("topix",),
        "TOPIX High Dividend Yield 40",
    )


@pytest.mark.parametrize(
    ("index", "eve", "date", "parameter"),
    [
        (HIGH_DIVIDEND, "2023-02-12", "2023-02-13", "exclude_until_announcement"),
        (HIGH_DIVIDEND, "2025-07-30", "2025-07-31", "spin_offs"),
        (HIGH_DIVIDEND, "2026-09-30", "2026-10-01", "follows"),
        ("dividend-focus-100", "2023-10-26", "2023-10-27", "reit_fallback"),
    ],
)
def test_each_guidebooks_record_of_changes_is_in_its_definition(index, eve, date, parameter):
    assert [bool(getattr(BUILT_IN[index].on(day(on)), parameter)) for on in (eve, date)] == [False, True]


@pytest.mark.parametrize("index", BUILT_IN)
def test_a_launch_replays_by_the_definition_that_it_recorded(index):
    (launch,) = TinyMarket().launch("topix", rules=BUILT_IN[index].written()).events()
    for date in map(day, ("2017-01-01", "2023-02-13", "2025-07-31", "2027-01-01")):
        assert definition_of(launch).on(date) == BUILT_IN[index].on(date)


@pytest.mark.parametrize(
    ("index", "table", "cause"),
    [
        ("topics", None, r"unknown index 'topics' \(did you mean topix\?\): a new one needs a definition"),
        ("mine", {"extends": "growth-cor"}, r"no built-in index 'growth-cor' \(did you mean growth-core\?\)"),
        ("mine", {"extends": ["topix"]}, "extends: "),
        ("mine", {"changes": {"cap": "0.1"}}, "changes must be tables of parameters by date"),
        ("mine", {"changes": {"soon": {}}}, "changes: "),
        (
            "mine",
            {"changes": {"2030-01-01": {"cuont": 5}}},
            r"unknown parameter 'cuont' \(did you mean count",
        ),
        (HIGH_DIVIDEND, {"changes": {"2030-01-01": {"count": 19}}}, "a cap of 0.05 cannot be met by 19"),
    ],
)
def test_a_definition_that_cannot_hold_is_refused(index, table, cause):
    with pytest.raises(Refused, match=cause):
        definition_for(index, table)


def amend(market, date, index, **parameters):
    return market.add("rules_changed", date, index=index, parameters=parameters)


@pytest.mark.parametrize(("date", "count"), [("2024-05-01", 45), ("2024-05-31", 45), ("2024-06-01", 40)])
def test_a_review_goes_by_the_rules_of_its_base_date(date, count):
    run = amend(high_dividend_market(), date, HIGH_DIVIDEND, count=45).replay(EFFECTIVE)
    assert (len(run.members("2024-06-27")), len(run.members(EFFECTIVE))) == (40, count)


def test_a_rule_between_reviews_holds_on_the_morning_of_its_change():
    market = amend(high_dividend_market(), DAY, HIGH_DIVIDEND, survivors=False)
    assert market.add("delisted", DAY, "H01", successor="H60").replay().members(DAY) == codes("H", (2, 40))


def test_a_tracking_index_follows_a_change_of_its_rules_that_morning():
    market = TinyMarket().issue("A", sector="7050", ffw="0.5").issue("B", sector="3650", ffw="0.5").launch()
    amend(amend(market, DAY, "topix", exclude_sectors="7050"), "2024-06-05", "topix", float_factors=[])
    run = market.replay()
    assert [run.shares(date) for date in (DAY, "2024-06-05")] == [{"B": 50}, {"B": 100}]
    assert run.days[DAY].settlements["topix"][0].adjustments[0].causes == (("change of rules", None),)


def test_a_change_of_rules_that_cannot_hold_stops_the_index():
    run = amend(two_issues(), DAY, "topix", count=1).replay()
    assert run.faults == [run.stop().text]
    assert run.stop().text.startswith("the rules of topix on 2024-06-04 do not hold: an index that selects")


def test_a_cap_that_the_market_cannot_meet_stops_the_index_before_its_review():
    market = TinyMarket("2024-05-01").issue("A").issue("B").add("delisted", "2024-05-10", "B")
    stop = market.launch("mine", definition={"cap": "0.5", "review_months": [6]}).replay(EFFECTIVE).stop()
    assert stop.day == day(EFFECTIVE)
    assert "a cap of 50% cannot be met: 1 issues must make up 100%. Raise cap, or select more" in stop.text


@pytest.mark.parametrize(
    ("rank_by", "first"),
    [
        ("float_value", "A"),
        ("listed_value", "B"),
        ("dividend_yield", "C"),
        ("forecast_yield", "D"),
        ("traded_value", "E"),
    ],
)
def test_an_index_may_rank_by_any_figure(rank_by, first):
    market = TinyMarket().issue("A", 200).issue("B", 300, ffw="0.5").issue("C").issue("D").issue("E")
    market.add("dividend_declared", "2024-03-01", "C", ex_date="2024-03-28", amount=1)
    market.add("dividend_forecast", START, "D", annual=1).add("prices_recorded", START, traded_value={"E": 1})
    market.launch("mine", definition={"rank_by": rank_by, "count": 1, "review_months": []})
    assert market.replay().members(START) == {first}


def test_a_price_average_without_an_entry_weight_sums_plain_prices():
    market = TinyMarket().issue("A", close=3000).issue("B", 900).closes(DAY, B=1400)
    run = market.launch("mine", definition={"weighting": "price_average", "review_months": []}).replay()
    assert (run.shares(START), run.level(DAY)) == ({"A": 1, "B": 1}, "1100.00")


def test_the_example_sector_index_holds_the_banks_each_day():
    market = TinyMarket().issue("A", sector="7050").issue("B", 300, sector="7150").issue("C")
    market.launch("banks", definition=example("banks")).closes(DAY, A=1100, B=500)
    run = market.add("sector_changed", "2024-06-05", "B", sector="7050").replay()
    assert (run.members(DAY), run.level(DAY), run.members("2024-06-05")) == ({"A"}, "1100.00", {"A", "B"})


def test_the_example_equal_weighted_index_is_reset_each_quarter():
    market = TinyMarket("2024-05-01").launch("equal-30", definition=example("equal-30"))
    for rank, code in enumerate(sorted(codes("E", (1, 40))), 1):
        market.issue(code, 1000 - rank, universes=("topix", "topix-100"))
    run = market.closes("2024-05-31", E01=4000).closes("2024-07-01", E01=16_000).replay()
    assert run.members(EFFECTIVE) == codes("E", (1, 30))
    # A thirtieth of the index gains 300%, each time.
    assert (run.level("2024-05-31"), run.level("2024-07-01")) == ("1100.00", "1210.00")
    assert set(rounded(run.review(EFFECTIVE).targets, 4).values()) == {"0.0333"}


def test_the_example_of_the_funds_reading_is_the_built_in_one():
    assert definition_for("mine", example("growth-core-as-funds")) == BUILT_IN["growth-core-fund"]


def test_so_many_new_issues_that_they_leave_the_others_nothing_is_an_error():
    market = standard_market(members=[(5, 20), (27, 30)], definition={"entry_weight": "0.2", "buffer": 1})
    stop = (
        market.add("membership_changed", "2024-09-02", universe="standard", remove="S05")
        .replay("2024-10-31")
        .stop()
    )
    assert "5 new issues at 0.2 each leave the others nothing: lower entry_weight" in stop.text


def test_the_defaults_are_a_universe_as_an_index():
    assert (Rules().tracks, Rules().universe, Rules().base_value) == (True, ("topix",), Decimal(1000))


def test_rules_that_select_nothing_are_an_error():
    market = (
        TinyMarket().issue("A", ffw="0.1").launch("mine", definition={"min_ffw": "0.2", "review_months": []})
    )
    assert "the rules select no issue: loosen them" in market.replay().faults[0]


def test_a_definitions_own_change_applies_on_its_very_day():
    market = (
        TinyMarket()
        .issue("A", ffw="0.5")
        .launch("mine", definition={"changes": {DAY: {"float_factors": []}}})
    )
    run = market.replay(DAY)
    assert (run.shares(START), run.shares(DAY)) == ({"A": 50}, {"A": 100})
