import gc
import os

import pytest
from hypothesis import settings

from models.store.database import Database
from tests.servers import Postgres, Redis
from tests.shell import Shell
from tests.support import require

settings.register_profile("quick", max_examples=80, deadline=None, derandomize=True, database=None)
settings.register_profile("long", max_examples=20_000, deadline=None, database=None)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        on_postgres = "postgresql" in getattr(getattr(item, "callspec", None), "params", {}).get("db", "")
        if (
            on_postgres
            or item.path.parent.name == "system"
            or {"shell", "postgres", "redis_server"} & {*item.fixturenames}
        ):
            item.add_marker("processes")
    # The longest first, or the run ends with one process at work and the others idle.
    items.sort(key=lambda item: item.path.name not in ("test_faults.py", "test_browser.py"))


def pytest_collection_finish():
    gc.freeze()  # or each full collection walks through every library that the tests import


@pytest.fixture(autouse=True)
def _no_outside_settings(monkeypatch):
    """A developer's own database and broker must never be touched."""
    for name in list(os.environ):
        if name.startswith(("CUTBENCH_", "CELERY_", "PG")):
            monkeypatch.delenv(name)


@pytest.fixture(scope="session")
def postgres():
    require(Postgres.programs, "PostgreSQL")
    with Postgres() as server:
        yield server


@pytest.fixture
def redis_server():
    require(Redis.program, "redis-server")
    with Redis() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def db(request, tmp_path):
    """The location of an empty database of each kind."""
    if request.param == "sqlite":
        return str(tmp_path / "cutbench.db")
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def database(db):
    with Database.open(db, create=True) as opened:
        yield opened


@pytest.fixture
def shell(tmp_path):
    with Shell(tmp_path) as made:
        yield made
