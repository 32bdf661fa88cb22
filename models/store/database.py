"""Opening the database, and the transactions that all other code uses."""

import json
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from operator import itemgetter
from pathlib import Path
from typing import Any, Self

import sqlalchemy as sa
from filelock import FileLock

from models.errors import CutbenchError, InputError, suggest
from models.store.tables import REVISION, VERSION_TABLE, Base, ExperimentRow
from models.text import without_passwords

DEFAULT_LOCATION = "cutbench.db"
_LOCK_WAIT_S = 30
_NETWORK_FILE_SYSTEMS = ("nfs", "cifs", "smb", "lustre", "gpfs", "beegfs", "ceph", "afs", "fuse.sshfs", "9p")
_POSTGRES_OPTIONS = {
    "connect_timeout": 10,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 30_000,
    "application_name": "cutbench",
    # A prepared plan made while a table was empty would scan all of it for the rest of the night.
    "prepare_threshold": None,
}
# The time-out frees the rows of a process that was frozen in the middle of a transaction. And until a new table has
# statistics, a bitmap scan would read and sort every queued job to claim the first few.
_POSTGRES_WRITE = "SET LOCAL idle_in_transaction_session_timeout = '15s'; SET LOCAL enable_bitmapscan = off"


class IncompatibleVersion(CutbenchError):
    def __init__(self, database: "Database", revision: str) -> None:
        super().__init__(
            f"{database} has format {revision}, and this cutbench is incompatible with it: it knows format {REVISION}. "
            "Install the same version of cutbench here as on the machine that submitted the jobs"
        )


def database_url(location: str | os.PathLike[str] | None = None) -> sa.URL:
    """The URL for a path or a URL. The default is `CUTBENCH_DB`, or else `cutbench.db`."""
    text = os.fspath(location or os.environ.get("CUTBENCH_DB") or DEFAULT_LOCATION)
    try:
        url = (
            sa.make_url(text)
            if "://" in text or re.match(r"postgres\w*(\+\w+)?:", text)
            else sa.URL.create("sqlite", database=text)
        )
    except (sa.exc.ArgumentError, ValueError):
        raise InputError("the database URL cannot be read; write it as postgresql://USER:PASSWORD@HOST/NAME") from None
    if url.get_backend_name() in ("postgresql", "postgres"):
        if "@" in (url.host or ""):
            raise InputError("the database URL has an @ in its password; write that as %40")
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise InputError(
            f"cannot keep results in {url.drivername}:{url.database}; use a file's path or a postgresql:// URL"
        )
    return sa.URL.create("sqlite", database=str(Path(url.database or "").expanduser().resolve()))


def describe_failure(error: Exception) -> str:
    """The driver's own words, without the statement, its values or a password."""
    return without_passwords(" ".join(str(getattr(error, "orig", None) or error).split()))


