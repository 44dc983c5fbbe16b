"""The routes that read. tests/services.py works the figures out."""

import csv
import io

import pytest
from selected_markets import HIGH_DIVIDEND, high_dividend_market
from services import FORMULA, JAPANESE, SCRIPT, position_of, problem, serving

from kijun import Book

TOPIX = "indices/topix"
SHOCK = {"shock": [{"date": "2024-06-06", "code": "1003", "factor": 0.59}]}


def column(table, name):
    return [row[name] for row in table["rows"]]


def test_decimals_travel_as_strings_with_the_position_that_they_hold_for(service):
    levels = service.ask(f"{TOPIX}/levels")
    assert column(levels, "price") == ["1000.00", "1033.33", "1033.33", "1136.67"]
    assert column(levels, "market_value") == ["300000", "310000", "410000", "451000"]
    assert levels["position"] == service.ask("head")["position"] == service.ask("health")["position"] > 0
    assert column(service.ask(f"{TOPIX}/levels", **{"from": "2024/6/4", "to": "20240604"}), "date") == [
        "2024-06-04"
    ]


def test_every_question_answers_as_known_before_the_correction(service, recorded):
    before = position_of(recorded, "levels_published", 1)
    for question in (
        "levels",
        "constituents",
        "sectors",
        "explain",
        "turnover",
        "adjustments",
        "corrections",
    ):
        assert service.ask(f"{TOPIX}/{question}", known_at=before)["position"] == before
    for path in ("health", "head", "audit", "indices", "journal"):
        assert service.ask(path, known_at=before)["position"] == before
    assert column(service.ask(f"{TOPIX}/levels", known_at=before), "price") == ["1000.00", "1050.00"]
    assert service.ask("head", known_at=before)["hash"] == service.ask(f"journal/{before}")["hash"]
    assert problem(service.get(f"/v1/journal/{before + 1}?known_at={before}"), 404)


def test_a_time_may_keep_its_plus_sign_and_a_monitor_may_ask_for_headers_alone(service):
    head = service.ask("head")
    assert head["recorded_at"].endswith("+00:00")
    assert service.get(f"/v1/head?known_at={head['recorded_at']}").json() == head
    assert service.get("/v1/head?known_at=2024-06-04T15:30+09:00").json()["position"] == 0
    assert (response := service.head("/v1/health")).status_code == 200 and not response.content


def test_sector_weights_add_up_their_issues(service):
    rows = service.ask(f"{TOPIX}/sectors", on="2024-06-03")["rows"]
    assert [tuple(row.values()) for row in rows] == [
        ("7050", "Banks", "銀行業", 2, "0.666666666667"),
        ("3650", "Electric Appliances", "電気機器", 1, "0.333333333333"),
    ]


def test_an_adjustment_leads_to_its_entry(service):
    (row,) = service.ask(f"{TOPIX}/explain", on="2024-06-05")["adjustments"]["rows"]
    assert (row["code"], row["amount"]) == ("1002", "100000")
    assert service.ask(f"{TOPIX}/adjustments", **{"from": "2024-06-04"})["rows"] == [row]
    entry = service.ask(f"journal/{row['entries'][0]}")
    assert (entry["recorded_by"], entry["event"]["cause"]) == ("operations", "public_offering")


def test_the_total_return_takes_the_dividend(service):
    # 310,000 / 300 x 410,000 / (410,000 - 4,100)
    assert service.ask(f"{TOPIX}/explain", on="2024-06-05", variant="total_return")["level"] == "1043.77"


def test_corrections_and_the_audit_show_the_restatement(service):
    row = service.ask(f"{TOPIX}/corrections")["rows"][0]
    assert (row["date"], row["published"], row["corrected"]) == ("2024-06-04", "1050.00", "1033.33")
    audit = service.ask("audit")
    assert audit["ok"] and column(audit["restatements"], "restated") == ["1033.33"] * 3
    assert not service.ask("audit", head="1" * 64)["ok"]
    assert not service.ask("audit", head=audit["head"], known_at=audit["position"] - 1)["ok"]


