"""The OpenAPI document: Litestar's paths and parameters, with what each route takes, gives and needs."""

from collections.abc import Mapping
from typing import Any

import msgspec
from litestar import Litestar
from litestar.routes import HTTPRoute

from ...projections.levels import Level
from ...projections.table import Table
from . import bodies, problems
from .schemas import Schema, Schemas

_REFERENCE = "#/components/schemas/{name}"
_PROBLEMS = {
    "4XX": "The request was refused, and nothing was recorded.",
    "5XX": "The database failed, or the service is stopping.",
}


def describe(app: Litestar) -> dict[str, Any]:
    found, schemas = app.openapi_schema.to_schema(), Schemas()
    for route in app.routes:
        for handler in route.route_handlers if isinstance(route, HTTPRoute) else ():
            (method,) = handler.http_methods
            if operation := found["paths"].get(route.path_format, {}).get(method.lower()):
                operation["operationId"] = operation["summary"] = handler.handler_name
                _complete(operation, handler.opt, schemas)
    schemas.named["Problem"] = _problem(schemas)
    bearer = {"bearer": {"type": "http", "scheme": "bearer"}}
    found["components"] = {"schemas": dict(sorted(schemas.named.items())), "securitySchemes": bearer}
    return found


def _complete(operation: dict[str, Any], route: Mapping[str, Any], schemas: Schemas) -> None:
    content: dict[str, Any] = {}
    about = "The answer."
    if "gives" in route:
        content[bodies.JSON] = {"schema": schemas.of(route["gives"])}
    if any(parameter["name"] == "format" for parameter in operation.get("parameters", ())):
        content["text/csv"] = {"schema": {"type": "string"}}
    if "streams" in route:
        content["text/event-stream"] = {"schema": {"type": "string"}}
        about = f"Server-sent events, whose data is JSON: {schemas.of(route['streams'])['$ref']}"
    success = (
        {"200": {"description": about, "content": content}} if content else {"204": {"description": "Done."}}
    )
    problem = {problems.MEDIA_TYPE: {"schema": {"$ref": _REFERENCE.format(name="Problem")}}}
    operation["responses"] = success | {
        s: {"description": t, "content": problem} for s, t in _PROBLEMS.items()
    }
    if "takes" in route:
        operation["requestBody"] = {"required": True, "content": _body(route["takes"], schemas)}
    # Whether reading needs a token is up to whoever starts the service.
    operation["security"] = {None: [], "read": [{"bearer": []}, {}], "write": [{"bearer": []}]}[
        route["needs"]
    ]


def _body(takes: Any, schemas: Schemas) -> dict[str, Any]:
    if takes == bodies.TOML:
        tables = {"type": "object", "description": "The tables of a what-if file."}
        return {bodies.JSON: {"schema": tables}, bodies.TOML: {"schema": tables}}
    (schema,), named = msgspec.json.schema_components([takes], ref_template=_REFERENCE)
    schemas.named |= named
    return {bodies.JSON: {"schema": schema}}


def _problem(schemas: Schemas) -> Schema:
    fields = {"type": str, "title": str, "status": int, "detail": str, "causes": tuple[str, ...]}
    properties = {name: schemas.of(kind) for name, kind in (fields | {"levels": Table[Level]}).items()}
    return {"type": "object", "properties": properties, "required": list(fields)}
