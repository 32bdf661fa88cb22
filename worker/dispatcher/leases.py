"""Leases: a worker holds its jobs only while its heartbeat lasts. Every time here is the database's."""

import json
import os
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from typing import Any

import sqlalchemy as sa

from models.errors import CutbenchError
from models.job import State
from models.store.database import Database, inserted_id
from models.store.tables import AttemptRow, JobRow, LeaseRow
from models.tether import is_gone, pid_space
from worker.dispatcher.claims import held_jobs
from worker.messages import Setback

_IDS_A_STATEMENT = 10_000


class LeaseLost(CutbenchError):
    """It expired, and its jobs have gone back to the queue."""


def take(database: Database, worker: str, environment_id: int, seconds: float, slots: int = 1) -> int:
    values = {"worker": worker, "environment_id": environment_id, "pid_space": pid_space(), "pid": os.getpid()}
    values |= {"heartbeat_at": database.now, "expires_after": seconds, "refusals": "{}", "slots": slots}
    with database.write() as connection:
        return inserted_id(connection, sa.insert(LeaseRow).values(values))


@cache
def _renewal(now: Any) -> sa.Update:
    values = {"heartbeat_at": now, "refusals": sa.bindparam("given_up"), "busy": sa.bindparam("at_work")}
    return sa.update(LeaseRow).where(LeaseRow.id == sa.bindparam("lease")).values(values)


def renew(database: Database, connection: sa.Connection, lease_id: int, given_up: Mapping[int, str], busy: int) -> None:
    """The row stays locked, so the lease cannot expire during the rest of the transaction."""
    values = {"lease": lease_id, "given_up": json.dumps(given_up), "at_work": busy}
    if not connection.execute(_renewal(database.now), values).rowcount:
        raise LeaseLost("this worker was silent for too long, so its jobs went to others")


def hand_back(connection: sa.Connection, job_ids: Collection[int]) -> None:
    """Queue held jobs again, as if they had never been claimed."""
    ids = sorted(job_ids)
    for first in range(0, len(ids), _IDS_A_STATEMENT):
        chosen = sa.update(JobRow).where(JobRow.id.in_(ids[first : first + _IDS_A_STATEMENT]))
        connection.execute(chosen.values(state=State.QUEUED, lease_id=None, attempts=JobRow.attempts - 1))


def end(database: Database, *conditions: sa.ColumnElement[bool]) -> None:
    """End the leases of workers on this machine that were stopped on purpose. No attempt is held against their jobs."""
    ended = sa.select(LeaseRow.id).where(LeaseRow.pid_space == pid_space(), *conditions).with_for_update()
    with database.write() as connection:
        for lease_id in connection.scalars(ended).all():
            hand_back(connection, held_jobs(connection, lease_id))
            connection.execute(sa.delete(LeaseRow).where(LeaseRow.id == lease_id))


def sweep(database: Database, connection: sa.Connection, in_touch_s: float) -> int:
    """Take back the jobs of dead workers, and count them.

    After an outage every lease looks stale. So one expires only if we ourselves could write for all of its term,
    which is `in_touch_s`. A worker on this machine whose process is gone needs no such wait.
    """
    neighbours = connection.execute(sa.select(LeaseRow.id, LeaseRow.pid).where(LeaseRow.pid_space == pid_space()))
    gone = LeaseRow.id.in_([lease_id for lease_id, pid in neighbours.all() if is_gone(pid)])
    stale = sa.and_(LeaseRow.expires_after <= in_touch_s, LeaseRow.heartbeat_at + LeaseRow.expires_after < database.now)
    dead = sa.select(LeaseRow.id, LeaseRow.worker).where(sa.or_(gone, stale)).with_for_update(skip_locked=True)
    taken_back = 0
    for lease_id, worker in connection.execute(dead).all():
        connection.execute(sa.delete(LeaseRow).where(LeaseRow.id == lease_id))
        lost = [Setback(job_id, "lost", f"{worker} was lost") for job_id in held_jobs(connection, lease_id)]
        requeue(database, connection, lost)
        taken_back += len(lost)
    return taken_back


def requeue(database: Database, connection: sa.Connection, setbacks: Sequence[Setback]) -> None:
    """Queue held jobs again, with their attempts on record."""
    if not setbacks:
        return
    values = [
        {
            "job": job_id,
            "how": ending,
            "cause": database.storable(cause),
            "crashed": int(counts and ending == "crashed"),
            "lost": int(counts and ending == "lost"),
        }
        for job_id, ending, cause, counts in sorted(setbacks)
    ]
    job = JobRow.id == sa.bindparam("job")
    words = [sa.bindparam(name, type_=sa.Text) for name in ("how", "cause")]
    attempt = sa.select(JobRow.id, JobRow.attempts, *words, database.now).where(job)
    record = sa.insert(AttemptRow).from_select(["job_id", "attempt", "ending", "message", "ended_at"], attempt)
    connection.execute(record, [{key: row[key] for key in ("job", "how", "cause")} for row in values])
    counts = {"crashes": JobRow.crashes + sa.bindparam("crashed"), "losses": JobRow.losses + sa.bindparam("lost")}
    again = sa.update(JobRow).where(job).values(state=State.QUEUED, lease_id=None, **counts)
    connection.execute(again, [{key: row[key] for key in ("job", "crashed", "lost")} for row in values])
