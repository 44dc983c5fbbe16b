import pytest
from builders import START, TinyMarket, two_issues

DAY = "2024-06-04"


def last_day_of(code, run, index=None):
    return max(date for date, day in run.days.items() if day.closes and code in run.members(date, index))


@pytest.mark.parametrize("kind", ["special_alert_designated", "delisting_designated"])
@pytest.mark.parametrize(
    ("date", "last"), [(DAY, "2024-06-07"), ("2024-06-08", "2024-06-13"), ("2024-07-10", "2024-07-16")]
)
def test_a_designation_removes_four_business_days_later(kind, date, last):
    assert last_day_of("A", two_issues().add(kind, date, "A").replay("2024-07-31")) == last


def test_lifting_an_alert_never_restores_membership():
    market = (
        two_issues().add("special_alert_designated", DAY, "A").add("special_alert_lifted", "2024-06-06", "A")
    )
    assert last_day_of("A", market.replay("2024-06-28")) == "2024-06-07"


def test_a_delisting_removes_an_issue_at_its_last_price():
    market = two_issues().closes(DAY, A=500).add("delisted", "2024-06-05", "A", announced="2024-06-03")
    run = market.closes("2024-06-05", A=1, B=1100).replay()
    assert (run.level(DAY), run.level("2024-06-05"), run.members("2024-06-05")) == ("750.00", "825.00", {"B"})


def test_an_index_that_loses_its_last_constituent_ends():
    run = two_issues().add("delisted", DAY, "A").add("delisted", "2024-06-05", "B").replay("2024-06-06")
    assert (run.stop().text, run.stop().ended) == ("topix lost its last constituent on 2024-06-05", True)
    assert [date for date, day in run.days.items() if day.closes] == ["2024-06-03", DAY]


def reincorporation(successor="N", **listing):
    market = two_issues().add(
        "delisted", "2024-06-05", "A", successor=successor, successor_lists_on="2024-06-08"
    )
    return market.add("listed", "2024-06-08", successor, shares=50, **{"base_price": 3000, **listing})


def test_a_new_company_replaces_its_frozen_predecessor_at_its_base_price():
    run = reincorporation().closes("2024-06-10", N=3500).replay()
    assert (run.shares("2024-06-07"), run.shares("2024-06-10")) == ({"A": 100, "B": 100}, {"N": 50, "B": 100})
    assert run.level("2024-06-10") == "1100.00"


def test_a_frozen_issue_ignores_prices_splits_and_share_changes_and_earns_dividends():
    market = reincorporation().closes("2024-06-05", A=1).add("split", "2024-06-06", "A", old=1, new=2)
    market.add("shares_changed", "2024-06-06", "A", cause="merger", change=9)
    market.add("spun_off", "2024-06-06", "A", child="C", ratio=1, child_price=100)
    run = market.add("dividend_estimated", DAY, "A", ex_date="2024-06-07", amount=20).replay()
    assert (run.close("2024-06-07").market_value, run.shares("2024-06-07")["A"]) == (200_000, 100)
    assert run.dividends() == {"2024-06-07": 2000}


def test_a_new_company_may_keep_its_predecessors_code():
    run = reincorporation("A").closes("2024-06-10", A=3500).replay()
    assert (run.shares("2024-06-10"), run.level("2024-06-10")) == ({"A": 50, "B": 100}, "1100.00")


def test_a_new_company_without_a_base_price_enters_after_its_first_close():
    run = reincorporation(base_price=None).closes("2024-06-10", N=3000).closes("2024-06-11", N=3500).replay()
    assert (run.members("2024-06-10"), run.level("2024-06-11")) == ({"B"}, "1100.00")
    assert run.warnings == ["N cannot enter topix yet: import their closes and shares, or a weight file"]


def test_a_successor_that_never_lists_gets_a_warning():
    run = two_issues().add("delisted", DAY, "A", successor="N", successor_lists_on=DAY).replay()
    assert run.members(DAY) == {"B"}
    assert run.warnings[0].startswith("N, the successor of A, has no listing by 2024-06-04")


def test_a_survivor_joins_no_universe():
    market = two_issues().issue("S", universes=()).add("delisted", DAY, "A", successor="S")
    assert market.replay().members(DAY) == {"B"}


