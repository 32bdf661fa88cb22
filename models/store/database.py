"""Opening the database, and the transactions that all other code uses."""

import json
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from operator import itemgetter
from pathlib import Path
from typing import Any, Self

import sqlalchemy as sa

from models.errors import ExperimentGone, InputError, LastingFault, suggest
from models.store import postgres_server
from models.store.failures import OUTAGE, raise_lasting_faults
from models.store.locations import database_url
from models.store.sqlite_file import SqliteFile
from models.store.tables import REVISION, VERSION_TABLE, Base, ExperimentRow
from models.text import without_passwords

_READ_REVISION = f"SELECT version_num FROM {VERSION_TABLE}"


def _as_it_is(insert: Any) -> Any:
    return insert


def if_new(insert: Any) -> Any:
    return insert.on_conflict_do_nothing()


def inserted_id(connection: sa.Connection, insert: sa.Insert) -> int:
    key = connection.execute(insert).inserted_primary_key
    assert key
    return key[0]


class IncompatibleVersion(LastingFault):
    def __init__(self, database: "Database", revision: str) -> None:
        super().__init__(
            f"{database} has format {revision}, and this cutbench is incompatible with it: it knows format {REVISION}. "
            "Install the same version of cutbench here as on the machine that submitted the jobs"
        )


