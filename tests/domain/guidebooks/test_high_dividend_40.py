from decimal import Decimal

import pytest
from builders import TinyMarket, rounded
from selected_markets import HIGH_DIVIDEND, codes, high_dividend_market

BASE, ANNOUNCED, EFFECTIVE = "2024-05-31", "2024-06-21", "2024-06-28"
TOP_40 = codes("H", (1, 40))


def selected(market, effective=EFFECTIVE):
    return market.replay(effective).members(effective)


def dividend_of(code, market, effective=EFFECTIVE):
    return market.replay(effective).review(effective).candidates[code].dividend


def test_the_first_review_of_2017_takes_the_forty_highest_yields():
    run = high_dividend_market(2017, members=None, start="08-25", level=None).replay()
    assert (run.members("2017-08-25"), run.level("2017-08-25")) == (TOP_40, "1000.00")


def test_a_constituent_ranked_50_stays_and_one_ranked_51_goes():
    run = high_dividend_market(members=[(1, 37), (50, 52)]).replay(EFFECTIVE)
    assert (run.members("2024-06-27"), run.members(EFFECTIVE)) == (
        codes("H", (1, 37), (50, 52)),
        codes("H", (1, 39), 50),
    )
    verdicts = run.review(EFFECTIVE).verdicts
    assert [(verdicts[code].rank, verdicts[code].rule) for code in ("H39", "H40", "H50", "H51")] == [
        (39, "fills the 40 by dividend yield"),
        (40, "the 40 were filled by issues ranked higher or kept"),
        (50, "a constituent within the top 50"),
        (51, "a constituent outside the top 50"),
    ]


def test_more_than_forty_stay_if_all_are_within_the_top_50():
    assert selected(high_dividend_market(members=[(5, 45)])) == codes("H", (5, 45))


def test_ranks_count_eligible_issues_only():
    market = high_dividend_market(members=[(2, 40), 51])
    market.add("membership_changed", BASE, universe="topix-100", remove="H01")
    assert selected(market) == codes("H", (2, 40), 51)


@pytest.mark.parametrize(("change", "fortieth"), [(1, "H41"), (0, "H40")])
def test_equal_yields_go_to_the_larger_issue_then_the_lower_code(change, fortieth):
    market = high_dividend_market(members=[(1, 39)]).add("dividend_overridden", BASE, "H41", annual=60)
    # A third of the dividend on a third of the price is the same yield.
    market.add("split", BASE, "H40", old=1, new=3).closes("2024-05-30", H40=3000, H41=3000)
    market.add("shares_changed", BASE, "H41", cause="merger", change=change)
    market.closes("2024-05-30", dict.fromkeys(codes("H", (42, 60)), 3000))
    assert selected(market) == codes("H", (1, 39)) | {fortieth}


@pytest.mark.parametrize(("date", "fortieth"), [(BASE, "H60"), ("2024-06-03", "H40")])
def test_yields_use_the_base_dates_price(date, fortieth):
    assert selected(high_dividend_market(members=[(1, 39)]).closes(date, H60=500)) - codes("H", (1, 39)) == {
        fortieth
    }


@pytest.mark.parametrize(
    ("kind", "date", "ex_date", "total"),
    [
        ("dividend_declared", "2023-05-01", "2023-03-31", 99),
        ("dividend_declared", "2023-05-01", "2023-04-01", 106),
        ("dividend_declared", BASE, "2024-03-31", 106),
        ("dividend_declared", BASE, "2024-04-01", 99),
        ("dividend_declared", "2024-06-01", "2024-03-28", 99),
        ("dividend_estimated", "2024-03-01", "2024-03-28", 99),
        ("dividend_declared", BASE, "2024-03-15", 7),
    ],
)
def test_dividends_are_those_of_april_to_march_as_declared_by_the_base_date(kind, date, ex_date, total):
    assert (
        dividend_of("H01", high_dividend_market().add(kind, date, "H01", ex_date=ex_date, amount=7)) == total
    )


def test_a_review_in_march_looks_back_two_years():
    market = TinyMarket("2025-03-31").issue("A", universes=["topix-100"])
    for ex_date, amount in (("2023-04-03", 1), ("2024-03-28", 2), ("2025-03-31", 4)):
        market.add("dividend_declared", ex_date, "A", ex_date=ex_date, amount=amount)
    assert dividend_of("A", market.launch(HIGH_DIVIDEND, definition={"cap": "none"}), "2025-03-31") == 3


