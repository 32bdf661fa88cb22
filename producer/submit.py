"""Storing an experiment's instances and jobs, a block at a time. What is already there stays as it is."""

import random
import shlex
from array import array
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, TypeVar

import sqlalchemy as sa

from models.errors import ExperimentGone, InputError
from models.job import Limits, Variant
from models.problem.contract import Instance
from models.problem.problems import decode, problem_of
from models.store.bounds import ambiguity_notes, attach_published
from models.store.changes import Activity, Change, jobs_of, require_experiment
from models.store.database import Database, if_new
from models.store.tables import BoundsRow, ExperimentRow, InstanceRow, JobRow, PublishedRow, SourceRow
from models.text import count_of
from producer.dropped_jobs import mark_dropped_jobs
from producer.experiment import Experiment
from producer.readers.instances import NamedInstance
from producer.variants import Variants, add_variant, identity

_INSTANCES_A_BLOCK = 2_000
_ITEM_TYPES_A_BLOCK = 200_000
_JOBS_A_SHUFFLE = 20_000
_JOBS_A_TRANSACTION = 5_000
T = TypeVar("T")


@dataclass
class Submission:
    experiment: str
    jobs: int
    """All that the file describes."""
    added: int
    notes: list[str] = field(default_factory=list)


def reserve(database: Database, experiment: Experiment) -> int:
    """The experiment's id, which outlasts a rename. It is made if need be, with no job."""
    new = {"name": experiment.name, "spec": database.storable(experiment.text), "priority": 0, "fully_submitted": False}
    insert = database.insert(ExperimentRow).values(**new, problem=experiment.problem, created_at=database.now)
    query = sa.select(ExperimentRow.id, ExperimentRow.problem).filter_by(name=experiment.name)
    with database.write() as connection:
        connection.execute(if_new(insert))
        if not (found := connection.execute(query).first()):
            raise ExperimentGone
        require_experiment(connection, found.id)
    if found.problem != experiment.problem:
        raise InputError(f"{experiment.name!r} is an experiment on {found.problem}; give this one another name")
    return found.id


def submit(
    database: Database,
    experiment: Experiment,
    priority: int | None = None,
    stored: Callable[[int], None] = lambda _: None,
    experiment_id: int | None = None,
) -> Submission:
    """`stored` hears how many jobs are in so far. Workers may already be running those."""
    writer = Writer(database, experiment, experiment_id or reserve(database, experiment), priority)
    with database.read() as connection:
        before = connection.scalars(sa.select(sa.func.count()).where(jobs_of(writer.id))).one()
    writer.follow_renames()
    jobs = 0
    order = random.Random(experiment.spec.seed)
    for block in _chunks(writer.jobs(), _JOBS_A_SHUFFLE):
        order.shuffle(block)  # jobs run in the order of their ids, and no method should always get the quiet hours
        for chunk in _chunks(block, _JOBS_A_TRANSACTION):
            writer.store_jobs(chunk)
            stored(jobs := jobs + len(chunk))
    with writer.change.writing() as connection:
        connection.execute(sa.update(ExperimentRow).where(ExperimentRow.id == writer.id).values(fully_submitted=True))
        if experiment.published:
            database.insert_many(connection, PublishedRow, experiment.published, if_new)
        if connection.scalar(sa.select(PublishedRow.name).limit(1)) is not None:
            writer.notes += ambiguity_notes(attach_published(connection, InstanceRow.experiment_id == writer.id))
        after = writer.change.count_jobs(connection)
        mark_dropped_jobs(connection, writer.id, experiment.spec, writer.instance_ids if after > jobs else None)
    if after > jobs:
        writer.notes.append(
            f"{count_of(after - jobs, 'earlier job')} of {experiment.name!r} that the file no longer describes "
            f"stay in its results, until `cutbench prune {shlex.quote(experiment.name)}`"
        )
    return Submission(experiment.name, jobs, after - before, writer.notes)


