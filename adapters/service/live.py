"""The routes of a day in progress. Ticks stay in this process's memory, and only the close is recorded."""

from typing import Annotated, Any

from litestar import delete, get, post
from msgspec import Meta, Struct

from ...domain.errors import Refused
from ...projections.live import LiveLevel
from ...projections.table import Table
from ..book import Receipt
from . import bodies, limits, spans
from .desk import Answer, Asked, user
from .parameters import AtDesk, Format

_Levels = Table[LiveLevel]


class Opening(Struct, forbid_unknown_fields=True):
    """By default, the day after the last with prices. Levels are streamed every `interval` seconds."""

    on: str | None = None
    interval: Annotated[int, Meta(ge=1, le=3600)] = 15


class Ticks(Struct, forbid_unknown_fields=True):
    """Prices by code. A quote of null clears it. Without a `time`, intervals follow the server's clock."""

    trades: dict[str, Any] | None = None
    quotes: dict[str, Any] | None = None
    time: str | None = None


class Closing(Struct, forbid_unknown_fields=True):
    correct: bool = False
    reason: str | None = None


@get("/live", gives=_Levels)
async def live(desk: AtDesk, format: Format = "json") -> Answer:
    """Every index's price level now."""
    return await desk.answer(desk.lanes.live, lambda: desk.live.session.levels(), format)


@post("/live", status_code=200, gives=_Levels, takes=Opening, needs="write")
async def open_day(request: Asked, desk: AtDesk) -> Answer:
    """Open a day for ticks, and give the levels at its open."""
    body = await bodies.read(request)

    def write() -> object:
        asked = body.shaped(Opening)
        on = None if asked.on is None else spans.day(desk.book, asked.on, None)
        return desk.live.open(on, asked.interval).levels()

    return await desk.answer(desk.lanes.ticks, write)


@post("/live/ticks", status_code=200, gives=_Levels, takes=Ticks, needs="write")
async def tick(request: Asked, desk: AtDesk) -> Answer:
    """Take trades, then quotes, all or nothing, and give the levels after them."""
    body = await bodies.read(request)

    def write() -> object:
        asked, session = body.shaped(Ticks), desk.live.session
        if len(asked.trades or ()) + len(asked.quotes or ()) > limits.TICKS:
            raise Refused(f"a request is limited to {limits.TICKS:,} ticks")
        session.update(asked.trades, asked.quotes, time=asked.time)
        return session.levels()

    return await desk.answer(desk.lanes.ticks, write)


@post("/live/close", status_code=200, gives=Receipt, takes=Closing, needs="write")
async def close_day(request: Asked, desk: AtDesk) -> Answer:
    """Record the last trades and standing quotes as the day's prices."""
    body = await bodies.read(request)

    def write() -> Receipt:
        asked = body.shaped(Closing)
        return desk.live.session.close(correct=asked.correct, reason=asked.reason, user=user(request))

    return await desk.answer(desk.lanes.ticks, write)


@delete("/live", needs="write")
async def abandon_day(desk: AtDesk) -> None:
    """End the day and record nothing."""
    await desk.lanes.ticks.run(lambda: desk.live.session.abandon())


ROUTES = (live, open_day, tick, close_day, abandon_day)
