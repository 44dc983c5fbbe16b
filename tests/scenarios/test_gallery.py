"""Each story shows the figures that its own text works out."""

import pytest

from kijun.__main__ import main
from kijun.scenarios.registry import SCENARIOS

SHOWN = {
    "special-alert": [
        "2025-10-31 950.00 950.00 0.00",
        "2025-11-04 950.00 980.00 315.79",  # 30 / 950
        "2025-11-05 959.50 1,008.00 505.47",  # 950 x 1.01 against 808 + 200
        "the paths part on 2025-11-04: [[drop]] 1 drops the special_alert_designated of 6594",
    ],
    "share-transfer": [
        "2021-09-30 1,005.14 1,010.00 48.35",
        "2021-10-01 993.48 1,010.00 166.28",
        "0 486 1,000 486,000",
    ],
    "spin-off": [
        "8729 100 1 173.8 1.732%",  # 17,380 / 1,003,680
        "2025-09-26 1,000.00 1,000.00 1,000.00 1,000,000 100,000",
        "2025-09-29 1,003.68 1,003.68 1,003.68 1,003,680 100,000",
        "2025-09-29 1,003.68 986.30 -173.16",
    ],
    "wrong-close": [
        "2023-06-29 topix price 989.75 987.50 -22.73",
        "2023-06-29 989.75 989.75 989.75",
        "2023-06-29 987.50 987.50 987.50",
        "the audit passed",
    ],
    "dividend-cut": [
        "2026-06-30 1001 1041",
        "2026-07-01 995.00 1,002.50 75.38",
        "through the review of 2026-06-30",
    ],
    "cap": [
        "2025-07-01 1,010.00 1,020.00 99.01",
        "0.15 2025-07-01 1,030.00",
        "0.20 2025-07-01 1,040.00",
        "0.25 2025-07-01 1,040.00",
    ],
}


@pytest.mark.parametrize("story", SHOWN)
def test_a_story_shows_what_it_must(story, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["run", story]) == 0
    printed = " ".join("".join(capsys.readouterr()).split())
    assert [text for text in ["It must show", *SHOWN[story]] if text not in printed] == []
    assert not list(tmp_path.iterdir())


def test_every_story_is_listed_and_tested(capsys):
    assert {scenario.name for scenario in SCENARIOS if ".gallery." in scenario.path} == SHOWN.keys()
    assert main(["run"]) == 0
    listing = capsys.readouterr().out
    assert all(story in listing for story in SHOWN)
