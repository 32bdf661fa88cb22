"""The jobs of a search. They go through the queue, as an experiment that grows."""

import math
import shlex
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from statistics import fmean
from typing import Any

import sqlalchemy as sa

from cutbench.experiments.progress import why_stuck
from cutbench.experiments.running import wake_workers
from cutbench.servers.local import LocalStack
from models.errors import CutbenchError
from models.job import State, Variant
from models.problem.outcome import Status
from models.queue import BrokerDown
from models.store import backlog
from models.store.changes import jobs_of, require_experiment
from models.store.database import Database
from models.store.failures import OUTAGE
from models.store.outages import persist
from models.store.tables import JobRow, ResultRow, VariantRow
from producer.experiment import Experiment
from producer.submit import Writer

NO_PLAN_SCORE = 100.0
_SOONEST_S, _LATEST_S, _LOOK_S = 0.005, 0.2, 1.0
_SHORTEST_S = 0.001
_JOBS = (
    sa.select(JobRow.instance_id, JobRow.state, ResultRow.status, ResultRow.cost, ResultRow.lower_bound)
    .add_columns(ResultRow.total_s, ResultRow.time_limit)
    .outerjoin_from(JobRow, ResultRow)
    .where(JobRow.variant_id == sa.bindparam("variant"), JobRow.instance_id.in_(sa.bindparam("ids", expanding=True)))
)
_MOST_IDS = 5000


def stored_variants(database: Database, experiment_id: int) -> list[Variant]:
    """In the order in which they were first tried."""
    columns = (VariantRow.method, VariantRow.params, VariantRow.code_hash, VariantRow.label)
    with database.read() as connection:
        rows = connection.execute(sa.select(*columns).filter_by(experiment_id=experiment_id).order_by(VariantRow.id))
        return [Variant(*row) for row in rows]


class QueuedRuns:
    def __init__(
        self,
        database: Database,
        stack: LocalStack,
        broker: str | None,
        experiment: Experiment,
        experiment_id: int,
        budget: int,
        *,
        by_time: bool,
        penalty: Callable[[Any], float],
    ) -> None:
        """The experiment has the given setting first, and then any that an earlier search has tried."""
        self._database, self._stack, self._broker, self._budget = database, stack, broker, budget
        self._name, self._by_time, self.penalty = experiment.name, by_time, penalty
        self._repetitions, self._limits = experiment.spec.repetitions, next(iter(experiment.variants.values()))
        self._writer = writer = Writer(database, experiment, experiment_id, None)
        self._variant_ids = dict(zip(experiment.variants, writer.variant_ids, strict=True))
        self.instance_ids = list(dict.fromkeys(writer.instances()))
        self._references: dict[int, float] = {}
        with database.read() as connection:
            jobs = connection.execute(sa.select(JobRow.variant_id, JobRow.instance_id).where(jobs_of(writer.id)))
            self._stored = {(variant_id, instance_id) for variant_id, instance_id in jobs}

    @property
    def jobs(self) -> int:
        return len(self._stored) * self._repetitions

    def queue(self, setting: Any, instances: Sequence[int]) -> bool:
        variant_id = self._variant_ids.get(setting)
        new = [each for at in instances if (variant_id, each := self.instance_ids[at]) not in self._stored]
        if new and self.jobs + len(new) * self._repetitions > self._budget:
            return False
        if not new:
            return True
        variant_id = self._variant_ids[setting] = variant_id or persist(
            lambda: self._writer.add_variant(setting, self._limits)
        )
        was_dry = persist(self._is_dry)
        persist(
            lambda: self._writer.store_jobs([(each, variant_id, n) for each in new for n in range(self._repetitions)])
        )
        self._stored |= {(variant_id, each) for each in new}
        if was_dry:
            with suppress(BrokerDown, *OUTAGE):  # the workers also look by themselves
                wake_workers(self._database, self._broker, self._stack.slots)
        return True

    def has_all(self, setting: Any) -> bool:
        return all((self._variant_ids[setting], each) in self._stored for each in self.instance_ids)

    def _is_dry(self) -> bool:
        with self._database.read() as connection:
            return not backlog.first_job_ids(connection, 1, self._writer.id)

    def scores(self, setting: Any, instances: Sequence[int]) -> list[float]:
        ids, by_instance = [self.instance_ids[at] for at in instances], dict[int, list[Any]]()
        for first in range(0, len(ids), _MOST_IDS):
            for job in self._wait_for(self._variant_ids[setting], ids[first : first + _MOST_IDS]):
                by_instance.setdefault(job.instance_id, []).append(job)
        for each, jobs in by_instance.items():  # the first setting to meet an instance is its measure
            self._references.setdefault(
                each, fmean([job.cost for job in jobs if job.cost is not None] or [jobs[0].lower_bound])
            )
        return [fmean(map(self._score, by_instance[each])) for each in ids]

    def _score(self, job: Any) -> float:
        """In per cent, or near it. Having no plan is worse than any plan."""
        if self._by_time:
            return 100 * math.log(_SHORTEST_S + (job.total_s if job.status == Status.OPTIMAL else job.time_limit))
        reference = self._references[job.instance_id]
        return NO_PLAN_SCORE if job.cost is None else 100 * (job.cost - reference) / max(job.cost, reference, 1)

    def _wait_for(self, variant_id: int, ids: list[int]) -> Sequence[Any]:
        began = next_look = time.monotonic()
        while True:
            with suppress(*OUTAGE), self._database.read() as connection:  # the workers say so, and wait
                jobs = connection.execute(_JOBS, {"variant": variant_id, "ids": ids}).all()
                if len(jobs) == len(ids) * self._repetitions and all(job.status for job in jobs):
                    return jobs
                if time.monotonic() > next_look + _LOOK_S:
                    next_look = time.monotonic()
                    self._require_hope(connection, jobs, len(ids) * self._repetitions)
            self._stack.tend()
            time.sleep(min(_LATEST_S, _SOONEST_S + (time.monotonic() - began) / 10))

    def _require_hope(self, connection: sa.Connection, jobs: Sequence[Any], expected: int) -> None:
        name = shlex.quote(require_experiment(connection, self._writer.id).name)
        if len(jobs) < expected:
            raise CutbenchError(f"jobs of {name} were deleted meanwhile; repeat this command to run them again")
        if any(job.state == State.CANCELLED for job in jobs):
            raise CutbenchError(
                f"jobs of {name} are cancelled; after `cutbench retry {name} --status cancelled`, this command resumes"
            )
        if cause := why_stuck(self._database, self._writer.id):
            raise CutbenchError(f"no worker can run {cause}")

    def finish(self) -> None:
        persist(self._writer.finish)
