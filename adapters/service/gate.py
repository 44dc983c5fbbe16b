"""What every request passes through: the check of its Host, the browser's policies, and a line in the log."""

import time
from http import HTTPStatus
from typing import Any

import msgspec
from litestar.types import ASGIApp, Receive, Send

from ..logs import log
from ..page import policy
from . import problems
from .access import Access

_POLICY = policy(scripts="'self'", styles="'self'") + "; connect-src 'self'; frame-ancestors 'none'"
_HEADERS = [
    (b"content-security-policy", _POLICY.encode()),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"no-referrer"),
    (b"cross-origin-resource-policy", b"same-origin"),
]


class Gate:
    """It stands outside the router, so that an unknown route is treated like any other."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Any, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started, status, method, path = time.monotonic(), None, scope["method"], scope["path"]
        if method == "HEAD" and "/streams/" not in path:
            # Monitors ask this way. uvicorn leaves the body out.
            scope = {**scope, "method": "GET"}

        async def answer(message: Any) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status, headers = message["status"], [*message["headers"], *_HEADERS]
                if not any(name == b"cache-control" for name, _ in headers):
                    headers.append((b"cache-control", b"no-store"))
                message = {**message, "headers": headers}
            await send(message)

        try:
            hosts = [value.decode("latin-1") for name, value in scope["headers"] if name == b"host"]
            if len(hosts) == 1 and self._access.answers_to(hosts[0]):
                await self._app(scope, receive, answer)
            else:
                await _misdirected(answer)
        finally:
            log(
                "request",
                method=method,
                path=path[:200],
                query=_without_secrets(scope["query_string"], status),
                status=status,
                ms=round((time.monotonic() - started) * 1000, 1),
                user=scope.get("state", {}).get("user"),
                client=(scope["client"] or (None,))[0],
            )


def _without_secrets(query: bytes, status: int | None) -> str | None:
    """A client that puts its token in the URL is turned away, and only what was answered is logged."""
    return query[:500].decode("latin-1") if query and status == HTTPStatus.OK else None


async def _misdirected(send: Send) -> None:
    text = "the service does not answer to that Host: start it with --allow-host NAME"
    problem = problems.problem_of(problems.Declined(HTTPStatus.MISDIRECTED_REQUEST, text))
    headers = [(b"content-type", problems.MEDIA_TYPE.encode())]
    await send({"type": "http.response.start", "status": problem["status"], "headers": headers})
    await send({"type": "http.response.body", "body": msgspec.json.encode(problem), "more_body": False})
