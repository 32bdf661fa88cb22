"""Opening the database that is copied from or compared with, with no change to it."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy as sa

from models.errors import InputError
from models.store import migrations
from models.store.database import Database, IncompatibleVersion
from models.store.tables import REVISION, VERSION_TABLE

_ROWS_AT_A_TIME = 500


@contextmanager
def open_unchanged(location: str | None, flag: str = "--db") -> Iterator[Database]:
    """One of an earlier format is poured into a temporary file, and that is brought up to date."""
    with Database(location) as database:
        revision = None if database.path and not database.path.is_file() else database.inspect()[1]
        if revision is None:
            raise InputError(f"{database} holds no cutbench results; name the database to read with {flag}")
        if revision == REVISION:
            yield database
            return
        if revision not in migrations.known_revisions():
            raise IncompatibleVersion(database, revision)
        with tempfile.TemporaryDirectory(prefix="cutbench-copy-") as folder, Database(Path(folder, "old.db")) as spare:
            _pour(database, spare, revision)
            spare.ensure_schema(create=False)
            spare.shown = str(database)
            yield spare


def _pour(database: Database, spare: Database, revision: str) -> None:
    assert spare.file
    spare.file.create()
    with database.read() as reading, spare.without_foreign_keys(), spare.write() as writing:
        migrations.create_tables_of(writing, revision)
        (schema := sa.MetaData()).reflect(writing)
        for table in schema.sorted_tables:
            columns = [column for column in table.columns if not column.computed]
            if table.name != VERSION_TABLE:
                rows = reading.execute(sa.select(*columns).execution_options(yield_per=_ROWS_AT_A_TIME)).mappings()
                for block in rows.partitions():
                    writing.execute(table.insert(), list(map(dict, block)))
