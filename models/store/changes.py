"""Commands that change an experiment in many transactions, side by side.

None holds a lock from one transaction to the next, so a killed command blocks nobody. Instead, one that cannot share
the experiment raises its epoch, and any that began under an earlier epoch stops at its next transaction.
"""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Self

import sqlalchemy as sa

from models.errors import CutbenchError, ExperimentGone
from models.job import State
from models.store.database import Database
from models.store.tables import ExperimentRow, InstanceRow, JobRow

_STANDING = sa.select(ExperimentRow.name, ExperimentRow.epoch, ExperimentRow.activity)


class Activity(StrEnum):
    ADDING = "adding"
    """By `submit` or `copy`. Several may at once."""
    PRUNING = "pruning"
    DELETING = "deleting"


def jobs_of(experiment_id: int) -> sa.ColumnElement[bool]:
    """Naming the states lets the search use their index."""
    return JobRow.state.in_(list(State)) & (JobRow.experiment_id == experiment_id)


def current_in(experiment_id: int) -> tuple[sa.ColumnElement[bool], ...]:
    """The instances that its file has."""
    return InstanceRow.experiment_id == experiment_id, sa.exists().where(
        JobRow.instance_id == InstanceRow.id, ~JobRow.dropped
    )


def require_experiment(connection: sa.Connection, experiment_id: int, *, lock: bool = False) -> sa.Row[str, int, str]:
    """Its name, epoch and activity. With `lock`, other commands wait for this transaction."""
    query = _STANDING.filter_by(id=experiment_id)
    if not (row := connection.execute(query.with_for_update(key_share=True) if lock else query).one_or_none()):
        raise ExperimentGone
    if row.activity == Activity.DELETING:
        finish = f"cutbench delete {shlex.quote(row.name)}"
        raise ExperimentGone(f"{row.name!r} is being deleted; if that was interrupted, `{finish}` finishes it")
    return row


@dataclass(frozen=True)
class Change:
    database: Database
    experiment_id: int
    epoch: int

    @classmethod
    def begin(
        cls, database: Database, connection: sa.Connection, experiment_id: int, activity: Activity, *, alone: bool
    ) -> Self:
        """Unless it must be `alone`, it joins others with the same activity."""
        row = require_experiment(connection, experiment_id, lock=True)
        epoch = row.epoch + (alone or row.activity != activity)
        values: dict[str, Any] = {"epoch": epoch, "activity": activity.value}
        values |= {} if activity is Activity.ADDING else {"job_count": None}
        connection.execute(sa.update(ExperimentRow).filter_by(id=experiment_id).values(values))
        return cls(database, experiment_id, epoch)

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        with self.database.write() as connection:
            if (row := require_experiment(connection, self.experiment_id, lock=True)).epoch != self.epoch:
                other = "prune" if row.activity == Activity.PRUNING else "submit or copy jobs to"
                raise CutbenchError(
                    f"another command began to {other} {row.name!r}, so this one stopped part of the way. "
                    "What is stored is sound; repeat this command to finish it"
                )
            yield connection

    def count_jobs(self, connection: sa.Connection) -> int:
        """At the end. The count is kept, so that `verify` can tell if jobs go missing."""
        count = connection.scalars(sa.select(sa.func.count()).where(jobs_of(self.experiment_id))).one()
        connection.execute(sa.update(ExperimentRow).filter_by(id=self.experiment_id).values(job_count=count))
        return count
