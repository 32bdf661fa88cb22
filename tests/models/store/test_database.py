import sqlite3
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from models.errors import InputError
from models.store.database import Database, IncompatibleVersion
from models.store.locations import database_url
from models.store.migrations import configuration
from models.store.tables import REVISION, VERSION_TABLE, Base
from models.store.views import COLUMN_TYPES
from models.text import printable, without_passwords
from tests.shell import experiment
from tests.stored import execute, made_up, select, store_results

PROMISED = (
    "experiment instance instance_set item_types method params repetition status bars waste lower_bound optimum "
    "gap_pct patterns_total patterns_kept patterns_used enumerate_s rank_s solve_s total_s cpu_s peak_mb host "
    "attempts finished_at message"
)


@pytest.mark.filterwarnings("ignore:Computed default")
def test_the_migrations_produce_the_schema(database):
    with database.read() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
        differences = [(kind, key.name) for kind, key in compare_metadata(context, Base.metadata)]
    unchecked = ["fk_job_results_environment_id", "fk_job_results_experiment_id", "fk_jobs_experiment_id"]
    assert sorted(differences) == [("add_fk", name) for name in unchecked if not database.file]
    assert ScriptDirectory.from_config(configuration()).get_current_head() == REVISION


def test_the_view_has_the_promised_columns_with_the_same_types_on_both_databases(database):
    store_results(database, experiment("FFD", count=1), {"FFD": [made_up(40, lower=40)]})
    with database.read() as connection:
        row = connection.execute(sa.text("SELECT * FROM results")).one()._asdict()
    assert list(row) == list(COLUMN_TYPES)
    assert list(row)[: len(PROMISED.split())] == PROMISED.split()
    assert {name: type(value) for name, value in row.items() if value is not None}.items() <= COLUMN_TYPES.items()
    assert row["finished_at"][10] + row["finished_at"][23:] == "TZ"


@pytest.mark.parametrize(
    "known, expected",
    [
        ((9, 10, None, None), (9, None, 0)),
        ((10, 10, None, None), (10, 10, 0)),
        ((9, 12, 10, 10), (10, 10, 0)),
        ((9, None, 10, 10), (10, 10, 0)),
        ((9, 10, 10, 11), (10, 10, 0)),
        ((11, 12, 10, 11), (11, 11, 0)),
        ((9, 12, 10, 11), (10, None, 0)),
        ((8, 9, 10, 10), (8, None, 1)),
        ((9, 9, 10, 10), (9, 9, 1)),
        ((11, 12, 10, 10), (11, None, 1)),
        ((11, 10, 10, 10), (None, None, 1)),
    ],
)
def test_an_optimum_needs_bounds_that_meet_and_that_nothing_refutes(database, known, expected):
    values = ", ".join(str(value or "NULL") for value in known)
    columns = "fingerprint, lower_bound, upper_bound, published_lower, published_upper"
    execute(database, f"INSERT INTO bounds ({columns}) VALUES ('x', {values})")
    assert select(database, "SELECT best_bound, optimum, contradiction FROM bounds") == [expected]


def test_processes_can_create_one_database_at_once(db):
    with ProcessPoolExecutor(3, get_context("spawn")) as pool:
        list(pool.map(exec, [f"from models.store.database import Database; Database.open({db!r}, create=True)"] * 3))
    with Database.open(db) as database:
        assert select(database, f"SELECT * FROM {VERSION_TABLE}") == [(REVISION,)]


def test_a_newer_format_is_refused_with_the_remedy(db, database):
    execute(database, f"UPDATE {VERSION_TABLE} SET version_num = '9999'")
    with pytest.raises(IncompatibleVersion, match=r"format 9999.*same version"):
        Database.open(db)


def test_what_is_not_ours_is_left_alone(tmp_path):
    (text := tmp_path / "notes.db").write_text("not a database, but longer than its header would be " * 9)
    with pytest.raises(InputError, match="not an SQLite database"):
        Database.open(text, create=True)
    sqlite3.connect(tmp_path / "other.db").execute("CREATE TABLE jobs (x)")
    with pytest.raises(InputError, match="another program's table"):
        Database.open(tmp_path / "other.db", create=True)
    with pytest.raises(InputError, match="no cutbench results"):
        Database.open(tmp_path / "absent.db")
    assert not (tmp_path / "absent.db").exists()


@pytest.mark.parametrize(
    "url",
    [
        "mysql://me:hunter2@db/x",
        "postgresql://me:hunter2@db:port/x",
        "postgresql://me:a@hunter2@db/x",
        "postgresql:/me:hunter2@db/x",
        ":memory:",
    ],
)
def test_a_bad_location_is_refused_without_its_password(url):
    with pytest.raises(InputError) as refusal:
        database_url(url)
    assert "hunter2" not in str(refusal.value)


def test_text_is_made_safe():
    assert str(Database("postgresql://me:my%20secret@127.0.0.1/x")) == "postgresql://me:***@127.0.0.1/x"
    urls = "redis://:a@b@host/0 postgresql://me:pw@db/x?password=pw&sslmode=require"
    assert without_passwords(urls) == "redis://:***@host/0 postgresql://me:***@db/x?password=***&sslmode=require"
    assert printable("peça\x1b[2J\n\0\udcff") == r"peça\x1b[2J\n\x00\udcff"
