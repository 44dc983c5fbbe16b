"""J-Quants' prices, earnings, dividend notices and calendar, in V1's names and V2's."""

import csv
import io
import json

import pytest

V1 = {
    "jquants_issues.csv": "Date,Code,CompanyName,CompanyNameEnglish,Sector17Code,Sector33Code,"
    "Sector33CodeName,ScaleCategory,MarketCode,MarketCodeName",
    "jquants_calendar.csv": "Date,HolidayDivision",
    "jquants_dividends.csv": "AnnouncementDate,AnnouncementTime,Code,ReferenceNumber,StatusCode,"
    "ForecastResultCode,GrossDividendRate,RecordDate,ExDate,CAReferenceNumber",
    "jquants_earnings.csv": "DisclosedDate,DisclosedTime,LocalCode,TypeOfCurrentPeriod,CurrentPeriodEndDate,"
    "CurrentFiscalYearStartDate,CurrentFiscalYearEndDate,NextFiscalYearEndDate,"
    + "".join(
        f"{prefix}DividendPerShare{part},"
        for prefix in ("Result", "Forecast", "NextYearForecast")
        for part in ("2ndQuarter", "FiscalYearEnd", "Annual")
    )
    + "NumberOfIssuedAndOutstandingSharesAtTheEndOfFiscalYearIncludingTreasuryStock",
}
NOTICES = "PubDate,Code,RefNo,StatCode,FRCode,DivRate,RecDate,ExDate,CARefNo\n"


@pytest.mark.parametrize("name", V1)
def test_v1_names_read_as_v2s(files, name):
    rows = files.sample(name).partition("\n")[2]
    assert files.events(f"{V1[name]}\n{rows}") == files.events(files.samples / name)


@pytest.mark.parametrize("name", [*V1, "jquants_prices.csv"])
@pytest.mark.parametrize("form", ["reply", "indented", "array", "lines", "pages"])
def test_json_reads_as_csv_does(files, name, form):
    rows = list(csv.DictReader(io.StringIO(files.sample(name))))
    texts = {
        "reply": [json.dumps({"data": rows})],
        "indented": [json.dumps({"info": rows}, indent=2, ensure_ascii=False)],
        "array": [json.dumps(rows)],
        "lines": ["\n".join(map(json.dumps, rows))],
        "pages": [json.dumps({"data": rows[:2], "pagination_key": "k"}), json.dumps({"data": rows[2:]})],
    }[form]
    assert sorted(files.events(*texts), key=str) == sorted(files.events(files.samples / name), key=str)


def test_an_error_reply_is_refused_with_its_message(files):
    assert "error reply, not data: 'Rate limit'" in files.refusal('{"message": "Rate limit"}')


def test_a_bad_record_is_named_by_its_number(files):
    rows = [{"Date": "2025-06-27", "Code": "10010", "C": close} for close in (5, -5)]
    assert files.refusal(json.dumps({"data": rows})).startswith("a.csv: record 2: C: -5 is negative")


@pytest.mark.parametrize("name", ["jquants_prices.csv", "jquants_prices_v1.json"])
def test_prices_are_as_traded_and_a_factor_is_a_split(files, name):
    path = files.samples / name
    assert files.closes(path) == {
        "2025-06-27": {"1001": "1500"},
        "2025-06-30": {"1001": "502.5", "100A": "410"},
    }
    assert files.events(path)[-1]["traded_value"] == {"1001": "150750", "100A": "41000"}
    assert files.rows(path, of="split") == ["2025-06-30 1001 1 3"]


def test_the_factor_of_a_rights_issue_is_skipped_and_named(files):
    assert "rights issues, to be recorded as shares_changed: 100A on 2025-06-30" in files.notes(
        files.samples / "jquants_prices.csv"
    )


@pytest.mark.parametrize(
    ("factor", "old_new"),
    [("0.5", "1 2"), ("10", "10 1"), ("0.04", "1 25"), ("0.909091", "10 11"), ("0.6666666865348816", "2 3"),
     ("0.869565", "20 23"), ("0.142857", "1 7"), ("0.003333", "1 300"), ("0.3333", "1 3")],
)  # fmt: skip
def test_a_rounded_factor_is_a_ratio_of_whole_shares(files, factor, old_new):
    text = f"Date,Code,C,AdjFactor\n2025-06-30,10010,,{factor}\n"
    assert files.rows(text, of="split") == [f"2025-06-30 1001 {old_new}"]


