"""Events as JSON Lines, as a JSON document and as a spreadsheet."""

import json

import pytest

EVENTS = [
    {
        "type": "listed",
        "date": "2025-06-27",
        "code": "1001",
        "name": "あさひ水産",
        "shares": 5000000,
        "ffw": "0.65",
    },
    {"type": "split", "date": "2025-06-30", "code": "1001", "old": 1, "new": 3},
    {
        "type": "dividend_estimated",
        "date": "2025-06-30",
        "code": "1001",
        "ex_date": "2025-09-29",
        "amount": "12.5",
    },
    {"type": "membership_changed", "date": "2025-06-27", "universe": "topix", "add": ["1001", "100A"]},
]
SPLIT = json.dumps(EVENTS[1])


@pytest.mark.parametrize("name", ["events.jsonl", "event_rows.csv"])
def test_the_samples_hold_the_same_events(files, name):
    assert files.events(files.samples / name) == EVENTS


@pytest.mark.parametrize(
    "text", [json.dumps(EVENTS), json.dumps(EVENTS, indent=2), json.dumps({"events": EVENTS})]
)
def test_events_may_be_one_json_document(files, text):
    assert files.events(text) == files.events(f"// a note\n{text}") == EVENTS


def test_blank_lines_and_comments_keep_their_line_numbers(files):
    (reading,) = files.readings(f"# a note\n\n{SPLIT}\n")
    assert [draft.line for draft in reading.drafts] == [3]


def test_a_bare_number_is_a_decimal_not_a_float(files):
    line = '{"type": "dividend_forecast", "date": "2025-06-30", "code": 1001, "annual": 0.123456789012345678}'
    assert files.events(line)[0]["annual"] == "0.123456789012345678"


def test_every_problem_of_every_file_comes_at_once(files):
    first = "\n".join(
        [
            SPLIT.replace("split", "splti"),
            SPLIT,
            SPLIT.replace('"new"', '"neww"'),
            SPLIT[:-1],
            SPLIT.replace("3}", "NaN}"),
            SPLIT.replace("3}", '3, "new": 4}'),
            "7",
        ]
    )
    second = "type,date,code,ffw\nlisted,2025-06-27,1001,1.5\n"
    assert files.refusal(first, second, files.folder / "absent.csv").splitlines() == [
        "a.csv:1: unknown event type 'splti' (did you mean split?)",
        "a.csv:3: split has no field 'neww' (did you mean new?)",
        "a.csv:3: split needs new",
        "a.csv:4: it is not valid JSON: expecting ',' delimiter at column 75",
        "a.csv:5: NaN is not a number",
        "a.csv:6: the key 'new' is given twice",
        'a.csv:7: an event is an object such as {"type": "split", ...}',
        "b.csv:2: ffw of 1001: 1.5 is above 1",
        "absent.csv: it cannot be read: no such file or directory",
    ]


def test_problems_past_a_hundred_are_counted(files):
    lines = files.refusal("\n".join([SPLIT.replace("3}", "0}")] * 250)).splitlines()
    assert (len(lines), lines[-1]) == (101, "a.csv: and 150 more problems")


def test_a_sheet_takes_percentages_maps_and_headings_in_any_style(files):
    text = "Type,Date,Code,FFW,Closes,Note\nFloat Changed,2025/6/27,1001,65%,,x\n"
    text += "prices_recorded,2025/6/27,,,1001=1250.5 100a=480\n"
    change, prices = files.events(text)
    assert (change["ffw"], prices["closes"]) == ("0.65", {"1001": "1250.5", "100A": "480"})


def test_a_sheets_misspelt_column_is_refused(files):
    assert files.refusal("type,date,code,sahres\nlisted,2025-06-27,1001,5\n") == (
        "a.csv:1: no event has a field 'sahres' (did you mean shares?)"
    )
