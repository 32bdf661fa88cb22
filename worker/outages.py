"""Waiting out a database that is down, locked, full or read-only."""

import logging
import math
import re
import time
from collections.abc import Callable
from typing import TypeVar

import sqlalchemy as sa

from models.errors import CutbenchError
from models.store.database import Database, describe_failure

OUTAGE = (sa.exc.DBAPIError, sa.exc.TimeoutError, OSError)
_FIRST_WAIT_S, _LONGEST_WAIT_S = 0.05, 2.0
_told: set[str] = set()  # shared, so that the threads of a slot do not each report one outage
_log = logging.getLogger(__name__)
T = TypeVar("T")


def persist(action: Callable[[], T], seconds: float = math.inf) -> T:
    """Try until it works, or for `seconds`. The action must be safe to repeat, since a commit's answer can be lost."""
    wait, deadline = _FIRST_WAIT_S, time.monotonic() + seconds
    while True:
        try:
            value = action()
        except (sa.exc.DataError, sa.exc.IntegrityError):
            raise
        except OUTAGE as error:
            if time.monotonic() > deadline:
                raise
            if (cause := describe_failure(error)) not in _told:
                _told.add(cause)
                _log.warning("waiting for the database: %s", cause)
            time.sleep(wait := min(2 * wait, _LONGEST_WAIT_S))
        else:
            if wait > _FIRST_WAIT_S and _told:
                _told.clear()
                _log.warning("the database is back")
            return value


def wait_for_schema(database: Database) -> None:
    """A worker may start before its database does. But no amount of waiting mends a wrong password or name."""

    def attempt() -> None:
        try:
            database.ensure_schema(create=True)
        except sa.exc.OperationalError as error:
            if re.search("authentication failed|no password supplied|does not exist", cause := describe_failure(error)):
                raise CutbenchError(f"the database refuses this worker: {cause}. Check --db") from None
            raise

    persist(attempt)
