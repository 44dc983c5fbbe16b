"""Where the engine and the oracle disagree."""

from fractions import Fraction

from kijun.domain.replay import Replay
from kijun.domain.timeline import Timeline

from .replay import replay

# Far below the 0.01 that is published, and far above what either side's working precision loses.
TOLERANCE = Fraction(1, 10**9)


def differences(events):
    """The first difference in each index, in its constituents or in any of its three unrounded levels."""
    expected, timeline, found = replay(events), Timeline.from_events(events), {}
    engine = Replay(timeline)
    for day in engine.days(timeline.last_day):
        for name in (expected.keys() | day.closes.keys()) - found.keys():
            theirs = expected.get(name, {}).pop(day.date, None)
            if text := _difference(engine.state.indices.get(name), day.closes.get(name), theirs):
                found[name] = f"{day.date}: {text}"
    unmatched = {
        name: f"{min(closes)}: the engine has no such day" for name, closes in expected.items() if closes
    }
    return unmatched | found


def _difference(index, ours, theirs):
    if ours is None or theirs is None:
        return (ours or theirs) and f"only one side has a level ({index and index.stop})"
    held = {code for code, shares in theirs.shares.items() if shares}
    if index.basket.shares.keys() != held:
        return f"only one side holds {sorted(index.basket.shares.keys() ^ held)}"
    gaps = [Fraction(level) - other for level, other in zip(ours.unrounded, theirs.levels, strict=True)]
    if max(map(abs, gaps)) > TOLERANCE:
        return f"the engine's levels are higher by {[float(gap) for gap in gaps]}"
