"""docs/service.md is what the service does."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from services import WRITER

from kijun.adapters.report import contents, packing
from kijun.adapters.service import limits

PAGE = (Path(__file__).parents[3] / "docs" / "service.md").read_text(encoding="utf-8")


def part_of(answer, shown):
    if isinstance(shown, dict):
        return {name: part_of(answer[name], value) for name, value in shown.items()}
    return [part_of(item, shown[0]) for item in answer] if shown and isinstance(shown, list) else answer


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_the_examples_go_as_shown(writable):
    steps = re.findall(r"^\$ (curl (?:.*\\\n)*.*)\n(.*)", PAGE, re.MULTILINE)
    assert len(steps) == PAGE.count("$ curl") > 0
    for line, shown in steps:
        command = line.replace("http://127.0.0.1:8000", writable.url)
        environment = {"PATH": os.environ["PATH"], "SECRET": WRITER}
        answer = subprocess.run(
            ["sh", "-c", command], env=environment, capture_output=True, check=True
        ).stdout
        assert part_of(json.loads(answer), json.loads(shown)) == json.loads(shown)


def test_the_table_of_routes_is_the_openapi_documents(service):
    rows = re.findall(r"^\| `([A-Z]+ /v1\S*)` \|.*\|(.*)\|$", PAGE, re.MULTILINE)
    assert {route: set(re.findall(r"`(.*?)`", names)) for route, names in rows} == {
        f"{method.upper()} {path}": {p["name"] for p in operation.get("parameters", ()) if p["in"] != "path"}
        for path, operations in service.ask("openapi.json")["paths"].items()
        for method, operation in operations.items()
    }


def test_the_stated_limits_are_the_real_ones():
    stated = [
        f"{limits.BODY_BYTES >> 20} MiB, and {limits.WHATIF_BYTES >> 10} KiB",
        *(f"within {limits.BODY_SECONDS} seconds", f"| {limits.REPLAY_SECONDS} seconds"),
        *(
            f"| {limits.PAGE_ENTRIES:,} entries",
            f"| {limits.ADJUSTMENT_DAYS} days",
            f"| {limits.DAYS_BEYOND_PRICES} days",
        ),
        *(f"| {count:,} |" for count in (limits.TICKS, limits.WHATIFS, limits.STREAMS, limits.WAITING)),
        *(
            f"the last {contents.REVIEWS} |",
            f"up to {contents.EXPLAINED_DAYS} days",
            f"the last {contents.ADJUSTMENTS:,}",
        ),
        *(
            f"up to {contents.ENTRIES:,}",
            f"the {packing.ROWS_A_DAY} largest",
            f"over {packing.VALUES_AN_ENTRY} values",
        ),
    ]
    assert [text for text in stated if text not in PAGE] == []
