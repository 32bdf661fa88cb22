"""What PostgreSQL must be told, and must be. Nothing here outlasts a transaction, so PgBouncer may stand between."""

import codecs

import sqlalchemy as sa

from models.errors import LastingFault

_OLDEST = 12  # for generated columns
_OPTIONS = {
    "connect_timeout": 10,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 30_000,
    "application_name": "cutbench",
    # Or a database in SQL_ASCII, which initdb makes under the C locale, would answer in bytes.
    "client_encoding": "utf8",
    # A prepared plan made while a table was empty would scan all of it for the rest of the night.
    "prepare_threshold": None,
}
# The time-out frees the rows of a process that was frozen in the middle of a transaction. And until a new table has
# statistics, a bitmap scan would read and sort every queued job to claim the first few.
BEGIN_WRITE = "SET LOCAL idle_in_transaction_session_timeout = '15s'; SET LOCAL enable_bitmapscan = off"
BEGIN_READ = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"


def postgres_engine(url: sa.URL) -> sa.Engine:
    options = {key: value for key, value in _OPTIONS.items() if key not in url.query}
    return sa.create_engine(url, connect_args=options, pool_pre_ping=True, hide_parameters=True)


def require_supported(connection: sa.Connection) -> None:
    if (version := int((connection.dialect.server_version_info or (_OLDEST,))[0])) < _OLDEST:
        raise LastingFault(
            f"the server is PostgreSQL {version}, and cutbench needs {_OLDEST} or later; `cutbench serve` starts one"
        )


def text_encoding(connection: sa.Connection) -> str:
    """Python's name for the encoding whose characters the database can hold."""
    name = connection.exec_driver_sql("SHOW server_encoding").scalar_one()
    try:
        return "utf-8" if name == "SQL_ASCII" else codecs.lookup(name.replace("WIN", "cp")).name
    except LookupError:
        return "ascii"
