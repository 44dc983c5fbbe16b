"""Tokens and host names. Settings for other addresses are checked without listening on any."""

import pytest
from services import READER, TOKENS, WRITER, bearer, problem, record_small_book, serving

from kijun import Refused, StoreError
from kijun.adapters.service.access import Access, read_tokens
from kijun.adapters.service.problems import problem_of

SPLIT = {"events": [{"type": "split", "date": "2024-06-10", "code": "1001", "old": 1, "new": 2}]}


def test_by_default_nobody_can_write(service):
    assert "--write" in problem(service.write("journal", SPLIT), 403)


def test_with_a_read_token_every_route_but_health_needs_one(tmp_path):
    with serving(record_small_book(tmp_path / "book.db"), TOKENS, write=True) as service:
        head = service.book.head()
        for path, operations in service.ask("openapi.json")["paths"].items():
            for method, operation in operations.items() if path != "/v1/health" else ():
                url = path.format(index="topix", position=1)
                for headers in ({}, bearer(WRITER[:-1]), {"Authorization": f"Basic {WRITER}"}):
                    response = service.request(method, url, headers=headers)
                    assert problem(response, 401) and response.headers["www-authenticate"].startswith(
                        "Bearer"
                    )
                if method != "get" and operation["operationId"] != "whatif":
                    assert "may only read" in problem(
                        service.request(method, url, headers=bearer(READER)), 403
                    )
        assert service.book.head() == head
        assert service.ask("health")["status"] == "ok" and service.get("/").status_code == 200
        assert service.get("/v1/head", headers=bearer(READER)).json()["hash"] == head.hash


def test_where_reading_is_open_writing_still_needs_a_token(writable):
    assert writable.ask("head")
    assert "a token is needed" in problem(writable.post("/v1/journal", json=SPLIT), 401)
    assert "not known" in problem(writable.get("/v1/head", headers=bearer(READER)), 401)


@pytest.mark.parametrize("path", ["/", "/v1/health", "/nothing"])
def test_a_host_that_is_not_ours_is_turned_away(service, path):
    assert "--allow-host" in problem(service.get(path, headers={"Host": "other.example"}), 421)


def test_the_names_that_it_answers_to():
    access = Access.of("127.0.0.1", ["Index.Example:8443"], read_tokens(TOKENS, None), write=False)
    ours = ["localhost:8000", "LOCALHOST.", "127.0.0.1", "[::1]:80", "index.example"]
    others = [
        "",
        "localhost.example",
        "127.0.0.1.example",
        "a.index.example",
        "localhost@example",
        "localhost:x",
    ]
    assert [host for host in ours + others if access.answers_to(host)] == ours


@pytest.mark.parametrize(
    ("host", "allowed", "tokens", "write"),
    [
        ("0.0.0.0", [], "", False),
        ("", [], "", False),
        ("index.example", [], "", False),
        ("127.0.0.1", ["index.example"], "", False),
        ("127.0.0.1", [], "", True),
        ("127.0.0.1", [], f"auditor:read:{READER}", True),
    ],
)
def test_writing_or_any_other_address_needs_a_token(host, allowed, tokens, write):
    with pytest.raises(Refused, match=r"needs a token.*KIJUN_TOKENS"):
        Access.of(host, allowed, read_tokens(tokens, None), write=write)


def test_reading_is_open_only_on_loopback():
    tokens = read_tokens(f"desk:write:{WRITER}", None)
    hosts = ["127.0.0.1", "::1", "localhost", "0.0.0.0", "::"]
    assert [host for host in hosts if Access.of(host, [], tokens, write=True).open] == hosts[:3]
    assert not Access.of("127.0.0.1", ["index.example"], tokens, write=True).open


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_of_tokens_reads_as_it_is_saved(tmp_path, encoding):
    text = f"# who may ask\r\n\r\n 指数部 : WRITE : {WRITER} # the desk\r\n"
    (file := tmp_path / "tokens.txt").write_bytes(text.encode(encoding))
    tokens = read_tokens(f"auditor:read:{READER}", file)
    assert [(token.name, token.may_write) for token in tokens] == [("auditor", False), ("指数部", True)]
    assert WRITER not in repr(tokens)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (WRITER, ":1: a token is written NAME"),
        (f"\ndesk:{WRITER}:write", ":2: a token is written NAME"),
        (f"desk:write:{WRITER[:19]}", "20 to 512"),
        (f"desk:write:{WRITER}\nother:read:{WRITER}", ":2: two tokens have the same secret"),
        ("# none yet\n", "holds no token"),
    ],
)
def test_a_faulty_token_is_named_by_its_line_and_never_repeated(tmp_path, text, words):
    (file := tmp_path / "tokens.txt").write_text(text)
    with pytest.raises(Refused, match=words) as refusal:
        read_tokens(None, file)
    assert WRITER[:10] not in str(refusal.value)


def test_no_problem_says_where_the_book_is():
    url = "postgresql://desk@db.example/books"
    errors = [
        Refused(f"{url} was opened read-only"),
        StoreError(f"{url}: no route to db.example"),
        KeyError(url),
    ]
    problems = [problem_of(error, url) for error in errors]
    assert [found["status"] for found in problems] == [422, 503, 500]
    assert problems[0]["detail"] == "the book was opened read-only"
    assert "example" not in str(problems)
