"""The application: its routes, and what a request must satisfy before it reaches one."""

import asyncio
import contextlib
from collections.abc import AsyncIterator
from http import HTTPStatus
from typing import Any

import msgspec
from litestar import Litestar, Response, Router, get
from litestar.connection import ASGIConnection
from litestar.datastructures import State
from litestar.di import Provide
from litestar.handlers import BaseRouteHandler
from litestar.openapi import OpenAPIConfig
from litestar.types import ASGIApp

from ...domain.errors import nearest
from ...domain.version import ENGINE
from . import journal, live, openapi, page, problems, questions, streams
from .desk import Answer, Asked, Desk
from .gate import Gate
from .parameters import known_at
from .problems import Declined

_Connection = ASGIConnection[Any, Any, Any, Any]


def application(desk: Desk) -> ASGIApp:
    routes = [*questions.ROUTES, *journal.ROUTES, *live.ROUTES, *streams.ROUTES]
    api = Router("/v1", route_handlers=routes, guards=[_authorise, _check_query], opt={"needs": "read"})
    options: dict[str, Any] = {
        "dependencies": {
            "desk": Provide(lambda: desk, sync_to_thread=False),
            "known_at": Provide(known_at, sync_to_thread=False),
        },
        "logging_config": None,
        # `bodies` holds each route to its own limit.
        "request_max_body_size": None,
    }
    # Described apart, since Litestar would also serve viewers that load from other sites.
    about = OpenAPIConfig(title="kijun", version=ENGINE, use_handler_docstrings=True)
    described = openapi.describe(Litestar([api], openapi_config=about, **options))
    app = Litestar(
        [api, _description, *page.routes()],
        openapi_config=None,
        exception_handlers={Exception: _problem, HTTPStatus.INTERNAL_SERVER_ERROR: _problem},
        lifespan=[_watching],
        state=State({"desk": desk, "described": described}),
        **options,
    )
    return Gate(app, desk.access)


@get("/v1/openapi.json")
async def _description(request: Asked) -> Answer:
    return Response(msgspec.json.encode(request.app.state.described), media_type="application/json")


@contextlib.asynccontextmanager
async def _watching(app: Litestar) -> AsyncIterator[None]:
    desk: Desk = app.state.desk
    watchers = [asyncio.create_task(feed.watch()) for feed in (desk.journal, desk.live)]
    yield
    for watcher in watchers:
        watcher.cancel()


async def _authorise(connection: _Connection, handler: BaseRouteHandler) -> None:
    access, needs = connection.app.state.desk.access, handler.opt["needs"]
    if needs is None:
        return
    if needs == "write" and not access.writable:
        raise Declined(HTTPStatus.FORBIDDEN, "the service is read-only: start it with --write")
    given = connection.headers.get("authorization")
    if needs == "read" and access.open and not (given and access.tokens):
        return
    if (token := access.bearer(given or "")) is None:
        text = "the token is not known" if given else "a token is needed: send Authorization: Bearer SECRET"
        raise Declined(HTTPStatus.UNAUTHORIZED, text)
    connection.state.user = token.name
    if needs == "write" and not token.may_write:
        raise Declined(HTTPStatus.FORBIDDEN, f"the token of {token.name} may only read")


async def _check_query(connection: _Connection, _: BaseRouteHandler) -> None:
    """A misspelt `known_at` would otherwise be answered, silently, with what is known now."""
    scope: Any = connection.scope
    operation = connection.app.state.described["paths"][scope["path_template"]].get(
        scope["method"].lower(), {}
    )
    known = [p["name"] for p in operation.get("parameters", ()) if p["in"] == "query"]
    for name, given in connection.query_params.dict().items():
        if name not in known:
            hint = nearest(name, known) or f" (it takes {', '.join(known) or 'none'})"
            raise Declined(HTTPStatus.BAD_REQUEST, f"this route has no parameter {name[:40]!r}{hint}")
        if len(given) > 1:
            raise Declined(HTTPStatus.BAD_REQUEST, f"{name} is given {len(given)} times")


def _problem(request: Asked, error: Exception) -> Answer:
    problem = problems.problem_of(error, request.app.state.desk.book.location)
    headers = {**problems.headers_of(problem["status"]), **(getattr(error, "headers", None) or {})}
    return Response(
        msgspec.json.encode(problem),
        status_code=problem["status"],
        media_type=problems.MEDIA_TYPE,
        headers=headers,
    )
