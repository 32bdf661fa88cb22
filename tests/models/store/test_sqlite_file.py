import sqlite3
import sys
from types import SimpleNamespace

import psutil
import pytest
import sqlalchemy as sa

from cutbench.experiments import steering
from models.errors import LastingFault
from models.store import sqlite_file
from models.store.database import Database
from tests.shell import experiment
from tests.stored import made_up, select, store_results


@pytest.mark.parametrize(
    "kinds, journal",
    [(["ext4"], "wal"), (["nfs4", "tmpfs"], "wal"), (["autofs", "nfs4"], "delete")]
    + [([kind], "delete") for kind in ("panfs", "wekafs", "fuse.glusterfs", "lustre")],
)
def test_a_file_that_is_copied_onto_a_network_drive_leaves_wal(tmp_path, monkeypatch, kinds, journal):
    with Database.open(tmp_path / "a.db", create=True) as database:
        assert select(database, "PRAGMA journal_mode") == [("wal",)]
    mounts = [("/", "ext4"), *((str(tmp_path), kind) for kind in kinds), (f"{tmp_path}-beside", "nfs")]
    monkeypatch.setattr(
        psutil, "disk_partitions", lambda all: [SimpleNamespace(mountpoint=at, fstype=kind) for at, kind in mounts]
    )
    with Database.open(tmp_path / "a.db") as database:
        assert select(database, "PRAGMA journal_mode") == [(journal,)]


def test_nothing_needs_returning_which_rhel_9_lacks(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    statements = []
    with Database(tmp_path / "a.db") as database:
        sa.event.listen(database.engine, "before_cursor_execute", lambda *call: statements.append(call[2]))
        database.ensure_schema(create=True)
        store_results(database, experiment("FFD", count=1), {"FFD": [made_up(40)]})
        assert steering.retry(database, 1, ["feasible", "cancelled"]) == 1
        steering.delete(database, 1)
    assert len(statements) > 50
    assert [statement for statement in statements if "RETURNING" in statement or "DROP COLUMN" in statement] == []


def test_an_sqlite_that_is_too_old_is_refused_with_the_remedy(monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 26, 0))
    monkeypatch.setitem(sys.modules, "pysqlite3", None)
    with pytest.raises(LastingFault, match="pip install pysqlite3-binary"):
        sqlite_file.driver.__wrapped__()


def test_a_reader_in_mid_query_keeps_the_file_from_being_whole_until_it_ends(tmp_path):
    with Database.open(tmp_path / "a.db", create=True) as database, Database.open(tmp_path / "a.db") as other:
        with other.read() as reader:
            reader.execute(sa.text("SELECT count(*) FROM results"))
            store_results(database, experiment("FFD", count=1), {"FFD": [made_up(40)]})
            assert not database.make_whole(0.1)
        assert database.make_whole(0.1)
