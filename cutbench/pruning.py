"""Deleting a part of an experiment: what its file no longer has, or named variants."""

from collections.abc import Sequence

import sqlalchemy as sa

from cutbench import steering
from models.errors import InputError, suggest
from models.job import State
from models.store.database import Database
from models.store.tables import ExperimentRow, InstanceRow, JobRow, VariantRow
from models.text import count_of, some_of


class Pruning:
    """If it is interrupted, what remains is consistent, and pruning again finishes it."""

    def __init__(self, database: Database, experiment_id: int, names: Sequence[str] = ()) -> None:
        self._database, self._id = database, experiment_id
        with database.read() as connection:
            variants = connection.execute(
                sa.select(VariantRow).filter_by(experiment_id=experiment_id).order_by(VariantRow.id)
            ).all()
            chosen = [_named(variants, name) for name in names] or [row for row in variants if row.dropped]
            self.labels = {row.id: row.label for row in chosen}
            self.still_in_file = [row.label for row in chosen if not row.dropped]
            if len(self.labels) == len(variants):
                raise InputError("that would leave the experiment no method; use `cutbench delete` instead")
            of_variants = JobRow.variant_id.in_(self.labels)
            self._jobs = (
                JobRow.state.in_(list(State)),
                JobRow.experiment_id == experiment_id,
                of_variants if names else of_variants | JobRow.dropped,
            )
            counts = sa.select(
                sa.func.count(),
                sa.func.count().filter(JobRow.state == State.DONE),
                sa.func.count().filter(~of_variants),
            )
            self.jobs, self.results, self._others = connection.execute(counts.where(*self._jobs)).one()

    def __str__(self) -> str:
        parts = [f"all of {some_of(list(self.labels.values()), 6)}"] if self.labels else []
        parts += (
            [f"{count_of(self._others, 'job')} whose instance, repetition or seed the file no longer has"]
            if self._others
            else []
        )
        return f"{count_of(self.results, 'result')} ({', and '.join(parts)})"

    def carry_out(self) -> None:
        database = self._database
        steering.delete_jobs(database, sa.select(JobRow.id).where(*self._jobs))
        idle = ~sa.exists().where(JobRow.instance_id == InstanceRow.id)
        with database.write() as connection:
            steering.delete_variants(connection, self._id, VariantRow.id.in_(self.labels))
            is_whole = connection.scalar(sa.select(ExperimentRow.fully_submitted).filter_by(id=self._id))
        if is_whole:  # a producer stores instances before their jobs
            steering.delete_instances(
                database, sa.select(InstanceRow.id).where(InstanceRow.experiment_id == self._id, idle)
            )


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
