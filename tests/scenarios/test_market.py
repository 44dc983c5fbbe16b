import datetime as dt
import hashlib
import json
from collections import Counter
from fractions import Fraction

import pytest

from kijun.domain import events as ev
from kijun.domain.calendar import Calendar
from kijun.domain.errors import Refused
from kijun.domain.event_format import checked, event_fields
from kijun.domain.share_changes import CAUSES
from kijun.scenarios.market import generate, generate_days

REPORTS = {ev.WeightsReported, ev.IssuesReported, ev.FiguresReported}
DECISIONS = {
    *(ev.ReviewDecided, ev.ConstituentsOverridden, ev.FactorRevised),
    *(ev.RulesChanged, ev.DividendOverridden, ev.CalendarChanged),
}
RECORDABLE = set(ev.EVENT_TYPES.values()) - {*ev.BOOKKEEPING, ev.PricesShocked}


@pytest.fixture(scope="module")
def days():
    return list(generate_days(issues=150, days=260, seed=1, reports=True))


@pytest.fixture(scope="module")
def events(days):
    return [event for day in days for event in day.events]


def of(kind, events):
    return [event for event in events if isinstance(event, kind)]


def digest(**options):
    text = json.dumps([event_fields(event) for event in generate(**options)])
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def test_a_seed_gives_one_market_on_every_machine():
    # Pinned so that a platform or library that draws differently is noticed.
    assert digest(issues=30, days=30, seed=1) == "fc5cd9ce432467ce"
    assert digest(issues=30, days=30, seed=2) != digest(issues=30, days=30, seed=1)


def test_events_are_canonical(events):
    assert [checked(event) for event in events] == events
    facts = [event for event in events if not isinstance(event, ev.PricesRecorded)]
    assert [event_fields(checked(event)) for event in facts] == [event_fields(event) for event in facts]


def test_every_kind_of_event_and_cause_appears(events):
    assert {type(event) for event in events} == RECORDABLE
    assert {change.cause for change in of(ev.SharesChanged, events)} == set(CAUSES)


def test_reports_are_off_by_default_and_decisions_can_be_switched_off():
    kinds = {type(event) for event in generate(issues=150, days=260, seed=1, decisions=False)}
    assert kinds == RECORDABLE - REPORTS - DECISIONS


def test_each_business_day_comes_once_with_its_prices_last(days, events):
    calendar = Calendar(changes={change.date: change.status for change in of(ev.CalendarChanged, events)})
    assert [day.date for day in days] == list(calendar.days(dt.date(2025, 4, 1), days[-1].date))
    assert len(days) == 260
    for day in days:
        expected = [] if calendar.is_halted(day.date) else [day.events[-1]]
        assert of(ev.PricesRecorded, day.events) == expected


def test_news_never_reaches_back_or_names_an_unknown_code(days):
    known = set()
    for day in days:
        known |= {listing.code for listing in of(ev.Listed, day.events)}
        for event in day.events:
            assert day is days[0] or (getattr(event, "announced", None) or event.date) >= day.date
            named = {getattr(event, field, None) for field in ("code", "successor", "absorbed", "child")}
            assert named - {None} <= known


def test_dividends_are_estimated_before_and_declared_after_the_ex_date(events):
    assert all(event.date < event.ex_date for event in of(ev.DividendEstimated, events))
    assert all(event.date > event.ex_date for event in of(ev.DividendDeclared, events))


def test_no_fact_is_told_twice():
    fields = ("date", "id", "code", "index", "universe", "ex_date", "cause")
    market = generate(issues=30, days=300, seed=3, share_changes=4000)
    facts = Counter((event.TYPE, *(getattr(event, name, None) for name in fields)) for event in market)
    assert max(facts.values()) == 1


def test_prices_keep_to_ticks_and_limits_and_follow_splits(days):
    limits = {1000: 150, 1500: 300, 2000: 400, 3000: 500, 5000: 700}
    last, moves = {}, 0
    for day in days:
        for split in of(ev.Split, day.events):
            last[split.code] *= Fraction(split.old, split.new)
        repriced = {e.code for e in day.events if isinstance(e, ev.SpunOff) or getattr(e, "price", None)}
        for prices in of(ev.PricesRecorded, day.events):
            for code, close in {**prices.closes, **(prices.quotes or {})}.items():
                before, last[code] = last.get(code, 0), Fraction(close)
                assert close <= 3000 or close % 1 == 0
                if 700 <= before < 5000 and code not in repriced:
                    assert abs(last[code] - before) <= next(v for k, v in limits.items() if before < k)
                    moves += 1
    assert moves > 10_000


def test_some_days_have_special_quotes_and_some_no_trade(events):
    prices = of(ev.PricesRecorded, events)
    assert any(day.quotes for day in prices)
    stayers = set(prices[0].closes) & set(prices[-1].closes)
    assert any(stayers - {*day.closes, *(day.quotes or ())} for day in prices)


@pytest.mark.parametrize("count", [0, 7, 500])
def test_the_number_of_share_changes_is_exact(count):
    assert len(of(ev.SharesChanged, generate(issues=30, days=30, seed=1, share_changes=count))) == count


@pytest.mark.parametrize(("issues", "launches"), [(10, 2), (30, 3), (50, 4), (150, 6)])
def test_a_market_launches_the_indices_that_it_can_sustain(issues, launches):
    assert len(of(ev.IndexLaunched, generate(issues=issues, days=1, seed=1))) == launches


def test_without_traded_values_the_averages_get_official_lists():
    events = list(generate(issues=150, days=160, seed=1, traded_value=False, decisions=False))
    assert not any(day.traded_value for day in of(ev.PricesRecorded, events))
    lists = [(e.index, len(e.members)) for e in of(ev.IndexLaunched | ev.ReviewDecided, events) if e.members]
    assert lists == [("standard-top20", 20), ("growth-core", 20)] * 2


def test_an_impossible_size_is_refused_with_every_cause():
    with pytest.raises(Refused, match=r"(?s)issues is 3.*days is 0"):
        generate(issues=3, days=0, seed=1)
