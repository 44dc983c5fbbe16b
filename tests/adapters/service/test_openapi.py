"""Schemathesis against our own document, on loopback. KIJUN_SOAK=1 tries many more requests."""

import os

import pytest
import schemathesis
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)
from selected_markets import HIGH_DIVIDEND, high_dividend_market
from services import WRITER, bearer, record_small_book, serving

from kijun import Book

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
EXAMPLES = 400 if os.environ.get("KIJUN_SOAK") else 12
INDEX = "/v1/indices/{index}"

# Released routes stay for good. Each has a request that succeeds, in this order.
ROUTES = {
    **dict.fromkeys(f"GET /v1/{path}" for path in ("health", "head", "audit", "indices", "journal")),
    **dict.fromkeys(
        f"GET {INDEX}/{name}" for name in ("levels", "constituents", "sectors", "explain", "review")
    ),
    **dict.fromkeys(f"GET {INDEX}/{name}" for name in ("turnover", "adjustments", "corrections")),
    "GET /v1/journal/{position}": None,
    f"POST {INDEX}/whatif": {"shock": [{"date": "2024-06-28", "factor": "0.5"}]},
    "POST /v1/journal": {
        "events": [{"type": "split", "date": "2024-07-10", "code": "H01", "old": 1, "new": 2}]
    },
    "POST /v1/publications": {"through": "2024-06-06", "force": True, "reason": "made up"},
    "POST /v1/live": {},
    "POST /v1/live/ticks": {"trades": {"H01": 1001}},
    "GET /v1/live": None,
    "POST /v1/live/close": {},
    "POST /v1/retractions": {"position": None, "reason": "made up"},
    "DELETE /v1/live": None,
}
STREAMS = {"GET /v1/streams/journal", "GET /v1/streams/live"}


@pytest.fixture(scope="module")
def described(tmp_path_factory):
    path = record_small_book(tmp_path_factory.mktemp("openapi") / "book.db")
    market = high_dividend_market(start="06-06", members=None).closes("2024-06-28", H01=1000)
    with Book.open(path) as book:
        book.record(
            *(row for row in market.rows if row.get("universe") != "topix"), correct=True, reason="more"
        )
    with serving(path, f"desk:write:{WRITER}", write=True) as service:
        yield service, schemathesis.openapi.from_dict(service.ask("openapi.json"))


def operation_of(schema, route):
    method, path = route.split()
    return schema[path][method]


def test_the_document_is_valid_and_lists_every_released_route(described):
    _, schema = described
    schema.validate()
    assert {found.ok().label for found in schema.get_all_operations()} == {*ROUTES, *STREAMS}


def test_every_answer_is_as_the_document_says(described):
    service, schema = described
    for route, body in ROUTES.items():
        if route == "POST /v1/retractions":
            body = body | {"position": service.book.log(type="split")[0].position}
        if route == "DELETE /v1/live":
            service.write("live", {})
        known = {"index": HIGH_DIVIDEND if route.endswith("review") else "topix", "position": 2}
        sent = {} if body is None else {"body": body, "media_type": "application/json"}
        case = operation_of(schema, route).Case(path_parameters=known, **sent)
        response = case.call_and_validate(base_url=service.url, headers=bearer(WRITER), checks=CHECKS)
        assert response.status_code < 300, (route, response.text)


@pytest.mark.parametrize("route", ROUTES)
def test_no_request_brings_a_server_error(described, route):
    service, schema = described
    operation = operation_of(schema, route)

    @settings(max_examples=EXAMPLES, phases=[Phase.generate])
    @given(st.one_of(operation.as_strategy(mode) for mode in GenerationMode), st.integers(0, 3))
    def send(case, chance):
        # Left to chance, no request would get past the index's name, or find a day open.
        if chance < 3 and "{index}" in route:
            case.path_parameters = {"index": "topix"}
        if "/live/" in route:
            service.write("live", {})
        case.call_and_validate(base_url=service.url, headers=bearer(WRITER), checks=CHECKS)

    send()