class Database:
    """SQLite or PostgreSQL. Make one in each process: connections do not survive a fork."""

    def __init__(self, location: str | os.PathLike[str] | None = None) -> None:
        self.url = database_url(location)
        self.path = Path(self.url.database or "") if self.url.get_backend_name() == "sqlite" else None
        self.file = SqliteFile(self.path) if self.path else None
        self.shown = str(self.path or without_passwords(self.url.set(drivername="postgresql").render_as_string()))
        self._encoding, self._has_written = "utf-8", False
        self._inserts: dict[object, Any] = {}
        if self.file:
            self.engine = self.file.engine
            self.now = sa.literal_column("((julianday('now') - 2440587.5) * 86400.0)", sa.Double)
        else:
            self.engine = postgres_server.postgres_engine(self.url)
            self.now = sa.literal_column("date_part('epoch', clock_timestamp())", sa.Double)
        raise_lasting_faults(self.engine)

    @classmethod
    def open(cls, location: str | os.PathLike[str] | None = None, *, create: bool = False) -> Self:
        database = cls(location)
        database.ensure_schema(create=create)
        return database

    def __str__(self) -> str:
        return self.shown

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(LastingFault, *OUTAGE):
            self.make_whole()
        self.file.close() if self.file else self.engine.dispose()

    @property
    def location(self) -> str:
        """What another process needs to open this database. It may hold a password."""
        return str(self.path or self.url.set(drivername="postgresql").render_as_string(hide_password=False))

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """One transaction. Keep it short: on SQLite every other writer waits for it."""
        with self.file.writing() if self.file else nullcontext(), self.engine.begin() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE" if self.file else postgres_server.BEGIN_WRITE)
            self._has_written = True
            yield connection

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """One consistent snapshot. It holds up no writer."""
        if self.file:
            self.file.require_present()
        with self.engine.connect() as connection:
            connection.exec_driver_sql("BEGIN" if self.file else postgres_server.BEGIN_READ)
            yield connection

    def make_whole(self, seconds: float | None = None) -> bool:
        """Whether a plain copy of the file now holds what we wrote. With `seconds`, also what others wrote."""
        if self.file and (self._has_written or seconds is not None) and not self.file.read_only:
            self._has_written = not self.file.make_whole(seconds or 0)
            return not self._has_written
        return True

    def storable(self, text: str) -> str:
        """With an escape for each character that the database's encoding lacks."""
        return text if text.isascii() else text.encode(self._encoding, "backslashreplace").decode(self._encoding)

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
        on_conflict: Callable[[Any], Any] = _as_it_is,
    ) -> None:
        """In order, and several times faster than `execute` with a list. All rows have the same keys."""
        key = (table, tuple(rows[0]), on_conflict)
        if key not in self._inserts:  # building one takes longer than running it
            self._inserts[key] = self._build_insert(connection, table, list(rows[0]), on_conflict)
        insert = self._inserts[key]
        if self.path:
            connection.exec_driver_sql(insert.string, list(map(itemgetter(*insert.positiontup), rows)))
        else:
            connection.execute(insert, {"rows": json.dumps(rows, ensure_ascii=False)})

    def _build_insert(
        self, connection: sa.Connection, table: type[Base], columns: list[str], on_conflict: Callable[[Any], Any]
    ) -> Any:
        if self.path:
            return on_conflict(self.insert(table)).compile(connection, column_keys=columns)
        # The rows go as one JSON value, since the driver is slow to send many.
        records = sa.func.json_to_recordset(sa.cast(sa.bindparam("rows", type_=sa.Text), sa.JSON))
        typed = [sa.column(name, table.__table__.c[name].type) for name in columns]
        given = records.table_valued(*typed).render_derived(with_types=True)
        return on_conflict(self.insert(table).from_select(columns, sa.select(given), include_defaults=False))

    def experiment_id(self, name: str) -> int:
        with self.read() as connection:
            ids = dict(connection.execute(sa.select(ExperimentRow.name, ExperimentRow.id)).all())
        if name not in ids:
            raise InputError(f"{self} has no experiment {name!r}; {suggest(name, ids)}")
        return ids[name]

    def experiment_name(self, experiment_id: int) -> str:
        return self._of_experiment(ExperimentRow.name, experiment_id)

    def experiment_spec(self, experiment_id: int) -> str:
        return self._of_experiment(ExperimentRow.spec, experiment_id)

    def _of_experiment(self, column: Any, experiment_id: int) -> str:
        with self.read() as connection:
            if (text := connection.scalar(sa.select(column).where(ExperimentRow.id == experiment_id))) is None:
                raise ExperimentGone
        return text

    def require_known_format(self, connection: sa.Connection) -> None:
        if (revision := connection.exec_driver_sql(_READ_REVISION).scalar_one()) != REVISION:
            raise IncompatibleVersion(self, revision)

    def ensure_schema(self, *, create: bool) -> None:
        """Bring an older schema up to date, and with `create` make a missing one."""
        missing = InputError(f"{self} holds no cutbench results yet; run an experiment, or name a database with --db")
        if self.file and not self.file.path.is_file():
            if not create:
                raise missing
            if self.file.path.is_dir() or not self.file.path.parent.is_dir():
                raise InputError(f"cannot create {self}; give --db a file name in a folder that exists")
            self.file.create()
        tables, revision = self.inspect()
        if revision is None:
            if not create:
                raise missing
            if taken := tables & set(Base.metadata.tables):
                raise InputError(f"{self} has another program's table {min(taken)!r}; give cutbench an empty database")
        if self.file:
            self.file.choose_journal(is_new=revision is None)
        if revision != REVISION:
            self._upgrade(revision)

    def inspect(self) -> tuple[set[str], str | None]:
        """The tables, and the format if they are ours."""
        if self.file and not os.access(self.file.path, os.R_OK):
            raise LastingFault(f"{self} cannot be read; check its permissions")
        if self.file and self.file.has_stranded_log():
            self.file.switch_to_copy()
        try:
            with self.read() as connection:
                if not self.file:
                    postgres_server.require_supported(connection)
                    self._encoding = postgres_server.text_encoding(connection)
                tables = set(sa.inspect(connection).get_table_names())
                return tables, connection.exec_driver_sql(_READ_REVISION).scalar() if VERSION_TABLE in tables else None
        except LastingFault as fault:
            if "not a database" in str(fault):
                raise InputError(f"{self} is not an SQLite database; name another file with --db") from None
            raise

    def _upgrade(self, revision: str | None) -> None:
        from models.store import migrations

        if revision is not None and revision not in migrations.known_revisions():
            raise IncompatibleVersion(self, revision)
        on_copy = revision and self.file and self.file.read_only
        if self.file and on_copy:
            self.file.switch_to_copy()
        with self.without_foreign_keys(), self.engine.begin() if on_copy else self.write() as connection:
            migrations.upgrade(connection)

    @contextmanager
    def without_foreign_keys(self) -> Iterator[None]:
        """On SQLite, which changes a table by building it again, and where an earlier format can hold orphans."""

        def switch_off(connection: Any, *_: object) -> None:
            connection.execute("PRAGMA foreign_keys = OFF")

        if not self.file:
            yield
            return
        sa.event.listen(self.engine, "checkout", switch_off)
        try:
            yield
        finally:
            sa.event.remove(self.engine, "checkout", switch_off)
            self.engine.dispose()
