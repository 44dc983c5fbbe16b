"""What the routes share: the book, the threads that work on it, and the way an answer goes out."""

from collections.abc import Callable
from http import HTTPStatus
from typing import Any

from litestar import Request, Response

from ...domain.entries import Entry
from ...domain.errors import Refused
from ...projections.table import Table
from .. import formats
from ..book import Book, reader_of
from ..documents import encoded
from . import spans
from .access import Access
from .feeds import JournalFeed, LiveFeed
from .lanes import Lane, Lanes
from .problems import Declined

Asked = Request[Any, Any, Any]
Answer = Response[bytes]


class Desk:
    def __init__(self, book: Book, lanes: Lanes, access: Access) -> None:
        self.book, self.lanes, self.access = book, lanes, access
        self.journal, self.live = JournalFeed(book, lanes), LiveFeed(book, lanes)
        self.streams = 0

    def entries(self, after: int, through: int) -> list[Entry]:
        """`Book.entries` reads hundreds ahead, and each may be a whole market's prices."""
        return list(reader_of(self.book).journal.entries(after, through))

    async def answer(self, lane: Lane, job: Callable[[], object], format: str = "json") -> Answer:
        """Writing thousands of rows takes time too, so it is done in the job's thread."""
        return await lane.run(lambda: _response(job(), format))

    async def about(
        self, index: str, known_at: str | None, lane: Lane, job: Callable[[], object], format: str = "json"
    ) -> Answer:
        """The answer to a question about an index, which is not found unless the book has launched it."""

        def ask() -> object:
            try:
                return job()
            except Refused as refusal:
                if index.strip().lower() in spans.timeline(self.book, known_at).launches:
                    raise
                raise Declined(HTTPStatus.NOT_FOUND, str(refusal)) from None

        return await self.answer(lane, ask, format)


def user(request: Asked) -> str:
    """The name of the token that a writer gave."""
    name: str = request.state.user
    return name


def _response(answer: object, format: str) -> Answer:
    if format == "csv" and isinstance(answer, Table):
        text = "".join(formats.csv_lines(answer.columns, answer.rows))
        headers = {"content-disposition": "attachment", "kijun-position": str(answer.position)}
        content = (text if text.isascii() else formats.BOM + text).encode()
        return Response(content, media_type="text/csv", headers=headers)
    return Response(encoded(answer), media_type="application/json")
