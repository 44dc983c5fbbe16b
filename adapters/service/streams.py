"""Server-sent events: the journal from any position on, and live levels."""

from collections.abc import AsyncIterator
from functools import partial
from http import HTTPStatus
from typing import Annotated

from litestar import get
from litestar.params import HeaderParameter, QueryParameter
from litestar.response import ServerSentEvent, ServerSentEventMessage
from litestar.types import ASGIApp, Receive, Scope, Send

from ...domain.entries import Entry
from ...domain.errors import KijunError, Refused
from ...domain.events import LevelsPublished
from ...projections.live import LiveLevel
from ...projections.table import Table
from ..documents import encoded
from ..logs import log
from . import limits
from .desk import Desk
from .parameters import AtDesk
from .problems import Declined

# Proxies drop a connection that stays silent for a minute.
_SILENCE_SECONDS = 15
_ENTRIES_A_READ = 32
_OPEN = ServerSentEventMessage(data=None, comment="open", retry=1000)
_ALIVE = ServerSentEventMessage(data=None, comment="alive")


def _counted(app: ASGIApp) -> ASGIApp:
    """A stream holds its place for as long as its connection lasts."""

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        desk: Desk = scope["litestar_app"].state.desk
        if desk.streams >= limits.STREAMS:
            raise Declined(HTTPStatus.TOO_MANY_REQUESTS, f"the limit of {limits.STREAMS} streams is reached")
        desk.streams += 1
        try:
            await app(scope, receive, send)
        finally:
            desk.streams -= 1

    return serve


@get("/streams/journal", middleware=[_counted], streams=Entry)
async def follow_journal(
    desk: AtDesk,
    after: Annotated[int | None, QueryParameter(ge=0, description="By default, the book's position.")] = None,
    resumed: Annotated[
        int | None, HeaderParameter(name="Last-Event-ID", ge=0, description="It takes the place of after.")
    ] = None,
) -> ServerSentEvent:
    """Each entry after a position, with its own as the id. The event is `publication` or else `entry`."""
    end = (await desk.lanes.rows.run(desk.book.head)).position
    position = next(given for given in (resumed, after, end) if given is not None)
    if position > end:
        raise Refused(f"there is no position {position}: the book runs from 0 to {end}")
    return ServerSentEvent(_entries(desk, position))


@get("/streams/live", middleware=[_counted], streams=Table[LiveLevel])
async def follow_live(desk: AtDesk) -> ServerSentEvent:
    """The event `levels` at the end of each interval and of each day. It stays open between days."""
    return ServerSentEvent(_levels(desk, desk.live.count))


async def _entries(desk: Desk, position: int) -> AsyncIterator[ServerSentEventMessage]:
    desk.journal.listeners += 1
    try:
        yield _OPEN
        while not desk.lanes.stopping.is_set():
            if not await desk.journal.beyond(position, _SILENCE_SECONDS):
                yield _ALIVE
                continue
            through = min(position + _ENTRIES_A_READ, desk.journal.count)
            for message in await desk.lanes.streams.run(partial(_read, desk, position, through)):
                yield message
            position = through
    except KijunError as error:
        # The status has gone out already. The client comes back with its Last-Event-ID.
        log("stream ended", level="warning", cause=str(error))
    finally:
        desk.journal.listeners -= 1


def _read(desk: Desk, after: int, through: int) -> list[ServerSentEventMessage]:
    return [
        ServerSentEventMessage(
            encoded(entry),
            "publication" if isinstance(entry.event, LevelsPublished) else "entry",
            entry.position,
        )
        for entry in desk.entries(after, through)
    ]


async def _levels(desk: Desk, count: int) -> AsyncIterator[ServerSentEventMessage]:
    yield _OPEN
    while not desk.lanes.stopping.is_set():
        if not await desk.live.beyond(count, _SILENCE_SECONDS):
            yield _ALIVE
        due, count = desk.live.since(count), desk.live.count
        for levels in due:
            yield ServerSentEventMessage(levels, "levels")


ROUTES = (follow_journal, follow_live)
