"""Marking the jobs that an experiment's file no longer describes, so that `prune` can find them."""

from collections.abc import Iterable

import sqlalchemy as sa

from models.store.changes import jobs_of
from models.store.tables import DROPPED, InstanceRow, JobRow
from producer.spec import Spec

_BLOCK = 2000


def mark_dropped_jobs(
    connection: sa.Connection, experiment_id: int, spec: Spec, instance_ids: Iterable[int] | None
) -> None:
    """`instance_ids` are those of the file, or None if it describes every job."""
    connection.execute(sa.update(JobRow).where(JobRow.experiment_id == experiment_id, DROPPED).values(dropped=False))
    if instance_ids is None:
        return
    mark = sa.update(JobRow).values(dropped=True)
    other_draw = sa.or_(JobRow.repetition >= spec.repetitions, JobRow.seed != spec.seed + JobRow.repetition)
    connection.execute(mark.where(jobs_of(experiment_id), other_draw))
    stored = connection.scalars(sa.select(InstanceRow.id).where(InstanceRow.experiment_id == experiment_id))
    gone = sorted(set(stored).difference(instance_ids))
    for first in range(0, len(gone), _BLOCK):
        connection.execute(mark.where(JobRow.instance_id.in_(gone[first : first + _BLOCK])))
