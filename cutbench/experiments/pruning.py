"""Deleting a part of an experiment: what its file no longer has, or named variants."""

from collections.abc import Sequence

import sqlalchemy as sa

from cutbench.experiments import steering
from cutbench.experiments.reported import reported_counts, reported_in, reported_label
from models.errors import CutbenchError, InputError, suggest
from models.job import State
from models.store.changes import Activity, Change, jobs_of, require_experiment
from models.store.database import Database
from models.store.tables import InstanceRow, JobRow, ReportedRow, VariantRow
from models.text import count_of, some_of


class Pruning:
    """If it is interrupted, what remains is consistent, and pruning again finishes it."""

    def __init__(self, database: Database, experiment_id: int, names: Sequence[str] = ()) -> None:
        self._database, self._id = database, experiment_id
        with database.read() as connection:
            self._epoch = require_experiment(connection, experiment_id).epoch
            variants = connection.execute(
                sa.select(VariantRow).filter_by(experiment_id=experiment_id).order_by(VariantRow.id)
            ).all()
            ours = {name for row in variants for name in (row.label, row.method)}
            self._reported = {
                method: count
                for method, count in reported_counts(connection, experiment_id).items()
                if reported_label(method) in names or (method in names and method not in ours)
            }
            of_jobs = [name for name in names if name not in [*self._reported, *map(reported_label, self._reported)]]
            chosen = [_named(variants, name) for name in of_jobs] if names else [row for row in variants if row.dropped]
            self.labels = {row.id: row.label for row in chosen}
            self.still_in_file = [row.label for row in chosen if not row.dropped]
            if len(self.labels) == len(variants):
                raise InputError("that would leave the experiment no method; use `cutbench delete` instead")
            of_variants = JobRow.variant_id.in_(self.labels)
            self._jobs = (jobs_of(experiment_id), of_variants if names else of_variants | JobRow.dropped)
            counts = sa.select(
                sa.func.count(),
                sa.func.count().filter(JobRow.state == State.DONE),
                sa.func.count().filter(~of_variants),
            )
            self.jobs, self.results, self._others = connection.execute(counts.where(*self._jobs)).one()
            idle = ~sa.exists().where(JobRow.instance_id == InstanceRow.id)
            self._idle = sa.select(InstanceRow.id).where(InstanceRow.experiment_id == experiment_id, idle)
            self._idle_count = connection.scalars(sa.select(sa.func.count()).select_from(self._idle.subquery())).one()

    def __bool__(self) -> bool:
        return bool(self.jobs or self.labels or self._reported or self._idle_count)

    def __str__(self) -> str:
        labels = [*self.labels.values(), *map(reported_label, self._reported)]
        parts = [f"all of {some_of(labels, 6)}"] if labels else []
        parts += (
            [f"{count_of(self._others, 'job')} whose instance, repetition or seed the file no longer has"]
            if self._others
            else []
        )
        parts += [f"{count_of(self._idle_count, 'instance')} with no job"] if self._idle_count else []
        return f"{count_of(self.results + sum(self._reported.values()), 'result')} ({', and '.join(parts)})"

    def carry_out(self) -> None:
        database = self._database
        with steering.holding(database, self._id) as connection:
            if require_experiment(connection, self._id).epoch != self._epoch:
                raise CutbenchError("another command has changed the experiment meanwhile; prune it again")
            change = Change.begin(database, connection, self._id, Activity.PRUNING, alone=True)
            # First, so that a part of a variant's results never passes for all of them.
            connection.execute(sa.update(VariantRow).where(VariantRow.id.in_(self.labels)).values(dropped=True))
            connection.execute(
                sa.delete(ReportedRow).where(reported_in(self._id), ReportedRow.method.in_(self._reported))
            )
        steering.delete_jobs(database, change.writing, sa.select(JobRow.id).where(*self._jobs))
        steering.delete_variants(database, change.writing, self._id, VariantRow.id.in_(self.labels))
        steering.delete_instances(database, change.writing, self._idle)
        with change.writing() as connection:
            change.count_jobs(connection)


def _named(variants: Sequence[sa.Row], name: str) -> sa.Row:
    found = [row for row in variants if row.label == name] or [row for row in variants if row.method == name]
    if len(found) == 1:
        return found[0]
    labels = [row.label for row in found or variants]
    raise InputError(
        f"{name} has several variants; name one, such as {labels[0]!r}"
        if found
        else f"there is no variant {name!r}; {suggest(name, labels)}"
    )
