"""JPX's weight files, and lists of issues."""

import pytest

MARKETS = {
    "1001": "prime",
    "10015": "other",
    "1003": "other",
    "100A": "growth",
    "3001": "reit",
    "9289": "other",
}
WEIGHTS = {"1001": "0.50125", "1002": "0.29875", "100A": "0.2"}
LIST = "日付,コード,市場・商品区分\n"


def test_a_weight_file_is_one_observation(files):
    assert files.events(files.samples / "weights.csv") == [
        {
            "type": "weights_reported",
            "date": "2025-06-30",
            "weights": WEIGHTS,
            "sectors": {"1001": "0050", "1002": "7050", "100A": "3650"},
            "size_classes": {"1001": "core30", "1002": "large70", "100A": "small2"},
            "names": {"1001": "あさひ水産", "1002": "ひがし銀行", "100A": "みなみ電機"},
        }
    ]


@pytest.mark.parametrize(
    "changes",
    [
        {
            "ウエイト": "ウェイト",
            "区分\n": "区分,調整係数対象銘柄\n",
            "30\n": "30,\n",
            "70\n": "70,○\n",
            " 2\n": " 2,\n",
        },
        {"50.1250%": "0.50125", "29.8750%": "0.29875", "20.0000%": "0.2", "20250630": "2025/6/30"},
        {"%": ""},
        {" 2\n": " 2\n,,,,,\n（注）,,,,,\n・みほんの注記です。,,,,,\n"},
        {"TOPIXに占める個別銘柄のウエイト": "Component Weight (TOPIX)", "日付": "Date", "コード": "Code"},
    ],
)
def test_older_and_resaved_weight_files_read_alike(files, changes):
    text = files.sample("weights.csv")
    for old, new in changes.items():
        text = text.replace(old, new)
    assert files.events(text) == files.events(files.samples / "weights.csv")


def test_a_weight_file_with_rows_missing_is_refused(files):
    assert "add up to 80%, not 100%" in files.refusal(files.sample("weights.csv").rsplit("\n", 2)[0])


def test_weights_cut_to_a_hundredth_of_a_percent_are_refused(files):
    rows = "".join(f"20250630,{1001 + n},{'0.50' if n < 200 else '0.00'}%\n" for n in range(300))
    assert "100 of 300 are zero: that is too coarse" in files.refusal("日付,コード,ウエイト\n" + rows)


@pytest.mark.parametrize("name", ["issues_j.csv", "issues_e.csv", "jquants_issues.csv"])
def test_a_list_keeps_class_shares_and_other_funds_out_of_the_universes(files, name):
    (event,) = files.events(files.samples / name)
    assert (event["date"], event["markets"], event["complete"]) == ("2025-06-30", MARKETS, True)
    assert [event["sectors"][code] for code in ("1001", "100A", "3001")] == ["0050", "3650", "9999"]
    assert event["size_classes"] == dict.fromkeys(MARKETS, "none") | {"1001": "core30"}


@pytest.mark.parametrize(
    ("segment", "market"),
    [
        ("市場第一部（内国株）", "first"),
        ("市場第二部 (内国株)", "second"),
        ("マザーズ（内国株）", "mothers"),
        ("JASDAQ(スタンダード・内国株）", "jasdaq-standard"),
        ("JASDAQ(Growth/Domestic)", "jasdaq-growth"),
        ("スタンダード（内国株式）", "standard"),
        ("スタンダード（外国株式）", "other"),
        ("PRO Market", "other"),
        ("出資証券", "other"),
    ],
)
def test_segments_of_any_age(files, segment, market):
    assert files.events(f"{LIST}20250430.0,1001.0,{segment}\n")[0]["markets"] == {"1001": market}


def test_a_list_filtered_to_one_segment_implies_no_delisting(files):
    (event,) = files.events(LIST + "".join(f"20250630,{1001 + n},プライム\n" for n in range(200)))
    assert "complete" not in event


def test_an_empty_column_of_size_classes_takes_no_issue_out_of_topix(files):
    (event,) = files.events("Date,Code,Mkt,ScaleCat\n2025-06-30,10010,0111,\n")
    assert "size_classes" not in event


def test_a_daily_list_that_changes_nothing_is_skipped(files):
    lists = [f"{LIST}{day},1001,プライム\n{day},1002,{segment}\n" for day, segment in
             [(20250624, "グロース"), (20250625, "グロース"), (20250626, "プライム")]]  # fmt: skip
    assert [event["date"] for event in files.events(*lists)] == ["2025-06-24", "2025-06-26"]


def test_kaggles_list_gives_shares_and_the_closes_of_its_day(files):
    path = files.samples / "kaggle_issues.csv"
    assert files.events(path, of="issues_reported")[0]["markets"] == {
        "1001": "first",
        "1002": "jasdaq-standard",
    }
    assert files.rows(path, of="figures_reported") == ["2021-12-30 1001 5000000", "2021-12-30 1002 200000"]
    assert files.closes(path) == {"2021-12-30": {"1001": "1250.5"}}
