"""The routes that read the journal and append to it."""

from http import HTTPStatus
from typing import Annotated, Any

from litestar import get, post
from litestar.params import HeaderParameter, PathParameter, QueryParameter
from msgspec import Meta, Struct

from ...domain.entries import Entry
from ...projections.journal import Line
from ...projections.table import Table
from ..book import Receipt
from . import bodies, limits
from .desk import Answer, Asked, user
from .parameters import AtDesk, End, Format, KnownAt, Start
from .problems import Declined

_Position = Annotated[int, Meta(ge=0)]


class Append(Struct, forbid_unknown_fields=True):
    """Events in the event format. With `expected_position`, nothing is recorded unless the book is there."""

    events: Annotated[list[dict[str, Any]], Meta(min_length=1)]
    expected_position: _Position | None = None
    correct: bool = False
    reason: str | None = None


class Retraction(Struct, forbid_unknown_fields=True):
    position: _Position
    reason: str


class Publication(Struct, forbid_unknown_fields=True):
    """Corrected days are restated, unless `restate` is false, which fixes forward.

    `force` publishes in spite of a serious fault in the data, and needs a reason.
    """

    through: str
    restate: bool | None = None
    force: bool = False
    reason: str | None = None


@get("/journal", gives=Table[Line])
async def journal(
    desk: AtDesk,
    after: Annotated[
        int | None, QueryParameter(ge=0, description="The entries after this position. By default, the last.")
    ] = None,
    limit: Annotated[int, QueryParameter(ge=1, le=limits.PAGE_ENTRIES)] = 100,
    type: Annotated[str | None, QueryParameter(description="Only this type of event.")] = None,
    code: Annotated[str | None, QueryParameter(description="Only events about this issue.")] = None,
    start: Start = None,
    end: End = None,
    known_at: KnownAt = None,
    format: Format = "json",
) -> Answer:
    """A page of the journal in brief. The next is `after` its last position, until one is not full."""

    def ask() -> object:
        return desk.book.log(
            after=after, limit=limit, type=type, code=code, start=start, end=end, known_at=known_at
        )

    return await desk.answer(desk.lanes.pages, ask, format)


@get("/journal/{position:int}", gives=Entry)
async def entry(desk: AtDesk, position: Annotated[int, PathParameter()], known_at: KnownAt = None) -> Answer:
    """One whole entry."""

    def ask() -> object:
        end = desk.book.head(known_at=known_at).position
        if not 0 < position <= end:
            raise Declined(HTTPStatus.NOT_FOUND, f"there is no entry {position}: the book has {end}")
        return desk.entries(position - 1, position)[0]

    return await desk.answer(desk.lanes.rows, ask)


@post("/journal", status_code=200, gives=Receipt, takes=Append, needs="write")
async def record(
    request: Asked,
    desk: AtDesk,
    key: Annotated[
        str | None,
        HeaderParameter(
            name="Idempotency-Key", description="A retry with the same key records nothing twice."
        ),
    ] = None,
) -> Answer:
    """Record events, all or nothing, skipping those that the book has."""
    body = await bodies.read(request)

    def write() -> Receipt:
        asked = body.shaped(Append)
        return desk.book.record(
            *asked.events,
            correct=asked.correct,
            reason=asked.reason,
            expected_position=asked.expected_position,
            idempotency_key=key,
            user=user(request),
        )

    return await desk.answer(desk.lanes.writes, write)


@post("/retractions", status_code=200, gives=Receipt, takes=Retraction, needs="write")
async def retract(request: Asked, desk: AtDesk) -> Answer:
    """Record that an entry no longer counts."""
    body = await bodies.read(request)

    def write() -> Receipt:
        asked = body.shaped(Retraction)
        return desk.book.retract(asked.position, reason=asked.reason, user=user(request))

    return await desk.answer(desk.lanes.writes, write)


@post("/publications", status_code=200, gives=Receipt, takes=Publication, needs="write")
async def publish(request: Asked, desk: AtDesk) -> Answer:
    """Record the reviews then due, and every index's levels through a day."""
    body = await bodies.read(request)

    def write() -> Receipt:
        asked = body.shaped(Publication)
        return desk.book.publish(
            asked.through,
            restate=asked.restate,
            force=asked.force,
            reason=asked.reason,
            user=user(request),
        )

    return await desk.answer(desk.lanes.writes, write)


ROUTES = (journal, entry, record, retract, publish)