def test_a_review_comes_with_every_candidate_and_its_turnover(tmp_path):
    with Book.open(tmp_path / "book.db") as book:
        book.record(
            *high_dividend_market(members=((1, 39), 60))
            .closes("2024-05-31", H01=1000)
            .closes("2024-06-28", H01=1000)
            .rows
        )
    with serving(tmp_path / "book.db") as service:
        # One of forty equal weights changes hands.
        assert service.ask(f"indices/{HIGH_DIVIDEND}/turnover")["rows"] == [
            {"date": "2024-06-28", "turnover": "0.025"}
        ]
        rows = service.ask(f"indices/{HIGH_DIVIDEND}/review", on="2024-06-01")["candidates"]["rows"]
    assert [(row["rank"], row["outcome"]) for row in (rows[39], rows[59])] == [(40, "added"), (60, "dropped")]


def test_a_whatif_is_json_or_toml_and_records_nothing(service):
    head = service.ask("head")
    toml = '[[shock]]\ndate = 2024-06-06\ncode = "1003"\nfactor = 0.59'
    as_toml = service.post(f"/v1/{TOPIX}/whatif", content=toml, headers={"Content-Type": "application/toml"})
    assert as_toml.json() == service.post(f"/v1/{TOPIX}/whatif", json=SHOCK).json()
    # 1003 loses 41,000 yen, which is just what 1002 gained.
    assert column(as_toml.json()["levels"], "whatif")[-1] == "1033.33"
    assert service.ask("head") == head


def test_no_request_names_a_file(service, tmp_path):
    (file := tmp_path / "edits.toml").write_text('title = "from a file"')
    assert "must be an object" in problem(service.post(f"/v1/{TOPIX}/whatif", json=str(file)), 422)
    for path in ("/static/../__init__.py", "/static/%2e%2e/__init__.py", "/static/index.html"):
        assert "no such route" in problem(service.get(path), 404)


def test_pages_of_the_journal_cover_it_once(service):
    seen = []
    while page := column(service.ask("journal", after=seen[-1] if seen else 0, limit=7), "position"):
        seen += page
    assert seen == list(range(1, service.ask("head")["position"] + 1))
    assert column(service.ask("journal", limit=2), "position") == seen[-2:]
    assert column(service.ask("journal", code="1002"), "type") == ["listed", "shares_changed"]


def test_a_download_keeps_names_as_text(service):
    response = service.get(f"/v1/{TOPIX}/constituents?format=csv")
    assert (
        response.content.startswith(b"\xef\xbb\xbf")
        and response.headers["content-disposition"] == "attachment"
    )
    rows = list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))
    assert [row["name"] for row in rows] == [SCRIPT, JAPANESE, f"'{FORMULA}"]
    assert [row["price"] for row in rows] == ["1205", "1100", "500"]


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("indices/topiks/levels", 404, "did you mean topix?"),
        ("indices/growth-core/explain", 404, "not launched"),
        (f"{TOPIX}/levels?from=2024-05-01", 422, "before the launch"),
        (f"{TOPIX}/levels?known_at=2024-06-04T15:00", 422, "needs its zone"),
        (f"{TOPIX}/levels?known_at=999", 422, "no position 999"),
        (f"{TOPIX}/levels?known-at=3", 400, "did you mean known_at?"),
        (f"{TOPIX}/levels?known_at=3&known_at=4", 400, "given 2 times"),
        (f"{TOPIX}/explain?variant=gross", 400, "variant"),
        (f"{TOPIX}/review", 422, "no periodic reviews"),
        ("journal/0", 404, "no entry 0"),
        ("nothing", 404, "openapi.json"),
    ],
)
def test_a_refusal_is_a_problem_in_the_books_own_words(service, path, status, words):
    assert words in problem(service.get(f"/v1/{path}"), status)


def test_levels_that_stop_are_a_problem_that_holds_the_earlier_ones(tmp_path):
    market = high_dividend_market().closes("2024-07-01", H01=1000)
    with Book.open(tmp_path / "book.db") as book:
        book.record(*(row for row in market.rows if row["type"] != "dividend_declared"))
    with serving(tmp_path / "book.db") as service:
        response = service.get(f"/v1/indices/{HIGH_DIVIDEND}/levels")
    assert "dividend" in problem(response, 422)
    assert column(response.json()["levels"], "date")[-1] == "2024-06-27"
