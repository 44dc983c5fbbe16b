"""Tiny markets in the user's own event format.

    market = two_issues().add("split", "2024-06-04", "A", old=1, new=2).closes("2024-06-04", A=550)
    assert market.replay().level("2024-06-04") == "1050.00"

`rows` are the lines of an event file, `events()` the same parsed, and `write(path)` saves them for `import`.
"""

import datetime as dt
import json
from decimal import Decimal

from kijun.domain.event_format import parse_event
from kijun.domain.replay import Replay
from kijun.domain.timeline import Timeline

# A Monday. The next holiday is 15 July.
START = "2024-06-03"


def day(text):
    return dt.date.fromisoformat(text)


class TinyMarket:
    """Every verb adds rows and gives the market back. Issues list and indices launch on `start`."""

    def __init__(self, start=START):
        self.start, self.rows = start, []

    def add(self, kind, date, code=None, **fields):
        self.rows.append({"type": kind, "date": date, **({"code": code} if code else {}), **fields})
        return self

    def issue(self, code, shares=100, close=1000, universes=("topix",), on=None, **fields):
        """List an issue, put it in its universes, and give it that day's close unless that is None."""
        on = on or self.start
        self.add("listed", on, code, shares=shares, **fields)
        for universe in universes:
            self.add("membership_changed", on, universe=universe, add=[code])
        return self if close is None else self.closes(on, {code: close})

    def closes(self, date, closes=None, **by_code):
        return self.add("prices_recorded", date, closes={**(closes or {}), **by_code})

    def launch(self, index="topix", on=None, level=1000, **fields):
        return self.add("index_launched", on or self.start, index=index, level=level, **fields)

    def events(self):
        return [parse_event(row) for row in self.rows]

    def write(self, path):
        path.write_text("".join(json.dumps(row, default=str) + "\n" for row in self.rows), encoding="utf-8")
        return path

    def replay(self, through=None):
        """Run the engine with no book, by default through the last day that any row names as its date."""
        events = self.events()
        return Replayed(events, day(through) if through else max(event.date for event in events))


def two_issues(start=START):
    """A and B have 100 shares each and close at 1,000 yen. TOPIX starts at 1000, with a divisor of 20,000."""
    return TinyMarket(start).issue("A").issue("B").launch()


class Replayed:
    """Every day of a replay, asked for by ISO date. `index` may be left out where only one was launched."""

    def __init__(self, events, through):
        timeline = Timeline.from_events(events)
        replay = Replay(timeline, traced=set(timeline.launches))
        self.state, self.days, self._held = replay.state, {}, {}
        for found in replay.days(through):
            date = found.date.isoformat()
            self.days[date] = found
            for name, index in self.state.indices.items():
                self._held[date, name] = dict(index.basket.shares), dict(index.constituents)
        self.notices = [notice for found in self.days.values() for notice in found.notices]
        self.warnings = [notice.text for notice in self.notices if not notice.fault]
        self.faults = [notice.text for notice in self.notices if notice.fault]

    def close(self, date, index=None):
        assert not self.faults
        name = self._name(index)
        assert name in self.days[date].closes, self.stop(name)
        return self.days[date].closes[name]

    def levels(self, date, index=None):
        """Price, total return and net total return, as published."""
        return tuple(map(str, self.close(date, index).levels))

    def level(self, date, index=None):
        return self.levels(date, index)[0]

    def shares(self, date, index=None):
        """Index shares by code at a close."""
        self.close(date, index)
        return self._held[date, self._name(index)][0]

    def members(self, date, index=None):
        return set(self.shares(date, index))

    def factors(self, date, index=None):
        self.close(date, index)
        return {code: held.factor for code, held in self._held[date, self._name(index)][1].items()}

    def dividends(self, index=None):
        """Gross yen taken, on each day that took any."""
        name = self._name(index)
        return {date: yen for date, found in self.days.items() if (yen := found.dividends.get(name))}

    def review(self, date, index=None):
        self.close(date, index)
        return self.days[date].reviews[self._name(index)]

    def stop(self, index=None):
        return self.state.indices[self._name(index)].stop

    def _name(self, index):
        if index is None:
            (index,) = self.state.indices
        return index


def rounded(figures, places=6):
    """A map of figures as short text, to compare with those worked out by hand."""
    step = Decimal(1).scaleb(-places)
    return {code: format(Decimal(value).quantize(step).normalize(), "f") for code, value in figures.items()}