@pytest.mark.parametrize(
    ("date", "dividend"), [("2024-03-14", 99), ("2024-03-15", 33), (BASE, 33), ("2024-06-03", 99)]
)
def test_dividends_are_restated_for_splits_from_their_ex_date_through_the_base_date(date, dividend):
    assert dividend_of("H01", high_dividend_market().add("split", date, "H01", old=1, new=3)) == dividend


@pytest.mark.parametrize(
    ("date", "dividends"), [("2024-05-01", [70, 30]), (BASE, [70, 30]), ("2024-06-03", [33, 70])]
)
def test_overridden_dividends_count_at_one_review(date, dividends):
    market = high_dividend_market().add("dividend_overridden", date, "H01", annual=70)
    market.add("split", BASE, "H01", old=1, new=3)
    run = market.add("dividend_declared", "2025-03-03", "H01", ex_date="2025-03-14", amount=30).replay(
        "2025-06-30"
    )
    assert [run.review(on).candidates["H01"].dividend for on in (EFFECTIVE, "2025-06-30")] == dividends


@pytest.mark.parametrize("kind", ["special_alert_designated", "delisting_designated"])
@pytest.mark.parametrize(
    ("effective", "date", "replaced"),
    [
        (EFFECTIVE, BASE, True),
        (EFFECTIVE, ANNOUNCED, True),
        (EFFECTIVE, "2024-06-24", False),
        ("2022-06-30", "2022-05-31", True),
        ("2022-06-30", "2022-06-01", False),
    ],
)
def test_a_designation_excludes_until_the_announcement_and_later_leaves_a_vacancy(
    kind, effective, date, replaced
):
    market = high_dividend_market(int(date[:4])).add(kind, date, "H01")
    assert selected(market, effective) == codes("H", (2, 41 if replaced else 40))


def test_an_issue_designated_too_late_to_be_removed_by_then_enters_and_leaves():
    market = high_dividend_market(members=[(2, 40)]).add("special_alert_designated", "2024-06-25", "H01")
    run = market.replay("2024-07-01")
    assert (run.members(EFFECTIVE), run.members("2024-07-01")) == (TOP_40, TOP_40 - {"H01"})


@pytest.mark.parametrize(("lifted", "members"), [(BASE, TOP_40), ("2024-06-03", codes("H", (2, 41)))])
def test_an_alert_lifted_by_the_base_date_restores_eligibility(lifted, members):
    market = high_dividend_market().add("special_alert_designated", "2024-05-13", "H01")
    for universe in ("topix", "topix-100"):
        market.add("membership_changed", "2024-05-30", universe=universe, add="H01")
    run = market.add("special_alert_lifted", lifted, "H01").replay(EFFECTIVE)
    assert (run.members("2024-06-27"), run.members(EFFECTIVE)) == (TOP_40 - {"H01"}, members)


def grown(market, code, change, date=BASE):
    return market.add("shares_changed", date, code, cause="merger", change=change)


def test_the_cap_is_iterative_on_the_base_dates_values_and_holds_for_the_year():
    market = grown(grown(high_dividend_market(), "H01", 3900), "H02", 150).closes(
        "2024-06-03", H01=9000, H03=9000
    )
    run = grown(market, "H04", 900, "2024-06-03").replay("2024-12-30")
    # H02 passes 5% only once H01 is cut. The other 3,800 shares are 90%, so each gets 211.11.
    factors = rounded(run.factors(EFFECTIVE))
    assert {code: f for code, f in factors.items() if f != "1"} == {"H01": "0.052778", "H02": "0.844444"}
    assert run.factors("2024-12-30") == run.factors(EFFECTIVE)


def test_each_review_caps_afresh():
    run = grown(grown(high_dividend_market(), "H01", 900, "2024-05-10"), "H01", -900).replay(EFFECTIVE)
    assert [rounded(run.factors(date))["H01"] for date in (BASE, EFFECTIVE)] == ["0.205263", "1"]


def test_index_shares_use_ffw_and_liquidity_and_not_topixs_cap_or_transition():
    market = high_dividend_market()
    market.add("float_changed", BASE, "H01", ffw="0.5", liquidity="0.75", cap="0.1", transition="0.1")
    assert market.replay().shares(BASE)["H01"] == Decimal("37.5")


def test_a_selected_issue_that_is_delisted_first_is_weighed_and_not_replaced():
    run = grown(high_dividend_market(), "H01", 900).add("delisted", EFFECTIVE, "H02").replay()
    assert (run.members(EFFECTIVE), rounded(run.shares(EFFECTIVE), 2)["H01"]) == (TOP_40 - {"H02"}, "205.26")
    assert run.review(EFFECTIVE).withdrawn == {"H02": "delisted before the effective date"}


