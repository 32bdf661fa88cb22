"""Leases: a slot holds its jobs only while its heartbeat lasts. Every time here is the database's."""

import json
import os
from collections.abc import Collection, Mapping

import sqlalchemy as sa

from models.errors import CutbenchError
from models.job import State
from models.store.database import Database
from models.store.tables import AttemptRow, JobRow, LeaseRow
from models.tether import is_gone, pid_space


class LeaseLost(CutbenchError):
    """It expired, and its jobs have gone back to the queue."""


def take(database: Database, worker: str, environment_id: int, seconds: float) -> int:
    values = {"worker": worker, "environment_id": environment_id, "pid_space": pid_space(), "pid": os.getpid()}
    lease = sa.insert(LeaseRow).values(**values, heartbeat_at=database.now, expires_after=seconds, refusals="{}")
    with database.write() as connection:
        return connection.execute(lease.returning(LeaseRow.id)).scalar_one()


def renew(database: Database, connection: sa.Connection, lease_id: int, refusals: Mapping[int, str]) -> float:
    """Returns the time. The row stays locked, so the lease cannot expire during the rest of the transaction."""
    database.require_known_format(connection)
    beat = sa.update(LeaseRow).where(LeaseRow.id == lease_id)
    beat = beat.values(heartbeat_at=database.now, refusals=json.dumps(refusals))
    if (now := connection.scalar(beat.returning(LeaseRow.heartbeat_at))) is None:
        raise LeaseLost("this worker was silent for too long, and its jobs went to others")
    return now


def held_jobs(connection: sa.Connection, lease_id: int) -> list[int]:
    return list(connection.scalars(sa.select(JobRow.id).where(JobRow.lease_id == lease_id)))


def hand_back(connection: sa.Connection, lease_id: int, job_ids: Collection[int] | None = None) -> None:
    """Queue the lease's jobs again, as if they had never been claimed."""
    held = sa.update(JobRow).where(JobRow.lease_id == lease_id)
    held = held if job_ids is None else held.where(JobRow.id.in_(job_ids))
    connection.execute(held.values(state=State.QUEUED, lease_id=None, attempts=JobRow.attempts - 1))


def end(database: Database, *conditions: sa.ColumnElement[bool]) -> None:
    """End the leases of slots on this machine that were stopped on purpose. No attempt is held against their jobs."""
    ended = sa.delete(LeaseRow).where(LeaseRow.pid_space == pid_space(), *conditions).returning(LeaseRow.id)
    with database.write() as connection:
        for lease_id in connection.scalars(ended).all():
            hand_back(connection, lease_id)


def sweep(database: Database, connection: sa.Connection, in_touch_s: float) -> int:
    """Take back the jobs of dead slots, and count them.

    After an outage every lease looks stale. So one expires only if we ourselves could write for all of its term,
    which is `in_touch_s`. A slot on this machine whose process is gone needs no such wait.
    """
    neighbours = connection.execute(sa.select(LeaseRow.id, LeaseRow.pid).where(LeaseRow.pid_space == pid_space()))
    gone = LeaseRow.id.in_([lease_id for lease_id, pid in neighbours.all() if is_gone(pid)])
    stale = sa.and_(LeaseRow.expires_after <= in_touch_s, LeaseRow.heartbeat_at + LeaseRow.expires_after < database.now)
    dead = sa.select(LeaseRow.id, LeaseRow.worker).where(sa.or_(gone, stale)).with_for_update(skip_locked=True)
    taken_back = 0
    for lease_id, worker in connection.execute(dead).all():
        connection.execute(sa.delete(LeaseRow).where(LeaseRow.id == lease_id))
        # Of a batch we cannot tell which job was running, so only a job held alone can be to blame.
        alone = len(held_jobs(connection, lease_id)) == 1
        counts = {"losses": JobRow.losses + 1} if alone else {}
        taken_back += requeue(database, connection, JobRow.lease_id == lease_id, "lost", f"{worker} was lost", counts)
    return taken_back


def requeue(
    database: Database,
    connection: sa.Connection,
    chosen: sa.ColumnElement[bool],
    ending: str,
    message: str,
    counts: Mapping[str, object],
) -> int:
    """Queue running jobs again, with the attempt on record."""
    again = sa.update(JobRow).where(chosen).values(state=State.QUEUED, lease_id=None, **counts)
    jobs = connection.execute(again.returning(JobRow.id, JobRow.attempts)).all()
    if jobs:
        record = sa.insert(AttemptRow).values(ending=ending, message=message, ended_at=database.now)
        connection.execute(record, [{"job_id": job_id, "attempt": attempt} for job_id, attempt in jobs])
    return len(jobs)
