"""The routes that ask about indices, and about the book as a whole."""

from collections.abc import Mapping
from typing import Annotated

from attrs import frozen
from litestar import get, post
from litestar.params import QueryParameter

from ...domain.errors import Refused
from ...domain.version import ENGINE
from ...projections.adjustments import Adjustment
from ...projections.audit import Audit
from ...projections.comparison import Comparison
from ...projections.constituents import Constituent
from ...projections.corrections import Correction
from ...projections.explanation import Explanation
from ...projections.indices import Listing
from ...projections.levels import Level
from ...projections.review import Review
from ...projections.sectors import SectorWeight
from ...projections.table import Table
from ...projections.turnover import Turnover
from ..store import Head
from . import bodies, limits, spans
from .desk import Answer, Asked
from .parameters import AtDesk, End, Format, Index, KnownAt, On, Start, Variant

_INDEX = "/indices/{index:str}"


@frozen
class Health:
    status: str
    version: str
    position: int


@get("/health", gives=Health, needs=None)
async def health(desk: AtDesk, known_at: KnownAt = None) -> Answer:
    """Whether the book can be read. It needs no token, and waits for no replay."""
    return await desk.answer(
        desk.lanes.rows, lambda: Health("ok", ENGINE, desk.book.head(known_at=known_at).position)
    )


@get("/head", gives=Head)
async def head(desk: AtDesk, known_at: KnownAt = None) -> Answer:
    """The position, hash and time of the last entry."""
    return await desk.answer(desk.lanes.rows, lambda: desk.book.head(known_at=known_at))


@get("/audit", gives=Audit)
async def audit(
    desk: AtDesk,
    head: Annotated[str | None, QueryParameter(description="A hash kept from an earlier audit.")] = None,
    known_at: KnownAt = None,
) -> Answer:
    """Verify the hash chain, and calculate every publication again. A failed audit is 200, and not `ok`."""
    return await desk.answer(desk.lanes.audits, lambda: desk.book.audit(head=head, known_at=known_at))


@get("/indices", gives=Table[Listing])
async def indices(desk: AtDesk, known_at: KnownAt = None, format: Format = "json") -> Answer:
    """The launched indices with their last levels, then the other built-in definitions."""
    return await desk.answer(desk.lanes.days, lambda: desk.book.indices(known_at=known_at), format)


@get(f"{_INDEX}/levels", gives=Table[Level])
async def levels(
    desk: AtDesk,
    index: Index,
    start: Start = None,
    end: End = None,
    as_published: Annotated[bool, QueryParameter(description="The record, not today's calculation.")] = False,
    known_at: KnownAt = None,
    format: Format = "json",
) -> Answer:
    """Each business day's levels. Where an input runs out, the problem holds the levels until then."""

    def ask() -> object:
        return desk.book.levels(index, start=start, end=end, as_published=as_published, known_at=known_at)

    return await desk.about(index, known_at, desk.lanes.days, ask, format)


@get(f"{_INDEX}/constituents", gives=Table[Constituent])
async def constituents(
    desk: AtDesk, index: Index, on: On = None, known_at: KnownAt = None, format: Format = "json"
) -> Answer:
    """What the index holds at a close, the heaviest first."""

    def ask() -> object:
        return desk.book.constituents(index, spans.day(desk.book, on, known_at), known_at=known_at)

    return await desk.about(index, known_at, desk.lanes.days, ask, format)


@get(f"{_INDEX}/sectors", gives=Table[SectorWeight])
async def sectors(
    desk: AtDesk, index: Index, on: On = None, known_at: KnownAt = None, format: Format = "json"
) -> Answer:
    """The index's weight in each sector at a close, the heaviest first."""

    def ask() -> object:
        return desk.book.sectors(index, spans.day(desk.book, on, known_at), known_at=known_at)

    return await desk.about(index, known_at, desk.lanes.days, ask, format)


@get(f"{_INDEX}/explain", gives=Explanation)
async def explain(
    desk: AtDesk, index: Index, on: On = None, variant: Variant = "price", known_at: KnownAt = None
) -> Answer:
    """From the previous level to a day's, in parts that add up exactly."""

    def ask() -> object:
        return desk.book.explain(
            index, spans.day(desk.book, on, known_at), variant=variant, known_at=known_at
        )

    return await desk.about(index, known_at, desk.lanes.days, ask)


@get(f"{_INDEX}/review", gives=Review)
async def review(desk: AtDesk, index: Index, on: On = None, known_at: KnownAt = None) -> Answer:
    """The review effective on a day or next after it, with a reason for every candidate."""

    def ask() -> object:
        return desk.book.review(index, spans.day(desk.book, on, known_at), known_at=known_at)

    return await desk.about(index, known_at, desk.lanes.periods, ask)


@get(f"{_INDEX}/turnover", gives=Table[Turnover])
async def turnover(
    desk: AtDesk,
    index: Index,
    start: Start = None,
    end: End = None,
    known_at: KnownAt = None,
    format: Format = "json",
) -> Answer:
    """The days on which periodic reviews took effect, with the share of the index that changed hands."""

    def ask() -> object:
        return desk.book.turnover(index, start=start, end=end, known_at=known_at)

    return await desk.about(index, known_at, desk.lanes.days, ask, format)


@get(f"{_INDEX}/adjustments", gives=Table[Adjustment])
async def adjustments(
    desk: AtDesk,
    index: Index,
    start: Start = None,
    end: End = None,
    variant: Variant = "price",
    known_at: KnownAt = None,
    format: Format = "json",
) -> Answer:
    """Every change of one variant's divisor in up to a year, with its causes and their entries."""

    def ask() -> object:
        first, last = spans.adjustments(desk.book, index, start, end, known_at)
        return desk.book.adjustments(index, start=first, end=last, variant=variant, known_at=known_at)

    return await desk.about(index, known_at, desk.lanes.periods, ask, format)


@get(f"{_INDEX}/corrections", gives=Table[Correction])
async def corrections(
    desk: AtDesk,
    index: Index,
    start: Start = None,
    end: End = None,
    known_at: KnownAt = None,
    format: Format = "json",
) -> Answer:
    """Published levels beside the corrected ones, with the entries that moved them."""

    def ask() -> object:
        return desk.book.corrections(index, start=start, end=end, known_at=known_at)

    return await desk.about(index, known_at, desk.lanes.periods, ask, format)


@post(f"{_INDEX}/whatif", status_code=200, gives=Comparison, takes=bodies.TOML)
async def whatif(
    request: Asked,
    desk: AtDesk,
    index: Index,
    start: Start = None,
    end: End = None,
    variant: Variant = "price",
    known_at: KnownAt = None,
) -> Answer:
    """The index under a what-if's edits, beside the book's own. It records nothing, so any reader may ask."""
    body = await bodies.read(request, bodies.TOML, most=limits.WHATIF_BYTES)

    def ask() -> object:
        # The Book would take a string for a file's path.
        if not isinstance(edits := body.parsed(), Mapping):
            raise Refused("the body must be an object that holds the what-if's tables")
        spans.check_edits(desk.book, edits, known_at)
        return desk.book.whatif(edits, index, start=start, end=end, variant=variant, known_at=known_at)

    return await desk.answer(desk.lanes.whatifs, ask)


ROUTES = (
    *(health, head, audit, indices, levels, constituents, sectors, explain),
    *(review, turnover, adjustments, corrections, whatif),
)