@pytest.mark.parametrize(
    ("ex", "lists", "effective", "enters"),
    [
        ("2025-07-30", "2025-07-30", None, False),
        ("2025-07-31", "2025-07-31", None, True),
        ("2025-07-30", "2025-08-05", None, True),
        ("2025-08-01", "2025-08-05", "2025-08-05", True),
        ("2025-08-01", "2025-08-06", "2025-08-05", False),
        ("2025-08-01", "2025-08-04", "2025-08-02", True),
        ("2025-08-05", "2025-08-04", None, False),
    ],
)
def test_from_july_2025_a_child_that_lists_in_time_joins_its_parents_universes(ex, lists, effective, enters):
    market = two_issues("2025-07-28").add("listed", lists, "C", shares=50, base_price=300)
    market.add("spun_off", ex, "A", child="C", ratio="0.5", child_price=400, effective=effective)
    run = market.replay("2025-08-08")
    assert run.close("2025-08-08").market_value == 180_000 + enters * 15_000
    assert run.level("2025-08-08") == "1000.00"


def test_a_child_without_a_base_price_enters_at_the_spin_offs():
    market = two_issues("2025-08-01").add("listed", "2025-08-04", "C", shares=50)
    run = market.add("spun_off", "2025-08-04", "A", child="C", ratio="0.5", child_price=400).replay()
    assert (run.close("2025-08-04").market_value, run.shares("2025-08-04")["C"]) == (200_000, 50)


def test_nothing_carries_over_to_the_next_listing_of_a_code():
    market = two_issues().add("float_changed", DAY, "A", liquidity="0.75").add("delisted", "2024-06-06", "A")
    market.add("dividend_declared", "2024-06-03", "A", ex_date=DAY, amount=10)
    market.add("shares_changed", DAY, "A", cause="other", change=500)
    market.add("delisting_designated", "2024-06-05", "A")
    market.issue("A", 40, close=None, on="2024-06-10").closes("2024-06-11", A=2500).closes(
        "2024-06-12", A=3000
    )
    run = market.add("dividend_estimated", "2024-06-12", "A", ex_date="2024-06-20").replay("2024-06-28")
    assert (run.members("2024-06-11"), run.shares("2024-06-28")) == ({"B"}, {"A": 40, "B": 100})
    assert (run.level("2024-06-28"), run.dividends()) == ("1100.00", {DAY: 1000})


def test_a_code_cannot_be_listed_twice():
    (fault,) = two_issues().add("listed", DAY, "A").replay().faults
    assert fault.startswith("A is listed on 2024-06-04, but has been listed since 2024-06-03")


def test_an_issue_that_is_not_listed_joins_nothing():
    market = two_issues().add("membership_changed", DAY, universe="topix", add="C")
    run = market.issue("C", universes=(), on="2024-06-05").replay("2024-06-06")
    assert (run.members("2024-06-06"), run.warnings) == (
        {"A", "B"},
        ["C did not join topix: not listed that day"],
    )


def test_an_issue_joins_at_the_previous_price_on_the_next_business_day():
    market = TinyMarket().issue("A").issue("C", 300, universes=()).launch().closes("2024-06-07", C=500)
    run = market.add("membership_changed", "2024-06-09", universe="topix", add="C").closes(
        "2024-06-10", C=600
    )
    assert [run.replay().level(date) for date in ("2024-06-07", "2024-06-10")] == ["1000.00", "1120.00"]


SATURDAY, SUNDAY, MONDAY = "2024-06-08", "2024-06-09", "2024-06-10"


@pytest.mark.parametrize(
    ("removed", "added", "members"),
    [(SATURDAY, MONDAY, "AB"), (SATURDAY, SUNDAY, "AB"), (MONDAY, SATURDAY, "B"), (MONDAY, MONDAY, "B")],
)
def test_of_membership_changes_due_together_the_later_wins_and_on_one_date_the_removal(
    removed, added, members
):
    market = two_issues().add("membership_changed", removed, universe="topix", remove="A")
    run = market.add("membership_changed", added, universe="topix", add="A").replay(MONDAY)
    assert (run.members(MONDAY), run.level(MONDAY)) == (set(members), "1000.00")