def _chunks(values: Iterable[T], size: int) -> Iterator[list[T]]:
    remaining = iter(values)
    while chunk := list(islice(remaining, size)):
        yield chunk


def _units_of(stored: str) -> object:
    return problem_of(cut_list := decode(stored)).units_of(cut_list)


def _following_its_set(insert: Any) -> Any:
    return insert.on_conflict_do_update(
        index_elements=["bounds_id", "experiment_id", "name"],
        set_={"instance_set": insert.excluded.instance_set},
        where=InstanceRow.instance_set != insert.excluded.instance_set,
    )


def describe_instance(named: NamedInstance, instance: Instance, experiment_id: int) -> tuple[str, dict[str, Any]]:
    """Its fingerprint, and its row but for `bounds_id`."""
    cut_list = named.cut_list
    unit = cut_list.cost_unit
    return cut_list.fingerprint(instance), {
        "experiment_id": experiment_id,
        "name": named.name,
        "instance_set": named.instance_set,
        "from_file": named.from_file,
        "altered": named.altered,
        "item_types": instance.item_types,
        "pieces": instance.pieces,
        "cut_list": cut_list.to_json(),
        "counts_bars": cut_list.counts_bars,
        "cost_numerator": unit.numerator,
        "cost_denominator": unit.denominator,
        **problem_of(instance).describe(cut_list, instance),
    }


