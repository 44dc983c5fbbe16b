import datetime as dt
from decimal import Decimal

import pytest

from kijun import Refused
from kijun.domain.whatif import read_edits, variants_of


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"drops": [{}]}, r"a what-if has no 'drops' \(did you mean drop\?\)"),
        ({"drop": "6594"}, r"drop must be tables, each headed \[\[drop\]\]"),
        ({"drop": [{}]}, r"\[\[drop\]\] 1: it needs the fields"),
        ({"drop": [{"type": "spilt"}]}, r"unknown event type 'spilt' \(did you mean split\?\)"),
        ({"drop": [{"type": "levels_published"}]}, "unknown event type"),
        ({"drop": [{"type": "split", "amount": 1}]}, "split has no field 'amount'"),
        ({"drop": [{"cdoe": "A"}]}, r"no event has a field 'cdoe' \(did you mean code\?\)"),
        ({"drop": [{"date": "soon"}]}, "date: "),
        ({"drop": [{"code": "A", "CODE": "B"}]}, "given twice"),
        ({"drop": [{"code": "A"}] * 1001}, "limited to 1,000"),
        ({"change": [{"type": "split"}]}, "it needs the new values"),
        ({"change": [{"code": "A", "set": {"new": 3}}]}, "it needs the type"),
        ({"add": [{"type": "split", "date": "2024-06-04", "code": "A"}]}, r"\[\[add\]\] 1: split needs new"),
        ({"shock": [{"date": "2024-06-04", "factor": 0}]}, "factor: 0 is too small"),
        ({"shock": [{"date": "2024-06-04", "factor": 2, "code": "A", "sector": "7050"}]}, "not both"),
        ({"rules": {"cap": 1}}, "a table for each index"),
        ({"reviews": "again"}, "is not one of keep, recompute"),
        ({"backtest": {"mine": {"on": "never"}}}, r"\[backtest.mine\]: on: "),
    ],
)
def test_a_wrong_edit_is_refused_by_name(tables, message):
    with pytest.raises(Refused, match=message):
        read_edits(tables)


def test_every_wrong_edit_is_reported_at_once_with_its_file():
    with pytest.raises(Refused) as refusal:
        read_edits({"drop": [{}, {"code": "A"}, {"type": "x"}], "shock": [{"factor": 2}]}, "edits.toml")
    places = [str(problem).split(": ")[:2] for problem in refusal.value.problems]
    assert places == [["edits.toml", label] for label in ("[[drop]] 1", "[[drop]] 3", "[[shock]] 1")]


def test_letter_case_and_single_brackets_read_like_a_clean_file():
    clean = read_edits({"drop": [{"type": "split", "code": "130A", "date": dt.date(2024, 6, 4)}]})
    assert read_edits({"Drop": {"Type": "Split", "Code": "130a", "DATE": "2024/6/4"}}) == clean


def test_a_grid_is_every_combination_over_the_common_tables():
    common = {"shock": [{"date": "2024-06-04"}], "rules": {"Top": {"count": 2}}}
    variants = variants_of({**common, "grid": {"cap": [0.5, "none"], "shock": {"factor": [2, 3]}}}, "top")
    assert [variant.name for variant in variants] == [
        *("cap=0.5 shock.factor=2", "cap=0.5 shock.factor=3"),
        *("cap=none shock.factor=2", "cap=none shock.factor=3"),
    ]
    assert variants[1].tables == {
        "shock": [{"date": "2024-06-04", "factor": 3}],
        "rules": {"Top": {"count": 2, "cap": Decimal("0.5")}},
    }
    assert common["shock"] == [{"date": "2024-06-04"}]


@pytest.mark.parametrize(
    ("tables", "name", "expected"),
    [
        ({"backtest": {"top": {}}}, "count", {"backtest": {"top": {"count": 7}}}),
        ({}, "rules.v1.5.count", {"rules": {"v1.5": {"count": 7}}}),
        ({"change": [{}, {}]}, "change.2.set.amount", {"change": [{}, {"set": {"amount": 7}}]}),
        ({"add": {}}, "add.closes.7203", {"add": [{"closes": {"7203": 7}}]}),
    ],
)
def test_a_grid_reaches_any_field(tables, name, expected):
    (variant,) = variants_of({**tables, "grid": {name: [7]}}, "top")
    assert variant.tables == expected


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({}, r"needs a \[grid\]"),
        ({"grid": {"cap": 0.1}}, "must be a list"),
        ({"grid": {"cap": []}}, "must be a list"),
        ({"grid": {"cpa": [1]}}, r"did you mean cap\?"),
        ({"grid": {"cap": [1], "rules.top.cap": [1]}}, "same parameter twice"),
        ({"grid": {"shock.factor": [1]}}, r"there is no \[\[shock\]\] 1"),
        ({"grid": {"shock.factor": [1]}, "shock": [{}, {}]}, "as in shock.1.factor"),
        ({"grid": {"cap": [1] * 101, "count": [1] * 100}}, "10,100 variants, and the limit is 10,000"),
    ],
)
def test_a_wrong_grid_is_refused(tables, message):
    with pytest.raises(Refused, match=message):
        variants_of(tables, "top")
