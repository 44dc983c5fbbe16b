"""A request's body: limited in size, time and nesting, and with no number read as a float."""

import asyncio
from http import HTTPStatus
from typing import Any, TypeVar

import msgspec
from attrs import frozen
from litestar import Request
from litestar.exceptions import InternalServerException

from ...domain.errors import Refused
from ..readers import json_files, toml_files
from . import limits
from .problems import Declined

JSON, TOML = "application/json", "application/toml"

_Shape = TypeVar("_Shape")


@frozen
class Body:
    """Parsing takes time, so it is left to the thread that does the work."""

    media_type: str
    data: bytes

    def parsed(self) -> Any:
        try:
            text = self.data.decode("utf-8-sig")
            return toml_files.parse(text) if self.media_type == TOML else json_files.parse(text)
        except UnicodeError:
            raise Declined(HTTPStatus.BAD_REQUEST, "the body is not UTF-8") from None
        except ValueError as error:
            raise Declined(HTTPStatus.BAD_REQUEST, f"the body: {json_files.cause_of(error)}") from None

    def shaped(self, shape: type[_Shape]) -> _Shape:
        try:
            return msgspec.convert(self.parsed(), shape)
        except (msgspec.ValidationError, UnicodeError) as error:
            raise Refused(f"the body: {str(error)[:200]}") from None


async def read(request: Request[Any, Any, Any], *also: str, most: int = limits.BODY_BYTES) -> Body:
    # Another site's page cannot send these types without the browser asking us first.
    if (media_type := request.content_type[0].lower()) not in (JSON, *also):
        text = f"send the body with Content-Type: {' or '.join([JSON, *also])}"
        raise Declined(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, text)
    too_large = Declined(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"the body is limited to {most:,} bytes")
    if (request.content_length or 0) > most:
        raise too_large
    data = bytearray()
    try:
        async with asyncio.timeout(limits.BODY_SECONDS):
            async for chunk in request.stream():
                data += chunk
                if len(data) > most:
                    raise too_large
    except TimeoutError:
        text = f"the body must arrive within {limits.BODY_SECONDS} seconds"
        raise Declined(HTTPStatus.REQUEST_TIMEOUT, text) from None
    except InternalServerException:
        raise Declined(HTTPStatus.BAD_REQUEST, "the client left before the body was whole") from None
    return Body(media_type, bytes(data))
