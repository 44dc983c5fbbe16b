import pytest
from hypothesis import given
from hypothesis import strategies as st

from kijun.domain.codes import code_of, key_of, read_code

CODES = st.text("0123456789ABCXYZ", min_size=1, max_size=6)


@pytest.mark.parametrize(
    "text",
    [
        "7203",
        "72030",
        "7203.T",
        "7203.0",
        "72030.0",
        "７２０３",
        " 7203 ",
        "7203.jp",
        "TYO:7203",
        "7203 JP Equity",
        "'7203",
        '="7203"',
    ],
)
def test_every_spelling_is_one_code(text):
    assert read_code(text) == "7203"


@pytest.mark.parametrize("text", ["130a", "130A0", "130a.t", "１３０ａ"])
def test_letters_are_upper_case(text):
    assert read_code(text) == "130A"


@pytest.mark.parametrize(("text", "code"), [("25935", "25935"), ("94345.0", "94345"), ("1300", "1300")])
def test_class_shares_are_never_cut_to_four(text, code):
    assert read_code(text) == code


@pytest.mark.parametrize("text", ["", "7203.5", "7203.HK", "72 03", "トヨタ", "1234567", "-7203"])
def test_what_is_no_code_is_refused(text):
    with pytest.raises(ValueError, match="is not an issue code"):
        read_code(text)


@given(CODES, CODES)
def test_keys_fit_32_bits_and_sort_as_codes_do(first, second):
    assert code_of(key_of(first)) == first
    assert key_of(first) < 2**32
    assert (key_of(first) < key_of(second)) == (first < second)
