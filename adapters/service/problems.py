"""Every failure as problem details (RFC 9457), in the book's own words and without its location."""

import re
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from litestar.exceptions import HTTPException, ValidationException

from ...domain.errors import KijunError, PositionConflict, Refused, StoreError
from ...projections.levels import Stopped
from ..documents import document
from ..logs import log

MEDIA_TYPE = "application/problem+json"
_MOST_CAUSES = 100


class Declined(KijunError):
    """The service itself will not take a request."""

    def __init__(self, status: HTTPStatus, detail: str) -> None:
        super().__init__(detail)
        self.status = status


def problem_of(error: Exception, location: str | None = None) -> dict[str, Any]:
    """`causes` lists each fault, and `detail` is the first few in a sentence."""
    status, causes = _read(error)
    if location:
        place = re.compile(rf"(?<![\w/.-]){re.escape(location)}(?![\w/-])")
        causes = [place.sub("the book", cause) for cause in causes]
    # A message may quote half a surrogate pair, which JSON can spell and UTF-8 cannot.
    causes = [cause.encode(errors="replace").decode() for cause in causes]
    more = f"; and {len(causes) - 3:,} more" if len(causes) > 3 else ""
    problem = {
        "type": "about:blank",
        "title": status.phrase,
        "status": status.value,
        "detail": "; ".join(causes[:3]) + more,
        "causes": causes[:_MOST_CAUSES],
    }
    return problem | ({"levels": document(error.levels)} if isinstance(error, Stopped) else {})


def headers_of(status: int) -> Mapping[str, str]:
    if status == HTTPStatus.UNAUTHORIZED:
        return {"www-authenticate": 'Bearer realm="kijun"'}
    return (
        {"retry-after": "1"}
        if status in (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE)
        else {}
    )


def _read(error: Exception) -> tuple[HTTPStatus, list[str]]:
    match error:
        case Declined():
            return error.status, [str(error)]
        case PositionConflict():
            return HTTPStatus.CONFLICT, [str(error)]
        case Refused():
            return HTTPStatus.UNPROCESSABLE_ENTITY, [_placed(p.line, p.message) for p in error.problems]
        case StoreError() if str(error).startswith("the journal is damaged"):
            return HTTPStatus.INTERNAL_SERVER_ERROR, [str(error)]
        case StoreError():
            # A driver's words name hosts, users and folders.
            log("store failed", level="error", cause=str(error))
            return HTTPStatus.SERVICE_UNAVAILABLE, ["the book's database failed: the service's log says how"]
        case ValidationException(extra=list(faults)):
            return HTTPStatus.BAD_REQUEST, [f"{fault.get('key')}: {fault['message']}" for fault in faults]
        case HTTPException(status_code=HTTPStatus.NOT_FOUND):
            return HTTPStatus.NOT_FOUND, ["there is no such route: /v1/openapi.json lists them"]
        case HTTPException() if error.status_code < HTTPStatus.INTERNAL_SERVER_ERROR:
            return HTTPStatus(error.status_code), [error.detail]
    log("request failed", level="error", exc_info=error)
    return HTTPStatus.INTERNAL_SERVER_ERROR, ["the service failed: its log says how"]


def _placed(line: int | None, message: str) -> str:
    return f"line {line}: {message}" if line else message
