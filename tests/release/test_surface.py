from surface import RECORD, surface


def test_the_public_surface_is_the_one_on_record(tmp_path):
    now, promised = surface(tmp_path), set(RECORD.read_text("utf-8").splitlines())
    assert sorted(promised - now) == [], "a released program may depend on these"
    assert sorted(now - promised) == [], (
        "these would be public for good: if that is meant, run tests/surface.py"
    )
