"""Alembic migrations. They run by themselves when an older database is opened.

Views hold no data, so they are made afresh from `views` after the last one.
"""

from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.script import ScriptDirectory

from models.store.views import create_views

_ADVISORY_LOCK = int.from_bytes(b"cutbench")


def configuration() -> Config:
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    return config


def known_revisions() -> set[str]:
    return {script.revision for script in ScriptDirectory.from_config(configuration()).walk_revisions()}


def create_tables_of(connection: sa.Connection, revision: str) -> None:
    """As that format has them."""
    config = configuration()
    config.attributes["connection"] = connection
    command.upgrade(config, revision)


def upgrade(connection: sa.Connection) -> None:
    """Go to the newest format in the caller's transaction, however many processes try at once."""
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_ADVISORY_LOCK})")
    create_tables_of(connection, "head")
    create_views(connection)
