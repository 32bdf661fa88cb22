"""Waiting out a database that is down, locked or full. A LastingFault is not waited out."""

import logging
import math
import time
from collections.abc import Callable
from typing import TypeVar

import sqlalchemy as sa

from models.store.failures import OUTAGE, describe_failure

_FIRST_WAIT_S, _LONGEST_WAIT_S = 0.05, 2.0
_told: set[str] = set()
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
