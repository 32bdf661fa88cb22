"""Cancelling, retrying, renaming and deleting. It happens in the database, so no worker need be up."""

from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

import sqlalchemy as sa

from models.errors import ExperimentGone, InputError
from models.job import GRACE_PARTS, LEAST_GRACE, MOST_GRACE, UNFINISHED, State
from models.store import bounds
from models.store.attempts import as_attempts
from models.store.changes import Activity, Change, require_experiment
from models.store.database import Database
from models.store.tables import (
    PARTS_OF_A_RESULT,
    AttemptRow,
    ExperimentRow,
    InstanceRow,
    JobRow,
    MachineFaultRow,
    ReportedRow,
    ResultRow,
    SourceRow,
    VariantRow,
)
from models.text import MAX_NAME, printable

OUTDATED = "outdated"
"""Beside the statuses: a result that ran under other limits than its job has now."""
_BLOCK = 2000
_VARIANTS_A_BLOCK = 5  # for each, the database looks through all jobs
_TRIES = 5
T = TypeVar("T")
Transaction = Callable[[], AbstractContextManager[sa.Connection]]


def _write(transaction: Transaction, action: Callable[[sa.Connection], T]) -> T:
    """PostgreSQL may end this transaction to resolve a deadlock with a worker. Then it is tried again."""
    for _ in range(_TRIES - 1):
        try:
            with transaction() as connection:
                return action(connection)
        except sa.exc.OperationalError as error:
            if "deadlock" not in str(error.orig):
                raise
    with transaction() as connection:
        return action(connection)


@contextmanager
def holding(database: Database, experiment_id: int) -> Iterator[sa.Connection]:
    """A transaction that takes turns with those of the other commands on this experiment."""
    with database.write() as connection:
        require_experiment(connection, experiment_id, lock=True)
        yield connection


def _id_blocks(database: Database, query: sa.Select[int], size: int = _BLOCK) -> Iterator[list[int]]:
    """One short transaction for each block keeps SQLite's other writers moving."""
    with database.read() as connection:
        ids = sorted(connection.scalars(query))
    for first in range(0, len(ids), size):
        yield ids[first : first + size]


def set_priority(database: Database, experiment_id: int, priority: int) -> None:
    with database.write() as connection:
        connection.execute(sa.update(ExperimentRow).where(ExperimentRow.id == experiment_id).values(priority=priority))


def cancel(database: Database, experiment_id: int) -> int:
    """Running jobs stop at their worker's next heartbeat. Returns how many jobs were cancelled."""
    unfinished = sa.update(JobRow).where(JobRow.state.in_(UNFINISHED), JobRow.experiment_id == experiment_id)
    cancelled = unfinished.values(state=State.CANCELLED, lease_id=None)
    return _write(database.write, lambda connection: connection.execute(cancelled).rowcount)


def outdated_results(experiment_id: int) -> sa.Select[int]:
    time_limit = sa.func.coalesce(JobRow.time_limit, VariantRow.time_limit)
    differs = sa.or_(
        ResultRow.time_limit != time_limit,
        ResultRow.memory_limit.is_distinct_from(sa.func.coalesce(JobRow.memory_limit, VariantRow.memory_limit)),
        ResultRow.threads != VariantRow.threads,
        ResultRow.grace != sa.func.coalesce(VariantRow.grace, _default_grace(time_limit)),
    )
    results = (
        sa.select(ResultRow.job_id).join_from(ResultRow, JobRow).join(VariantRow, VariantRow.id == JobRow.variant_id)
    )
    return results.where(ResultRow.experiment_id == experiment_id, ~VariantRow.superseded, differs)


def _default_grace(time_limit: Any) -> Any:
    share = time_limit / sa.cast(GRACE_PARTS, sa.Double)
    return sa.case((share < LEAST_GRACE, LEAST_GRACE), (share > MOST_GRACE, MOST_GRACE), else_=share)


def retry(
    database: Database,
    experiment_id: int,
    statuses: Collection[str],
    time_limit: float | None = None,
    memory_limit: float | None = None,
) -> int:
    """Queue again the jobs with one of these statuses, `cancelled` or `outdated`. Their results move to `attempts`."""
    limits = {key: value for key, value in {"time_limit": time_limit, "memory_limit": memory_limit}.items() if value}
    afresh = sa.update(JobRow).values(state=State.QUEUED, crashes=0, losses=0, **limits)
    # A variant whose plug-in was edited has a successor, and the code to run it again is gone.
    current = sa.select(VariantRow.id).where(VariantRow.experiment_id == experiment_id, ~VariantRow.superseded)
    runnable = JobRow.variant_id.in_(current)

    def revive(connection: sa.Connection) -> int:
        cancelled = afresh.where(runnable, JobRow.state == State.CANCELLED, JobRow.experiment_id == experiment_id)
        return connection.execute(cancelled).rowcount

    def rerun(connection: sa.Connection, chosen: sa.Select[int], block: list[int]) -> int:
        still_chosen = JobRow.id.in_(chosen.where(ResultRow.job_id.in_(block)).correlate(None))
        done = sa.select(JobRow.id).where(runnable, JobRow.state == State.DONE, JobRow.id.in_(block), still_chosen)
        ids = list(connection.scalars(done.with_for_update(key_share=True)))
        connection.execute(afresh.where(JobRow.id.in_(ids)))
        put_on_record(connection, ids)
        remove_results(connection, ids)
        return len(ids)

    transaction = partial(holding, database, experiment_id)
    count = _write(transaction, revive) if State.CANCELLED in statuses else 0
    ended = sa.select(ResultRow.job_id).where(ResultRow.experiment_id == experiment_id, ResultRow.status.in_(statuses))
    for chosen in (ended, *([outdated_results(experiment_id)] if OUTDATED in statuses else [])):
        for block in _id_blocks(database, chosen):
            count += _write(transaction, partial(rerun, chosen=chosen, block=block))
    return count


