import pickle

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from kijun.domain.codes import key_of
from kijun.domain.slots import Slots

# Among them, codes that share a bucket and codes past the last one.
CODES = st.sampled_from(["2593", "25935", "259351", "130A", "A", "ZZZZZZ", *map(str, range(1000, 1100))])
STEPS = st.tuples(st.sampled_from(["look", "copy", "pickle"]), st.integers(0, 9), st.sets(CODES, min_size=1))


@given(st.lists(STEPS, max_size=12))
def test_codes_are_numbered_as_first_seen_whatever_their_copies_have_seen(steps):
    twins = [(Slots(), {})]
    for step, which, codes in steps:
        slots, numbers = twins[which % len(twins)]
        if step != "look":
            twins.append(
                (slots.copy() if step == "copy" else pickle.loads(pickle.dumps(slots)), dict(numbers))
            )
        expected = [numbers.setdefault(code, len(numbers)) for code in sorted(codes)]
        assert slots.of_all(np.array(sorted(map(key_of, codes)), np.uint32)).tolist() == expected


def test_a_guess_from_a_longer_copy_is_not_taken_for_the_last_slot():
    short = Slots()
    long = short.copy()
    keys = np.array([key_of(str(code)) for code in range(1000, 1100)], np.uint32)
    short.of_all(keys[36:])
    long.of_all(keys)
    assert short.of_all(keys[-1:]).tolist() == [63]
