"""Making an experiment's stored variants those of its file. The others stay, marked."""

import shlex
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

import sqlalchemy as sa

from models.job import UNFINISHED, Limits, State, Variant
from models.store.changes import jobs_of
from models.store.database import inserted_id
from models.store.tables import JobRow, VariantRow


def identity(variant: Variant | sa.Row[Any]) -> tuple[str, str, str]:
    return variant.method, variant.params, variant.code_hash


def limits_of(row: sa.Row[Any]) -> Limits:
    return Limits(row.time_limit, row.memory_limit, row.threads, row.grace)


def _values(experiment_id: int, variant: Variant, limits: Limits) -> dict[str, Any]:
    stored = {key: value for key, value in asdict(variant).items() if key != "problem"}
    return stored | asdict(limits) | {"experiment_id": experiment_id, "superseded": False, "dropped": False}


def add_variant(connection: sa.Connection, experiment_id: int, variant: Variant, limits: Limits) -> int:
    """Unless it is there. The transaction holds the experiment's lock."""
    same = sa.select(VariantRow.id).filter_by(
        experiment_id=experiment_id, method=variant.method, params=variant.params, code_hash=variant.code_hash
    )
    new = sa.insert(VariantRow).values(_values(experiment_id, variant, limits))
    return connection.scalar(same) or inserted_id(connection, new)


class Variants:
    """Within one transaction, which holds the experiment's lock."""

    def __init__(self, connection: sa.Connection, experiment_id: int, name: str) -> None:
        self._connection, self._id, self._name = connection, experiment_id, name
        rows = connection.execute(sa.select(VariantRow).filter_by(experiment_id=experiment_id).order_by(VariantRow.id))
        self.stored = {identity(row): row for row in rows}
        self.notes: list[str] = []

    @property
    def current(self) -> set[tuple[str, str, str]]:
        return {key for key, row in self.stored.items() if not row.dropped}

    def become(self, wanted: Mapping[Variant, Limits], spared: Iterable[tuple[str, str, str]] = ()) -> list[int]:
        """Returns the ids of those that are wanted. All others are dropped, but for the `spared`."""
        kept = {*map(identity, wanted), *spared}
        self._drop([row for key, row in self.stored.items() if key not in kept], wanted)
        return [self._store(variant, limits, self.stored.get(identity(variant))) for variant, limits in wanted.items()]

    def _store(self, variant: Variant, limits: Limits, row: sa.Row[Any] | None) -> int:
        values = _values(self._id, variant, limits)
        if row is None:
            return inserted_id(self._connection, sa.insert(VariantRow).values(values))
        own_jobs = sa.update(JobRow).where(jobs_of(self._id), JobRow.variant_id == row.id)
        if limits_of(row) != limits:
            note = (
                "the limits have changed: unfinished jobs get the new ones, and finished ones keep their results "
                f"until `cutbench retry {shlex.quote(self._name)}` queues them again"
            )
            self.notes += [note] if note not in self.notes else []
            retried = sa.or_(JobRow.time_limit.is_not(None), JobRow.memory_limit.is_not(None))
            self._connection.execute(own_jobs.where(retried).values(time_limit=None, memory_limit=None))
        if row.superseded:  # an edit to the plug-in was undone
            self._connection.execute(own_jobs.where(JobRow.state == State.CANCELLED).values(state=State.QUEUED))
        self._update(row, **values)
        return row.id

    def _drop(self, rows: Iterable[sa.Row[Any]], wanted: Iterable[Variant]) -> None:
        """Results of a variant that the file no longer has must not pass for those of one that it has."""
        labels, settings = {each.label for each in wanted}, {(each.method, each.params) for each in wanted}
        for row in rows:
            self._update(row, dropped=True)
            if row.label in labels:
                self._update(row, label=(label := f"{row.label} (old {row.code_hash[:6] or row.id})"))
                self.notes.append(f"{row.label} has changed, so it runs afresh; its earlier results are now {label!r}")
            if (row.method, row.params) in settings and not row.superseded:  # the code of these jobs is gone
                self._update(row, superseded=True)
                unfinished = (JobRow.state.in_(UNFINISHED), JobRow.experiment_id == self._id)
                cancelled = sa.update(JobRow).values(state=State.CANCELLED, lease_id=None)
                self._connection.execute(cancelled.where(*unfinished, JobRow.variant_id == row.id))

    def _update(self, row: sa.Row[Any], **values: Any) -> None:
        if any(getattr(row, name) != value for name, value in values.items()):
            self._connection.execute(sa.update(VariantRow).filter_by(id=row.id).values(values))
