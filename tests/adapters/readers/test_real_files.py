"""JPX's and the vendors' own files. Each expected value was read off the raw file."""

from decimal import Decimal

import pytest

from kijun.adapters.readers import read_holdings, read_series

# File: the event's type and day, a field of it, a code and its value.
READ = {
    "closes/141A.csv": "prices_recorded 2025-06-30 closes 141A 2311",
    "closes/4628.csv": "prices_recorded 2025-06-27 traded_value 4628 44503000",
    "closes/7105.csv": "prices_recorded 2026-04-24 closes 7105 1529",
    "closes/7203.csv": "prices_recorded 2026-08-21 closes 7203 3132",
    "closes/8309.csv": "prices_recorded 2026-08-21 closes 8309 1715.5",
    "closes/all_issues_wide.csv": "prices_recorded 2025-06-27 closes 1436 708.33",
    "funds/REBUILT_head_1563tsepcf_Dec042025.csv": "prices_recorded 2025-12-04 closes 141A 2446",
    "funds/REBUILT_head_1651_20251205.csv": "prices_recorded 2025-12-04 closes 4188 857.9",
    "funds/REBUILT_head_1698_20251205.csv": "prices_recorded 2025-12-04 closes 8951 143100",
    "listings/data_e_20251031_resaved.csv": "issues_reported 2025-10-31 size_classes 9997 small1",
    "listings/data_j_20170930.xls": "issues_reported 2017-09-30 markets 1301 first",
    "listings/data_j_20220428.xls": "issues_reported 2022-04-28 sectors 1301 0050",
    "listings/data_j_20250430.xls": "issues_reported 2025-04-30 markets 130A growth",
    "listings/data_j_20251031_resaved.csv": "issues_reported 2025-10-31 markets 25935 other",
    "listings/kaggle_stock_list.csv": "prices_recorded 2021-12-30 closes 25935 1934",
    "vendors/download_multirow_7203.T.csv": "prices_recorded 2016-01-04 closes 7203 1467.4",
    # As traded, which the download's split-adjusted 1,419.4 confirms.
    "vendors/history_2022_7203.csv": "prices_recorded 2017-01-04 closes 7203 7097",
    "vendors/history_2022_8411.csv": "prices_recorded 2022-09-16 closes 8411 1665",
    "vendors/japan-all-stock-prices_20220826.csv": "prices_recorded 2022-08-26 traded_value 1301 35464000",
    "vendors/v1beta_daily_86970_20220118.json": "prices_recorded 2022-01-18 closes 8697 2465",
    "vendors/v1beta_listed_info_86970.json": "issues_reported 2022-09-22 markets 8697 prime",
    "weights/TOPIX_weight_jp_20200331.xlsx": "weights_reported 2020-03-31 size_classes 7203 core30",
    "weights/resaved_20250630.csv": "weights_reported 2025-06-30 weights 2914 0.006291",
    "weights/topixweight_j_20250731.csv": "weights_reported 2025-07-31 weights 1301 0.000066",
    "weights/topixweight_j_20251230.csv": "weights_reported 2025-12-30 names 1333 マルハニチロ",
    "weights/topixweight_j_20260430.csv": "weights_reported 2026-04-30 weights 1332 0.0003",
}
EARNINGS = {
    "vendors/v1_statements_subset_2914.csv": ("dividend_forecast", "2025-10-30 2914 234"),
    "vendors/v2_fins_summary_subset_2914.csv": ("dividend_declared", "2026-02-12 2914 2025-12-29 234"),
    "vendors/v2_fins_summary_subset_4507.csv": ("dividend_declared", "2024-05-13 4507 2024-03-28 160"),
    "vendors/v2_fins_summary_subset_9432.csv": ("dividend_declared", "2025-05-09 9432 2025-03-28 5.2"),
}
REFUSED = {
    "vendors/9697_jp_d_polish.csv": "adjusted for dividends as well as splits",
    "vendors/stock_price_spec.csv": "in no format that kijun reads",
    "weights/resaved_20211130.csv": "too coarse",
    "weights/resaved_20240430.csv": "too coarse",
}
EMPTY = "vendors/v1beta_daily_86970_20201001.json"


@pytest.mark.parametrize("name", READ)
def test_a_real_file_holds_its_values(files, shared, name):
    kind, day, field, code, value = READ[name].split()
    drafts = [draft for reading in files.readings(shared / "data" / name) for draft in reading.drafts]
    (event,) = [draft.event for draft in drafts if (draft.event.TYPE, str(draft.event.date)) == (kind, day)]
    assert str(getattr(event, field)[code]) == value


@pytest.mark.parametrize("name", EARNINGS)
def test_real_earnings_give_their_dividends(files, shared, name):
    kind, row = EARNINGS[name]
    assert row in files.rows(shared / "data" / name, of=kind)


@pytest.mark.parametrize("name", REFUSED)
def test_a_real_file_that_cannot_be_used_says_why(files, shared, name):
    assert REFUSED[name] in files.refusal(shared / "data" / name)


def test_the_reply_for_the_day_of_the_outage_has_no_rows(files, shared):
    assert files.notes(shared / "data" / EMPTY) == "it has no rows"


def test_no_real_file_is_left_out(shared):
    found = {path.relative_to(shared / "data").as_posix() for path in shared.glob("data/*/*")}
    assert found == {*READ, *EARNINGS, *REFUSED, EMPTY}


def test_toyotas_history_undone_is_its_download_times_the_split(files, shared):
    history = shared / "data/vendors/history_2022_7203.csv"
    traded, download = files.closes(history), files.closes(history.with_name("download_multirow_7203.T.csv"))
    assert files.rows(history, of="split") == ["2021-09-29 7203 1 5"]
    assert len(traded) == 1416 - 22  # rows, less those on holidays
    for day, closes in traded.items():
        assert Decimal(closes["7203"]) == Decimal(download[day]["7203"]) * (5 if day < "2021-09-29" else 1)


def test_the_japanese_and_english_lists_agree(files, shared):
    japanese, english = (
        files.events(shared / f"data/listings/data_{x}_20251031_resaved.csv")[0] for x in "je"
    )
    assert japanese | {"names": None} == english | {"names": None}


def test_every_event_file_of_the_cases_gives_an_event_a_line(files, shared):
    for path in shared.glob("cases/*/*/*.jsonl"):
        assert len(files.events(path)) == len(path.read_text(encoding="utf-8").splitlines())
    assert len(files.readings(shared / "cases/market/seed-1/events.jsonl.gz")[0].drafts) == 7715


def test_real_holdings_and_series(shared):
    assert read_holdings(shared / "data/funds/REBUILT_head_1698_20251205.csv").shares["8951"] == 7316
    assert len(read_holdings(shared / "cases/real/growth-core-2026/holdings.csv").shares) == 20
    assert next(iter(read_series(shared / "cases/real/topix-2026/published_topix.csv").values())) == Decimal(
        "3727.21"
    )