@pytest.mark.parametrize("step", [1, -1])
def test_leaving_topix_beats_joining_a_size_index_that_day_however_events_group_them(step):
    market = two_issues().issue("C", universes=("topix", "topix-100")).issue("D", universes=())
    changes = [
        {"universe": "topix", "add": "D", "remove": "A"},
        {"universe": "topix-100", "add": ["A", "B"], "remove": "C"},
    ]
    for change in changes[::step]:
        market.add("membership_changed", DAY, **change)
    run = market.launch("topix-100").replay()
    assert (run.members(DAY, "topix"), run.members(DAY, "topix-100")) == (set("BCD"), {"B"})


def test_a_listing_completes_an_inferred_issue_once_and_keeps_what_it_leaves_out():
    market = TinyMarket().add(
        "issues_reported", START, markets={"A": "growth"}, sectors={"A": "3650"}, names={"A": "Aoi"}
    )
    market.add("figures_reported", START, "A", shares=70, fiscal_month=9).add("listed", DAY, "A")
    issue = market.replay().state.market.issues["A"]
    assert (issue.name, issue.market, issue.sector, issue.fiscal_month, issue.shares) == (
        "Aoi",
        "growth",
        "3650",
        9,
        70,
    )
    assert len(market.add("listed", "2024-06-05", "A").replay().faults) == 1


@pytest.mark.parametrize("step", [1, -1])
def test_an_alert_lifted_on_the_day_of_its_designation_is_lifted(step):
    market = two_issues()
    for kind in ["special_alert_designated", "special_alert_lifted"][::step]:
        market.add(kind, DAY, "A")
    assert not market.replay().state.market.issues["A"].on_special_alert


@pytest.mark.parametrize("successor", ["N", "A"])
@pytest.mark.parametrize(("segment", "universes"), [("growth", ["topix", "growth"]), ("prime", ["topix"])])
def test_a_new_company_joins_its_predecessors_segment_only_if_it_lists_there(successor, segment, universes):
    market = reincorporation(successor, market=segment).add(
        "membership_changed", START, universe="growth", add="A"
    )
    assert market.replay(MONDAY).state.market.universes_of(successor) == universes


def test_a_new_company_that_keeps_the_code_enters_an_average_at_its_predecessors_value():
    run = reincorporation("A").launch("growth-core", holdings={"A": 6, "B": 1}).replay(MONDAY)
    assert run.shares(MONDAY, "growth-core") == {"A": 2, "B": 1}


def test_a_new_company_that_listed_early_enters_when_its_predecessor_leaves():
    market = two_issues().issue("N", 50, universes=())
    run = market.add("delisted", DAY, "A", successor="N", successor_lists_on=MONDAY).replay(MONDAY)
    assert (run.members("2024-06-07"), run.shares(MONDAY)) == ({"A", "B"}, {"N": 50, "B": 100})


def test_an_issue_that_has_gone_passes_nothing_to_a_successor():
    market = two_issues().add("delisted", DAY, "A")
    run = market.add("delisted", "2024-06-05", "A", successor="N", successor_lists_on=MONDAY).replay(MONDAY)
    assert (run.members(MONDAY), run.warnings) == ({"B"}, [])


def test_a_newcomer_without_shares_waits_where_no_weights_imply_them():
    market = (
        two_issues("2025-08-01")
        .add("listed", "2025-08-04", "C")
        .add("listed", "2025-08-04", "N", base_price=500)
    )
    market.add("spun_off", "2025-08-04", "A", child="C", ratio=1, child_price=400)
    run = market.add("delisted", "2025-08-04", "B", successor="N", successor_lists_on="2025-08-04").replay()
    assert (run.members("2025-08-04"), len(run.warnings)) == ({"A"}, 1)


@pytest.mark.parametrize(("date", "members"), [(DAY, {"A", "B"}), ("2024-06-06", {"B"})])
def test_a_change_of_holding_status_belongs_to_the_issue_that_had_the_code_that_day(date, members):
    market = two_issues().launch("topix-ex-financials").add("delisted", "2024-06-05", "A")
    market.issue("A", on="2024-06-06", base_price=1000).add(
        "holding_status_changed", date, "A", holding_company=True
    )
    assert market.replay("2024-07-31").members("2024-07-31", "topix-ex-financials") == members


def test_a_designation_on_the_day_that_a_code_is_used_again_is_the_new_issues():
    market = two_issues().add("delisted", DAY, "A").issue("A", on="2024-06-06", base_price=1000)
    assert (
        last_day_of("A", market.add("delisting_designated", "2024-06-06", "A").replay("2024-06-14"))
        == "2024-06-11"
    )
