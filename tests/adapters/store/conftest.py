import pytest
from servers import Database, location, own_postgres, postgres, postgres_server, postgres_url  # noqa: F401

from kijun.adapters.store import Journal


@pytest.fixture(params=["memory", "sqlite", "postgres"])
def journal(request, tmp_path):
    """An empty journal on each store."""
    places = {"memory": ":memory:", "sqlite": tmp_path / "book.db"}
    with Journal.open(places.get(request.param) or postgres_server().fresh_url()) as opened:
        yield opened


@pytest.fixture
def database(location):  # noqa: F811
    return Database(location)