def test_a_code_used_again_by_the_effective_date_is_not_the_issue_selected():
    market = high_dividend_market().add("delisted", "2024-06-04", "H01").issue("H01", on="2024-06-10")
    assert selected(market) == TOP_40 - {"H01"}


@pytest.mark.parametrize(("date", "stays"), [("2026-09-30", True), ("2026-10-01", False)])
def test_topixs_leavers_are_dropped_from_october_2026(date, stays):
    market = high_dividend_market(2026, start="09-28").add(
        "membership_changed", date, universe="topix", remove="H01"
    )
    market.add("membership_changed", date, universe="topix-100", remove="H02")
    assert selected(market, "2026-10-02") == codes("H", (1 if stays else 2, 40))


@pytest.mark.parametrize(
    ("year", "effective", "enters"), [(2026, "2026-06-30", True), (2027, "2027-06-30", False)]
)
def test_a_selected_issue_that_leaves_topix_enters_only_under_the_old_rule(year, effective, enters):
    market = high_dividend_market(year, start="05-11").add(
        "membership_changed", f"{year}-06-10", universe="topix", remove="H01"
    )
    assert ("H01" in selected(market, effective)) is enters


@pytest.mark.parametrize(("date", "factor"), [("2025-07-30", None), ("2025-07-31", Decimal("0.5"))])
def test_from_july_2025_a_spun_off_company_enters_with_its_parents_cap_factor(date, factor):
    market = high_dividend_market(2025, start="07-28").add("listed", date, "C", shares=100, base_price=200)
    market.add("factor_revised", "2025-07-29", "H01", index=HIGH_DIVIDEND, factor="0.5")
    run = market.add("spun_off", date, "H01", child="C", ratio=1, child_price=200).replay()
    assert (run.factors(date).get("C"), run.level(date)) == (factor, "1000.00")


@pytest.mark.parametrize(("successor", "lists_on"), [("N", "2024-05-17"), ("H60", None)])
def test_a_new_company_or_a_survivor_enters_at_cap_factor_1(successor, lists_on):
    market = high_dividend_market().add(
        "factor_revised", "2024-05-13", "H01", index=HIGH_DIVIDEND, factor="0.5"
    )
    market.add("listed", "2024-05-17", "N", shares=100, base_price=700)
    run = market.add(
        "delisted", "2024-05-15", "H01", successor=successor, successor_lists_on=lists_on
    ).replay()
    assert run.shares("2024-05-17") == dict.fromkeys(TOP_40 - {"H01"} | {successor}, 100)
    assert ("H01" in run.members("2024-05-15")) is bool(lists_on)


def test_a_survivor_that_is_a_constituent_keeps_its_factor_and_nothing_fills_the_vacancy():
    market = high_dividend_market().add(
        "factor_revised", "2024-05-13", "H02", index=HIGH_DIVIDEND, factor="0.5"
    )
    market.add("delisted", "2024-05-15", "H01", successor="H02").add(
        "delisted", "2024-05-15", "H59", successor="H60"
    )
    shares = market.replay().shares("2024-05-15")
    assert (set(shares), shares["H02"]) == (TOP_40 - {"H01"}, 50)


def test_an_issue_removed_on_the_base_date_enters_if_it_is_eligible_again_by_then():
    market = high_dividend_market(definition={"follows": ["topix-100"]})
    market.add("membership_changed", "2024-05-30", universe="topix-100", remove="H01")
    market.add("special_alert_designated", "2024-05-20", "H02").add("special_alert_lifted", BASE, "H02")
    market.add("membership_changed", BASE, universe="topix-100", add=["H01", "H02"])
    assert selected(market) == TOP_40


@pytest.mark.parametrize(
    ("kind", "fields"), [("delisted", {}), ("market_transferred", {"market": "standard"})]
)
def test_an_announced_delisting_or_transfer_does_not_exclude(kind, fields):
    assert selected(high_dividend_market().add(kind, "2024-08-01", "H01", announced=BASE, **fields)) == TOP_40


def test_a_launch_from_holdings_takes_part_in_a_review_already_under_way():
    market = high_dividend_market(members=None, on="2024-06-03", holdings={"H60": 1})
    assert selected(market) == TOP_40


def test_a_launch_on_the_base_date_takes_part_in_its_review():
    market = high_dividend_market(members=None, on=BASE)
    assert market.replay(EFFECTIVE).review(EFFECTIVE).dates.base.isoformat() == BASE


def test_a_halted_base_date_needs_no_prices():
    market = high_dividend_market().add("calendar_changed", BASE, status="halted")
    assert market.replay(EFFECTIVE).warnings == []
