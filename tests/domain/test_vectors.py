from decimal import Decimal

import numpy as np
import pytest

from kijun.domain.vectors import Vector


@pytest.mark.parametrize(("last", "places"), [("100", 0), ("0.5", 1), ("0.000000001", 9), ("0", 0)])
def test_a_vector_is_stored_with_the_fewest_places_that_hold_every_value(last, places):
    units = np.array([1000 * 10**9] * 99 + [int(Decimal(last) * 10**9)])
    stored, _ = Vector.unpack(Vector(np.arange(100, dtype=np.uint32), units, 9).pack())
    assert stored.places == places
    assert stored.units.tolist() == [1000 * 10**places] * 99 + [Decimal(last) * 10**places]
