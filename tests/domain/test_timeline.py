"""Which facts are in force, the day on which each is needed, and how far back a new one reaches."""

import datetime as dt

import pytest
from builders import START, TinyMarket, day, two_issues

from kijun.domain import events as ev
from kijun.domain.errors import Refused
from kijun.domain.timeline import Timeline

DAY, NEXT = "2024-06-04", "2024-06-05"


def timeline_of(market):
    return Timeline.from_events(market.events())


def splits(*dates):
    return [ev.Split(date=day(date), code="A", old=1, new=2) for date in dates]


def test_an_entry_is_in_force_until_it_is_superseded_and_again_once_that_is_retracted():
    events = [*splits(DAY, DAY), ev.Retracted(date=day(DAY), position=2)]
    catalogue = Timeline.from_events([]).edited(events, superseded=[(2, 1)]).catalogue
    assert [catalogue.in_force(at)[:2].tolist() for at in (1, 2, 3)] == [
        [True, False],
        [False, True],
        [True, False],
    ]
    parts = [catalogue.part(after, after + 1) for after in range(3)]
    assert [(part.superseded, part.retracted) for part in parts] == [
        ((), ()),
        (((2, 1),), ()),
        ((), ((3, 2),)),
    ]


def test_what_one_edit_drops_stays_out_of_the_next():
    timeline = Timeline.from_events(splits(START, DAY)).edited(drop=[2]).edited(splits(NEXT))
    assert [(at, str(split.date)) for at, split in timeline.of(ev.Split)] == [(1, START), (3, NEXT)]


def test_a_span_of_facts_includes_both_its_days():
    timeline = Timeline.from_events(splits(START, DAY, NEXT, "2024-06-06"))
    assert [at for at, _ in timeline.of(ev.Split, day(DAY), day(NEXT))] == [2, 3]


def test_the_last_day_is_that_of_the_last_prices_or_of_a_later_launch():
    market = two_issues().closes(DAY, A=1).closes(NEXT, A=1)
    assert timeline_of(market).last_day == day(NEXT)
    assert timeline_of(market.launch("growth", on="2024-06-10")).last_day == day("2024-06-10")
    assert (timeline_of(TinyMarket()).first_day, timeline_of(TinyMarket()).last_day) == (None, None)


def test_a_recorded_calendar_prevails_over_the_holidays_of_its_years():
    recorded = ev.CalendarRecorded(date=day("2024-01-01"), years=(2024,), closed=(day(DAY),))
    calendar = Timeline.from_events([recorded]).calendar
    assert [calendar.is_open(day(date)) for date in (DAY, "2024-07-15", "2025-07-21")] == [False, True, False]


@pytest.mark.parametrize("step", [1, -1])
def test_of_two_changes_to_one_day_the_order_of_recording_plays_no_part(step):
    market = TinyMarket()
    for name, status in [(None, "closed"), ("second", "halted")][::step]:
        market.add("calendar_changed", DAY, status=status, id=name)
    assert timeline_of(market).calendar.is_halted(day(DAY))


def test_a_merger_is_needed_once_on_the_nearest_delisting_of_the_absorbed_issue():
    market = TinyMarket().add("shares_changed", "2024-06-10", "A", cause="merger", change=5, absorbed="B")
    timeline = timeline_of(market.add("delisted", START, "B").add("delisted", "2024-06-06", "B"))
    days = [day(START) + dt.timedelta(days=n) for n in range(10)]
    found = [
        (str(date), fact.position)
        for date in days
        for facts in timeline.between(date - dt.timedelta(days=1), date).values()
        for fact in facts
        if isinstance(fact.event, ev.SharesChanged)
    ]
    assert found == [("2024-06-06", 1)]


