"""Where a backtest starts: on the book's first day, at the level of the index that it is held against."""

from attrs import evolve

from ...domain import events as ev
from ...domain.errors import Problem, Refused
from ...domain.event_format import parse_event
from ...domain.timeline import Timeline
from ...domain.universes import TOPIX
from ...domain.whatif import Alternate, Backtest, Edits, alternate
from ..history import History
from ..questions import launch_of


def alternate_of(history: History, edits: Edits) -> Alternate:
    launches, problems = {}, list[Problem]()
    for label, backtest in edits.backtests.items():
        with edits.blaming(label, problems):
            launches[label] = _launch(history, _settled(history.timeline, backtest))
    if problems:
        raise Refused(*problems)
    return alternate(history.timeline, edits, launches)


def counterpart(book: Timeline, edits: Edits, index: str) -> str | None:
    """The book's index to compare one of the what-if with."""
    for backtest in edits.backtests.values():
        if backtest.index == index:
            return _settled(book, backtest).against
    return index if index in book.launches else None


def _settled(book: Timeline, backtest: Backtest) -> Backtest:
    if backtest.index in book.launches:
        raise Refused(
            f"{backtest.index} is launched in this book: choose another name, or use [rules.{backtest.index}]"
        )
    if backtest.against:
        launched = launch_of(book, backtest.against).date
        if backtest.on and backtest.on < launched:
            raise Refused(f"{backtest.on} is before the launch of {backtest.against} on {launched}")
        return evolve(backtest, on=backtest.on or launched)
    on = backtest.on or min(book.launches_on or book.priced_days, default=None)
    if on is None:
        raise Refused("the book has no prices to run it on")
    likely = (str(backtest.definition.get("extends")).strip().lower(), TOPIX)
    running = (name for name in likely if name in book.launches and book.launches[name].date <= on)
    return evolve(backtest, on=on, against=next(running, None))


def _launch(history: History, backtest: Backtest) -> ev.IndexLaunched:
    on, last = backtest.on, history.timeline.last_day
    if on is None or last is None or on > last:
        raise Refused(f"the book has no prices from {on} to run it on")
    level, total_return = backtest.level, None
    if backtest.against and level is None:
        for day in history.summaries(on, on, only=[backtest.against]):
            if close := day.closes.get(backtest.against):
                level, total_return, _ = close.levels
    fields = {"type": ev.IndexLaunched.TYPE, "index": backtest.index, "date": on}
    launch = parse_event(
        fields | {"level": level, "total_return": total_return, "definition": backtest.definition or None}
    )
    assert isinstance(launch, ev.IndexLaunched)
    return launch