class Writer:
    def __init__(self, database: Database, experiment: Experiment, experiment_id: int, priority: int | None) -> None:
        """Stores the experiment's file and its variants."""
        self._database, self._experiment, self.id = database, experiment, experiment_id
        self.instance_ids = array("q")
        if priority is None and "priority" in experiment.spec.model_fields_set:
            priority = experiment.spec.priority
        text, own = database.storable(experiment.text), sa.update(ExperimentRow).filter_by(id=experiment_id)
        with database.write() as connection:
            require_experiment(connection, experiment_id, lock=True)
            variants = Variants(connection, experiment_id, experiment.name)
            # Submitting the same again cannot leave a whole experiment partial, however it ends.
            is_same = variants.current == set(map(identity, experiment.variants))
            is_same &= connection.scalar(sa.select(ExperimentRow.spec).filter_by(id=experiment_id)) == text
            self.change = Change.begin(database, connection, experiment_id, Activity.ADDING, alone=not is_same)
            if not is_same:
                connection.execute(own.values(spec=text, fully_submitted=False, changed_at=database.now))
                mark_dropped_jobs(connection, experiment_id, experiment.spec, None)
            if priority is not None:
                connection.execute(own.values(priority=priority))
            self.variant_ids, self.notes = variants.become(experiment.variants), variants.notes
            for code_hash, name, source in experiment.sources():
                texts = {"name": database.storable(name), "text": database.storable(source)}
                row = {"experiment_id": experiment_id, "code_hash": code_hash, **texts}
                connection.execute(if_new(database.insert(SourceRow).values(row)))

    def follow_renames(self) -> None:
        """An instance is its content, so a renamed file keeps its jobs."""
        wanted = self._experiment.file_instances
        if not wanted:
            return
        query = sa.select(BoundsRow.fingerprint, InstanceRow.name, InstanceRow.id).join_from(InstanceRow, BoundsRow)
        with self.change.writing() as connection:
            rows = connection.execute(query.where(InstanceRow.experiment_id == self.id, InstanceRow.from_file)).all()
            gone = {fingerprint: id_ for fingerprint, name, id_ in rows if (fingerprint, name) not in wanted}
            for fingerprint, name in sorted(wanted - {(row.fingerprint, row.name) for row in rows}):
                if fingerprint in gone:
                    connection.execute(
                        sa.update(InstanceRow).where(InstanceRow.id == gone.pop(fingerprint)).values(name=name)
                    )

    def jobs(self) -> Iterator[tuple[int, int, int]]:
        """`(instance_id, variant_id, repetition)`. Instances are stored as their jobs are asked for."""
        repetitions = range(self._experiment.spec.repetitions)
        for instance_id in self.instances():
            for repetition in repetitions:
                for variant_id in self.variant_ids:
                    yield instance_id, variant_id, repetition

    def instances(self) -> Iterator[int]:
        for block in self._instance_blocks():
            for instance_id in self._store_instances(block):
                self.instance_ids.append(instance_id)
                yield instance_id

    def add_variant(self, variant: Variant, limits: Limits) -> int:
        """Beside those of the file. Returns its id."""
        with self.change.writing() as connection:
            return add_variant(connection, self.id, variant, limits)

    def finish(self) -> int:
        """Returns the number of its jobs."""
        with self.change.writing() as connection:
            connection.execute(sa.update(ExperimentRow).where(ExperimentRow.id == self.id).values(fully_submitted=True))
            return self.change.count_jobs(connection)

    def _instance_blocks(self) -> Iterator[list[tuple[str, dict[str, Any]]]]:
        block: list[tuple[str, dict[str, Any]]] = []
        rows = 0
        for named in self._experiment.instances():
            block.append(describe_instance(named, instance := named.cut_list.to_instance(), self.id))
            rows += instance.item_types
            if len(block) == _INSTANCES_A_BLOCK or rows > _ITEM_TYPES_A_BLOCK:
                yield block
                block, rows = [], 0
        if block:
            yield block

    def _store_instances(self, block: list[tuple[str, dict[str, Any]]]) -> list[int]:
        fingerprints, rows = zip(*block, strict=True)
        insert_many = self._database.insert_many
        with self.change.writing() as connection:
            distinct = sorted(set(fingerprints))
            insert_many(connection, BoundsRow, [{"fingerprint": key, "lower_bound": 0} for key in distinct], if_new)
            known = sa.select(BoundsRow.fingerprint, BoundsRow.id).where(BoundsRow.fingerprint.in_(distinct))
            bounds_ids = dict(connection.execute(known).all())
            for fingerprint, row in zip(fingerprints, rows, strict=True):
                row["bounds_id"] = bounds_ids[fingerprint]
            unique = {(row["bounds_id"], row["name"]): row for row in rows}
            insert_many(connection, InstanceRow, list(unique.values()), _following_its_set)
            stored = sa.select(InstanceRow.experiment_id, InstanceRow.bounds_id, InstanceRow.name, InstanceRow.id)
            found = connection.execute(stored.where(InstanceRow.bounds_id.in_(bounds_ids.values())))
            ids = {(bounds_id, name): id_ for owner, bounds_id, name, id_ in found if owner == self.id}
            self._follow_edits(connection, {ids[key]: row for key, row in unique.items() if row["from_file"]})
        return [ids[key] for key in unique]

    def _follow_edits(self, connection: sa.Connection, rows: dict[int, dict[str, Any]]) -> None:
        """New labels are taken over. A new unit is not, since stored plans are in the old one."""
        for id_, text in connection.execute(
            sa.select(InstanceRow.id, InstanceRow.cut_list).where(InstanceRow.id.in_(rows))
        ).all():
            if text != (edited := rows[id_]["cut_list"]):
                if _units_of(text) == _units_of(edited):
                    connection.execute(sa.update(InstanceRow).where(InstanceRow.id == id_).values(cut_list=edited))
                elif not any("earlier unit" in note for note in self.notes):
                    self.notes.append(
                        f"{rows[id_]['name']} is the same instance as before, so it keeps its earlier unit"
                    )

    def store_jobs(self, jobs: list[tuple[int, int, int]]) -> None:
        seed = self._experiment.spec.seed
        rows = [
            {
                "experiment_id": self.id,
                "instance_id": instance,
                "variant_id": variant,
                "repetition": n,
                "seed": seed + n,
            }
            for instance, variant, n in jobs
        ]
        with self.change.writing() as connection:
            self._database.insert_many(connection, JobRow, rows, if_new)
