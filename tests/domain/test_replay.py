"""What must hold whatever happens, on small markets where everything happens at once."""

import datetime as dt
import pickle
import random
from decimal import Decimal

from builders import TinyMarket, day
from hypothesis import given, settings
from hypothesis import strategies as st

from kijun.domain.replay import Replay
from kijun.domain.share_changes import CAUSES
from kijun.domain.timeline import Timeline
from kijun.scenarios.market import generate

START, END = "2025-08-25", day("2025-10-02")
LISTED = "ABCDEF"
EVERY_MONTH = {"review_months": list(range(1, 13)), "survivors": True, "spin_offs": True, "follows": "topix"}
PORTFOLIOS = {"selection": "portfolios", "weighting": "portfolios", "portfolio_weights": [50, 40, 5, 5]}
INDICES = {
    "topix": {},
    "topix-ex-financials": {},
    "held": {"definition": {}, "holdings": {"A": 7, "B": 11, "C": 13}},
    "capped": {"definition": {**EVERY_MONTH, "count": 4, "buffer": 5, "cap": "0.5"}},
    "equal": {"definition": {**EVERY_MONTH, "count": 4, "weighting": "equal"}},
    "average": {
        "definition": {**EVERY_MONTH, "count": 4, "weighting": "price_average", "entry_weight": "0.2"}
    },
    "focus": {"definition": {**EVERY_MONTH, **PORTFOLIOS}},
}

CODE = st.sampled_from(LISTED + "N")
# Around the base date, the effective date and a weekend.
DATE = st.sampled_from(["08-27", "08-29", "08-30", "09-01", "09-02", "09-24", "09-30"]).map("2025-{}".format)
FRACTION = st.sampled_from(["0.15", "0.5", "1"])
INDEX = st.sampled_from(list(INDICES))


def rows(kind, **fields):
    return st.fixed_dictionaries({"type": st.just(kind), "date": DATE, **fields})


def about_an_issue(kind, **fields):
    return rows(kind, code=CODE, **fields)


COUNT = st.integers(1, 7)
EVENT = st.one_of(
    about_an_issue("split", old=COUNT, new=COUNT),
    about_an_issue(
        "shares_changed", cause=st.sampled_from(list(CAUSES)), change=st.integers(1, 999), price=COUNT
    ),
    about_an_issue("spun_off", child=st.just("Z"), ratio=FRACTION, child_price=COUNT),
    about_an_issue("float_changed", ffw=FRACTION, cap=FRACTION),
    about_an_issue("sector_changed", sector=st.sampled_from(["7050", "3650"])),
    about_an_issue("special_alert_designated"),
    about_an_issue("special_alert_lifted"),
    about_an_issue("delisted"),
    about_an_issue("delisted", successor=st.just("G")),
    about_an_issue("delisted", successor=st.just("Z"), successor_lists_on=st.just("2025-09-30")),
    about_an_issue("dividend_estimated", ex_date=DATE, amount=COUNT | st.none()),
    about_an_issue("dividend_declared", ex_date=DATE, amount=COUNT),
    about_an_issue("factor_revised", index=INDEX, factor=FRACTION),
    rows("listed", code=st.just("N"), shares=st.just(500), base_price=COUNT),
    rows("membership_changed", universe=st.just("topix"), add=CODE | st.just("G")),
    rows("membership_changed", universe=st.just("topix"), remove=CODE),
    rows("constituents_overridden", index=INDEX, add=CODE),
    rows("constituents_overridden", index=INDEX, remove=CODE),
    rows("review_decided", index=st.sampled_from(list(INDICES)[3:]), members=st.sets(CODE, min_size=2)),
    rows(
        "rules_changed",
        index=INDEX,
        parameters=st.sampled_from([{"float_factors": "ffw"}, {"sectors": "3650"}]),
    ),
    rows("weights_reported", weights=st.dictionaries(CODE, COUNT, min_size=2), date=st.just("2025-08-29")),
)


def eventful(happenings):
    market = TinyMarket(START).issue("G", 4000, 70, universes=(), fiscal_month=3, sector="3650")
    for n, code in enumerate(LISTED, 1):
        market.issue(code, 1000 * n + 1, 997 + n, fiscal_month=(3, 12)[n % 2], sector="3650", ffw="0.85")
    market.add("listed", "2025-09-30", "Z", shares=333, base_price=77, sector="3650")
    for name, launch in INDICES.items():
        market.launch(name, **launch)
    market.rows += [{**row, "id": str(number)} for number, row in enumerate(happenings)]
    return market.events()


def closes_of(events, through=END):
    return [found.closes for found in Replay(Timeline.from_events(events)).days(through)]


@settings(max_examples=150)
@given(st.lists(EVENT, min_size=4, max_size=16))
def test_at_reference_prices_no_event_moves_the_price_index(happenings):
    closes = [close for by_index in closes_of(eventful(happenings)) for close in by_index.values()]
    assert len(closes) >= 2 * len(INDICES)
    assert max(abs(close.unrounded[0] - 1000) for close in closes) < Decimal("1e-9")


@settings(max_examples=75)
@given(st.lists(EVENT, min_size=4, max_size=16), st.integers(0, 99))
def test_the_order_of_recording_changes_nothing(happenings, seed):
    events = eventful(happenings)
    assert closes_of(random.Random(seed).sample(events, len(events))) == closes_of(events)


def test_a_whole_market_replays_alike_shuffled_resumed_or_one_index_at_a_time():
    events = list(generate(issues=150, days=160, seed=5))
    timeline = Timeline.from_events(events)
    expected = closes_of(events, last := timeline.last_day)
    assert closes_of(random.Random(1).sample(events, len(events)), last) == expected
    state, resumed = None, []
    for days_left in range(len(expected) * 2, -1, -10):
        replay = Replay(timeline, pickle.loads(pickle.dumps(state)))
        resumed += [found.closes for found in replay.days(last - dt.timedelta(days=days_left))]
        state = replay.state
    resumed += [found.closes for found in Replay(timeline, state).days(last)]
    assert resumed == expected
    alone = [found.closes for found in Replay(timeline, only=["growth-core"]).days(last)]
    assert alone == [{n: close for n, close in closes.items() if n == "growth-core"} for closes in expected]


def test_a_replay_yields_each_business_day_through_the_one_asked_for():
    market = TinyMarket().issue("A")
    assert list(market.replay("2024-06-09").days) == [f"2024-06-0{n}" for n in range(3, 8)]
    assert closes_of(market.events(), day("2024-06-02")) == closes_of([]) == []