def put_on_record(connection: sa.Connection, job_ids: list[int]) -> None:
    if records := list(as_attempts(connection, job_ids).values()):
        connection.execute(sa.insert(AttemptRow), records)


def remove_results(connection: sa.Connection, job_ids: list[int]) -> None:
    for table in PARTS_OF_A_RESULT:
        connection.execute(sa.delete(table).where(table.job_id.in_(job_ids)))
    affected = sa.select(InstanceRow.bounds_id).join_from(JobRow, InstanceRow).where(JobRow.id.in_(job_ids))
    bounds.recompute(connection, set(connection.scalars(affected)))


def delete_jobs(database: Database, transaction: Transaction, jobs: sa.Select[int]) -> None:
    def delete_block(connection: sa.Connection, block: list[int]) -> None:
        # Taken from their workers first, so that no result arrives in between.
        connection.execute(
            sa.update(JobRow)
            .where(JobRow.id.in_(block), JobRow.state.in_(UNFINISHED))
            .values(state=State.CANCELLED, lease_id=None)
        )
        remove_results(connection, block)
        connection.execute(sa.delete(AttemptRow).where(AttemptRow.job_id.in_(block)))
        connection.execute(sa.delete(JobRow).where(JobRow.id.in_(block)))

    for block in _id_blocks(database, jobs):
        _write(transaction, partial(delete_block, block=block))


def delete_instances(database: Database, transaction: Transaction, instances: sa.Select[int]) -> None:
    """They must have no jobs."""
    for block in _id_blocks(database, instances):
        with transaction() as connection:
            connection.execute(sa.delete(ReportedRow).where(ReportedRow.instance_id.in_(block)))
            connection.execute(sa.delete(InstanceRow).where(InstanceRow.id.in_(block)))


def delete_variants(database: Database, transaction: Transaction, experiment_id: int, *chosen: Any) -> None:
    """They must have no jobs. The source that only they used goes too."""

    def delete_block(connection: sa.Connection, block: list[int]) -> None:
        connection.execute(sa.select(VariantRow.id).where(VariantRow.id.in_(block)).with_for_update())
        connection.execute(sa.delete(MachineFaultRow).where(MachineFaultRow.variant_id.in_(block)))
        connection.execute(sa.delete(VariantRow).where(VariantRow.id.in_(block)))
        unused = (SourceRow.code_hash != "", SourceRow.code_hash.not_in(mine.with_only_columns(VariantRow.code_hash)))
        connection.execute(sa.delete(SourceRow).where(SourceRow.experiment_id == experiment_id, *unused))

    mine = sa.select(VariantRow.id).where(VariantRow.experiment_id == experiment_id)
    for block in _id_blocks(database, mine.where(*chosen), _VARIANTS_A_BLOCK):
        _write(transaction, partial(delete_block, block=block))


def delete(database: Database, experiment_id: int) -> None:
    """From its start, other commands are refused the experiment. If it is interrupted, deleting again finishes it."""
    with suppress(ExperimentGone), database.write() as connection:
        Change.begin(database, connection, experiment_id, Activity.DELETING, alone=True)
        connection.execute(sa.update(ExperimentRow).filter_by(id=experiment_id).values(fully_submitted=False))
    cancel(database, experiment_id)
    delete_jobs(database, database.write, sa.select(JobRow.id).where(JobRow.experiment_id == experiment_id))
    delete_instances(database, database.write, sa.select(InstanceRow.id).filter_by(experiment_id=experiment_id))
    delete_variants(database, database.write, experiment_id)
    with database.write() as connection:
        connection.execute(sa.delete(SourceRow).where(SourceRow.experiment_id == experiment_id))
        connection.execute(sa.delete(ExperimentRow).where(ExperimentRow.id == experiment_id))


def rename(database: Database, experiment_id: int, name: str) -> None:
    if not 0 < len(name) <= MAX_NAME or name != printable(name.strip()):
        raise InputError(f"a name has 1 to {MAX_NAME} printable characters, and no space at its ends; choose another")
    try:
        with holding(database, experiment_id) as connection:
            connection.execute(sa.update(ExperimentRow).where(ExperimentRow.id == experiment_id).values(name=name))
    except sa.exc.IntegrityError:
        raise InputError(
            f"{database} has an experiment {name!r} already; choose another name, or delete that one"
        ) from None
