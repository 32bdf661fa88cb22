"""How many more workers the servers and Slurm will take."""

import re
import subprocess
from contextlib import suppress
from typing import Any

from models.errors import InputError
from models.queue import Queue
from models.store.database import Database

_SPARE = 3
"""Connections left for `status` and other commands."""
_BROKER_CLIENTS_A_WORKER = 8
_FREE_CONNECTIONS = """
SELECT pg_backend_pid(), min(free) FROM (
    SELECT current_setting('max_connections')::int - (SELECT count(*) FROM pg_stat_activity WHERE datid IS NOT NULL)
        - CASE WHEN rolsuper THEN 0 ELSE current_setting('superuser_reserved_connections')::int END AS free
    FROM pg_roles WHERE rolname = session_user
    UNION ALL SELECT rolconnlimit - (SELECT count(*) FROM pg_stat_activity WHERE usename = rolname)
    FROM pg_roles WHERE rolname = session_user AND rolconnlimit >= 0 AND NOT rolsuper
    UNION ALL SELECT datconnlimit - (SELECT count(*) FROM pg_stat_activity WHERE datid = pg_database.oid)
    FROM pg_database
    WHERE datname = current_database() AND datconnlimit >= 0 AND current_setting('is_superuser') = 'off'
) limits
"""


def require_room(database: Database, broker: str, workers: int) -> None:
    """A limit that cannot be read is taken to be high enough."""
    limits = {
        "PostgreSQL's limit on connections": _database_room(database),
        "the broker's maxclients": _broker_room(broker),
        "Slurm's MaxArraySize": _array_room(),
    }
    for limit, room in limits.items():
        if room is not None and workers > room:
            raise InputError(
                f"{limit} leaves room for {max(0, room):,} more workers, not {workers:,}; "
                "use fewer --workers, each with a higher --concurrency"
            )


def _database_room(database: Database) -> int | None:
    with database.read() as connection:
        backend, free = connection.exec_driver_sql(_FREE_CONNECTIONS).one()
        driver: Any = connection.connection.driver_connection
        is_pooled = backend != driver.info.backend_pid  # PgBouncer takes more clients than the server does
    return None if is_pooled else free + 1 - _SPARE


def _broker_room(broker: str) -> int | None:
    with Queue(broker) as queue:
        free = queue.free_clients()
    return None if free is None else (free - _SPARE) // _BROKER_CLIENTS_A_WORKER


def _array_room() -> int | None:
    found = re.search(r"(?m)^MaxArraySize\s*=\s*(\d+)", _ask("scontrol", "show", "config"))
    return int(found[1]) - 1 if found else None


def largest_node_mb() -> int | None:
    """1 where Slurm has not been told the nodes' memory."""
    return max(map(int, re.findall(r"\d+", _ask("sinfo", "--noheader", "--exact", "--format=%m"))), default=None)


def _ask(*command: str) -> str:
    with suppress(OSError, subprocess.TimeoutExpired):
        return subprocess.run(command, capture_output=True, text=True, timeout=30).stdout
    return ""
