import gzip
import sqlite3
from contextlib import closing

import httpx
import pytest

from descalce.flows import server_database
from descalce.flows.server import api_fault, logged_in


def test_a_temporary_server_wants_its_password(prefect_api, prefect_http):
    assert prefect_http.post("flows/filter").status_code == 200
    for login in (None, ("descalce", "wrong")):
        assert httpx.post(f"{prefect_api}/flows/filter", auth=login).status_code == 401
    assert api_fault() is None
    with logged_in(prefect_api, "descalce:wrong"):
        assert "wants its password in PREFECT_API_AUTH_STRING" in api_fault()


def test_only_its_own_pages_may_call_a_server(prefect_api):
    def allows(origin):
        asking = {"Origin": origin, "Access-Control-Request-Method": "POST"}
        answer = httpx.options(f"{prefect_api}/flows/filter", headers=asking)
        return "access-control-allow-origin" in answer.headers

    own = prefect_api.removesuffix("/api")
    assert [*map(allows, [own, own.replace("127.0.0.1", "localhost")])] == [True, True]
    assert [*map(allows, ["https://news.example", "http://127.0.0.1", "null"])] == [False] * 3


@pytest.fixture
def migrations(tmp_path, monkeypatch):
    """Create a database, and return how many migrations have been needed so far."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    done = []

    def create(name):
        def migrate():
            done.append(name)
            with closing(sqlite3.connect(tmp_path / name)) as database:
                database.executescript("PRAGMA journal_mode = WAL; CREATE TABLE flow (id)")

        monkeypatch.setattr(server_database, "_migrate", migrate)
        server_database.create_database(tmp_path / name)
        with closing(sqlite3.connect(tmp_path / name)) as database:
            assert database.execute("SELECT * FROM flow").fetchall() == []
        return len(done)

    return create


def test_a_database_is_migrated_once_and_again_only_if_its_copy_is_damaged(migrations, tmp_path):
    assert [migrations("first"), migrations("second")] == [1, 1]
    [kept] = tmp_path.glob("cache/descalce/*")
    whole = kept.read_bytes()
    kept.write_bytes(whole[:-20])
    assert [migrations("third"), migrations("fourth")] == [2, 2]
    assert gzip.decompress(kept.read_bytes()) == gzip.decompress(whole)


def test_a_cache_that_cannot_be_written_stops_no_server(migrations, tmp_path):
    (tmp_path / "cache").write_text("A file where the folder should be")
    assert [migrations("first"), migrations("second")] == [1, 2]