class Database:
    """SQLite or PostgreSQL. Make one in each process: connections do not survive a fork."""

    def __init__(self, location: str | os.PathLike[str] | None = None) -> None:
        self.url = database_url(location)
        self.path = Path(self.url.database or "") if self.url.get_backend_name() == "sqlite" else None
        self._write_lock: AbstractContextManager[Any] = nullcontext()
        if self.path:
            self.engine = _sqlite_engine(self.url)
            # Before 3.51.3, SQLite can corrupt a WAL file when one connection checkpoints while another writes.
            # Checkpoints happen inside commits, so one lock around every write rules that out.
            self._write_lock = FileLock(f"{self.path}-lock", timeout=_LOCK_WAIT_S, poll_interval=0.002)
            self.now = sa.literal_column("((julianday('now') - 2440587.5) * 86400.0)", sa.Double)
        else:
            options = {key: value for key, value in _POSTGRES_OPTIONS.items() if key not in self.url.query}
            self.engine = sa.create_engine(self.url, connect_args=options, pool_pre_ping=True, hide_parameters=True)
            self.now = sa.literal_column("date_part('epoch', clock_timestamp())", sa.Double)

    @classmethod
    def open(cls, location: str | os.PathLike[str] | None = None, *, create: bool = False) -> Self:
        database = cls(location)
        database.ensure_schema(create=create)
        return database

    def __str__(self) -> str:
        return str(self.path or without_passwords(self.url.set(drivername="postgresql").render_as_string()))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.engine.dispose()

    @property
    def location(self) -> str:
        """What another process needs to open this database. It may hold a password."""
        return str(self.path or self.url.set(drivername="postgresql").render_as_string(hide_password=False))

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """One transaction. Keep it short: on SQLite every other writer waits for it."""
        with self._write_lock, self.engine.begin() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE" if self.path else _POSTGRES_WRITE)
            yield connection

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """One consistent snapshot. It holds up no writer."""
        with self.engine.connect() as connection:
            connection.exec_driver_sql(
                "BEGIN" if self.path else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"
            )
            yield connection

    def insert(self, table: type[Base]) -> Any:
        """An INSERT with the dialect's `on_conflict_*` methods."""
        if self.path:
            from sqlalchemy.dialects import sqlite

            return sqlite.insert(table)
        from sqlalchemy.dialects import postgresql

        return postgresql.insert(table)

    def insert_many(
        self,
        connection: sa.Connection,
        table: type[Base],
        rows: Sequence[Mapping[str, Any]],
        on_conflict: Callable[[Any], Any] = lambda insert: insert,
    ) -> None:
        """In order, and several times faster than `execute` with a list. All rows have the same keys."""
        columns = list(rows[0])
        if self.path:
            insert = on_conflict(self.insert(table)).compile(connection, column_keys=columns)
            connection.exec_driver_sql(insert.string, list(map(itemgetter(*insert.positiontup), rows)))
        else:
            given = self.as_rows(rows, {name: table.__table__.c[name].type for name in columns})
            connection.execute(on_conflict(self.insert(table).from_select(columns, sa.select(given))))

    @staticmethod
    def as_rows(rows: Sequence[Mapping[str, Any]], types: Mapping[str, Any]) -> sa.TableValuedAlias:
        """For PostgreSQL: rows as one JSON value, since the driver is slow to send many."""
        records = sa.func.json_to_recordset(sa.cast(sa.literal(json.dumps(rows), sa.Text), sa.JSON))
        return records.table_valued(*(sa.column(*entry) for entry in types.items())).render_derived(with_types=True)

    def experiment_id(self, name: str) -> int:
        with self.read() as connection:
            ids = dict(connection.execute(sa.select(ExperimentRow.name, ExperimentRow.id)).all())
        if name not in ids:
            raise InputError(f"{self} has no experiment {name!r}; {suggest(name, ids)}")
        return ids[name]

    def experiment_spec(self, experiment_id: int) -> str:
        with self.read() as connection:
            return connection.scalars(sa.select(ExperimentRow.spec).where(ExperimentRow.id == experiment_id)).one()

    def require_known_format(self, connection: sa.Connection) -> None:
        if (revision := _revision(connection)) != REVISION:
            raise IncompatibleVersion(self, revision)

    def ensure_schema(self, *, create: bool) -> None:
        """Bring an older schema up to date, and with `create` make a missing one."""
        missing = InputError(f"{self} holds no cutbench results yet; run an experiment, or name a database with --db")
        if self.path and not self.path.is_file():
            if not create:
                raise missing
            if self.path.exists() or not self.path.parent.is_dir():
                raise InputError(f"cannot create {self}; give --db a file name in a folder that exists")
        try:
            with self.read() as connection:
                tables = set(sa.inspect(connection).get_table_names())
                revision = _revision(connection) if VERSION_TABLE in tables else None
        except sa.exc.DatabaseError as error:
            if self.path and "not a database" in str(error.orig):
                raise InputError(f"{self} is not an SQLite database; name another file with --db") from None
            raise
        if revision == REVISION:
            return
        if revision is None:
            if not create:
                raise missing
            if taken := tables & set(Base.metadata.tables):
                raise InputError(f"{self} has another program's table {min(taken)!r}; give cutbench an empty database")
            if self.path and not _on_network_drive(self.path):
                with self._write_lock, self.engine.connect() as connection:
                    connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        from models.store import migrations

        if revision is not None and revision not in migrations.known_revisions():
            raise IncompatibleVersion(self, revision)
        with self.write() as connection:
            migrations.upgrade(connection)


def _revision(connection: sa.Connection) -> str:
    return connection.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar_one()


def _sqlite_engine(url: sa.URL) -> sa.Engine:
    # The driver's own transaction handling loses updates, so it is off and `write` and `read` send BEGIN.
    arguments = {"timeout": _LOCK_WAIT_S, "isolation_level": None}
    engine = sa.create_engine(url, connect_args=arguments, hide_parameters=True)

    @sa.event.listens_for(engine, "connect")
    def set_pragmas(connection: Any, _: object) -> None:
        for pragma in ("synchronous = NORMAL", "cache_size = -16384", "journal_size_limit = 67108864"):
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _on_network_drive(path: Path) -> bool:
    """WAL needs shared memory, which a network drive cannot give."""
    import psutil

    mounts = [mount for mount in psutil.disk_partitions(all=True) if path.is_relative_to(mount.mountpoint)]
    return bool(mounts) and max(mounts, key=lambda mount: len(mount.mountpoint)).fstype.startswith(
        _NETWORK_FILE_SYSTEMS
    )
