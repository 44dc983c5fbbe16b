import gc

import pytest
from builders import two_issues

from kijun import Book, Refused


@pytest.mark.parametrize("enabled", [True, False])
def test_the_collector_rests_during_a_call_and_is_left_as_the_host_had_it(enabled):
    during = []
    (gc.enable if enabled else gc.disable)()
    try:
        with Book.open(":memory:", progress=lambda *_: during.append(gc.isenabled())) as book:
            book.record(*two_issues().rows)
            book.levels("topix")
            assert gc.isenabled() is enabled
            with pytest.raises(Refused):
                book.levels("no-such-index")
            assert gc.isenabled() is enabled
    finally:
        gc.enable()
    assert set(during) == {False}
