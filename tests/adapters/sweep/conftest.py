import pytest
from whatif_books import book_of, rising


@pytest.fixture
def book(tmp_path):
    """Its last closes are 1,700 and 1,000, so with A's scaled by a factor TOPIX is 500 + 850 x that."""
    with book_of(rising(), tmp_path / "book.db") as book:
        yield book


@pytest.fixture
def shocks():
    return lambda *factors: {
        "shock": [{"date": "2024-06-05", "code": "A"}],
        "grid": {"shock.factor": factors},
    }
