"""The page's files, from memory: no request is ever turned into a path. They hold nothing of the book."""

import hashlib
from http import HTTPStatus

from litestar import Response, get
from litestar.handlers import HTTPRouteHandler

from .. import page
from .desk import Answer, Asked

_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}


def routes() -> list[HTTPRouteHandler]:
    files = [_route(f"/{path}", text, path.rpartition(".")[2]) for path, text in page.files().items()]
    return [_route("/", page.markup(), "html"), *files]


def _route(path: str, text: str, kind: str) -> HTTPRouteHandler:
    content = text.encode()
    headers = {"etag": f'"{hashlib.sha256(content).hexdigest()[:32]}"', "cache-control": "no-cache"}

    @get(path)
    async def file(request: Asked) -> Answer:
        if request.headers.get("if-none-match") == headers["etag"]:
            return Response(b"", status_code=HTTPStatus.NOT_MODIFIED, headers=headers)
        return Response(content, media_type=_TYPES[kind], headers=headers)

    return file