def test_the_calendar_gives_only_the_days_that_differ(files):
    assert files.rows(files.samples / "jquants_calendar.csv", of="calendar_changed") == ["2025-06-30 closed"]


def test_earnings_give_dividends_at_the_ends_of_their_quarters(files):
    path = files.samples / "jquants_earnings.csv"
    assert files.rows(path, of="dividend_declared") == [
        "2024-11-06 1001 2024-09-27 20",
        "2025-05-13 1001 2025-03-28 25",
    ]
    assert files.rows(path, of="dividend_estimated") == [
        "2024-11-06 1001 2025-03-28 22.5",
        "2025-05-13 1001 2025-09-29 24",
        "2025-05-13 1001 2026-03-30 26",
    ]


def test_earnings_give_forecasts_shares_and_the_fiscal_month(files):
    path = files.samples / "jquants_earnings.csv"
    assert files.rows(path, of="dividend_forecast") == [
        "2024-11-06 1001 42.5",
        "2025-02-05 1001 42.5",
        "2025-05-13 1001 50",
    ]
    assert files.rows(path, of="figures_reported")[-1] == "2025-05-13 1001 4900000 2025-03-31 3"


def test_a_dividend_restated_for_a_split_stays_as_first_declared(files):
    text = files.sample("jquants_earnings.csv").replace("20.0,25.0,45.0", "10.0,25.0,")
    assert files.rows(text, of="dividend_declared")[0::2] == ["2024-11-06 1001 2024-09-27 20"]
    assert "kept the dividends of 1001 as first declared" in files.notes(text)


def test_a_year_that_ends_on_the_20th_has_its_quarters_end_then_too(files):
    text = "DiscDate,Code,CurFYSt,CurFYEn,Div2Q\n2024-09-30,10010,2024-02-21,2025-02-20,95\n"
    assert files.rows(text, of="dividend_declared") == ["2024-09-30 1001 2024-08-19 95"]


def test_a_reits_half_year_is_doubled_for_its_forecast(files):
    text = "DiscDate,Code,CurFYSt,CurFYEn,NxtFYEn,DivUnit,NxFDivUnit\n"
    text += "2025-08-15,30010,2025-01-01,2025-06-30,2025-12-31,2400,2500\n"
    assert files.rows(text, of="dividend_declared") == ["2025-08-15 3001 2025-06-27 2400"]
    assert files.rows(text, of="dividend_forecast") == ["2025-08-15 3001 5000"]


def test_an_annual_sum_alone_is_one_payment_at_the_years_end(files):
    text = "DiscDate,Code,CurFYEn,DivAnn\n2025-05-13,10010,2025-03-31,45\n"
    assert files.rows(text, of="dividend_declared") == ["2025-05-13 1001 2025-03-28 45"]


def test_notices_are_estimates_until_decided(files):
    path = files.samples / "jquants_dividends.csv"
    assert files.rows(path, of="dividend_estimated") == [
        "2025-02-05 1001 2025-03-28 22.5",
        "2025-02-14 100A 2025-06-27",
    ]
    assert files.rows(path, of="dividend_declared") == ["2025-05-13 1001 2025-03-28 25"]


def test_a_deleted_notice_takes_its_dividend_back(files):
    text = NOTICES + "2025-02-05,10010,1,1,2,20,2025-03-31,,1\n2025-03-03,10010,2,3,,,,,1\n"
    assert files.rows(text, of="dividend_estimated") == [
        "2025-02-05 1001 2025-03-28 20",
        "2025-03-03 1001 2025-03-28 0",
    ]


def test_a_corrected_ex_date_moves_the_dividend(files):
    text = NOTICES + "2025-02-05,10010,1,1,2,20,,2025-03-28,1\n2025-03-03,10010,2,2,2,20,,2025-04-28,1\n"
    assert files.rows(text, of="dividend_estimated")[1:] == [
        "2025-03-03 1001 2025-03-28 0",
        "2025-03-03 1001 2025-04-28 20",
    ]


def test_a_notice_with_its_own_ex_date_displaces_the_one_inferred_from_earnings(files):
    notices = NOTICES + "2025-05-13,10010,1,1,1,25,2025-03-20,,1\n"
    assert files.rows(notices, files.samples / "jquants_earnings.csv", of="dividend_declared") == [
        "2024-11-06 1001 2024-09-27 20",
        "2025-05-13 1001 2025-03-18 25",
    ]