def test_a_dividend_known_only_afterwards_is_told_from_the_estimates_of_other_issues_and_ex_dates():
    market = TinyMarket()
    for code, ex_date in (("A", DAY), ("B", NEXT)):
        market.add("dividend_estimated", START, code, ex_date=ex_date)
    for code, ex_date in (("A", DAY), ("A", NEXT), ("B", DAY), ("B", NEXT), ("C", NEXT)):
        market.add("dividend_declared", NEXT, code, ex_date=ex_date, amount=1)
    facts = [fact for facts in timeline_of(market).between(day(START), day(NEXT)).values() for fact in facts]
    assert [fact.position for fact in facts if isinstance(fact.event, ev.DividendEstimated)] == [5, 4, 7]


def test_quotes_adjusted_for_a_split_are_put_back_too():
    market = two_issues().add("split", NEXT, "A", old=1, new=2)
    assert (
        market.add("prices_recorded", DAY, quotes={"A": 600}, adjusted_through=NEXT).replay().level(DAY)
        == "1100.00"
    )


def test_an_adjusted_close_that_its_splits_take_out_of_range_is_refused():
    market = two_issues().add("split", NEXT, "A", old=1, new=1000)
    with pytest.raises(Refused, match="undoing the splits in the adjusted closes of 2024-06-04"):
        market.add("prices_recorded", DAY, closes={"A": 10**8}, adjusted_through=NEXT).replay()


def test_traded_value_counts_each_day_once_from_each_codes_own_first_day():
    market, days = TinyMarket(), [day(START) + dt.timedelta(days=n) for n in range(45)]
    for date in days:
        market.add("prices_recorded", str(date), traded_value={"A": 10, "B": 1})
    market.add("prices_recorded", START, traded_value={"A": 100})
    found = timeline_of(market).traded_value({"A": days[0], "B": days[40], "C": days[0]}, days[43])
    assert found == {"A": 100 + 43 * 10, "B": 4, "C": 0}


@pytest.mark.parametrize(
    ("known", "new", "reach"),
    [
        (None, ("split", "2024-06-20", "A", {"old": 1, "new": 2}), "2024-06-20"),
        (None, ("dividend_declared", "2024-06-20", "A", {"ex_date": DAY, "amount": 1}), DAY),
        (
            ("dividend_estimated", START, "A", {"ex_date": DAY}),
            ("dividend_declared", "2024-06-20", "A", {"ex_date": DAY, "amount": 1}),
            "2024-06-20",
        ),
        (
            ("delisted", DAY, "B", {}),
            ("shares_changed", "2024-06-10", "A", {"cause": "merger", "change": 5, "absorbed": "B"}),
            DAY,
        ),
        (
            ("shares_changed", DAY, "A", {"cause": "merger", "change": 5, "absorbed": "B"}),
            ("delisted", "2024-06-10", "B", {}),
            DAY,
        ),
        (
            ("prices_recorded", DAY, None, {"closes": {"A": 500}, "adjusted_through": "2024-06-20"}),
            ("split", "2024-06-20", "A", {"old": 1, "new": 2}),
            DAY,
        ),
        (
            ("prices_recorded", DAY, None, {"closes": {"A": 500}, "adjusted_through": "2024-06-19"}),
            ("split", "2024-06-20", "A", {"old": 1, "new": 2}),
            "2024-06-20",
        ),
    ],
)
def test_a_new_fact_reaches_back_to_the_first_day_that_it_can_change(known, new, reach):
    market = two_issues()
    for kind, date, code, fields in filter(None, (known, new)):
        market.add(kind, date, code, **fields)
    timeline, before = timeline_of(market), len(market.rows) - 1
    assert timeline.parts_from(before) == day(reach)
    assert timeline.catalogue.reaches(before, before + 1).tolist() == [day(reach).toordinal()]


def test_a_delisting_years_away_is_not_that_of_the_merger():
    market = two_issues().add("shares_changed", DAY, "A", cause="merger", change=5, absorbed="B")
    assert market.add("delisted", "2027-06-04", "B").replay(DAY).shares(DAY)["A"] == 105
