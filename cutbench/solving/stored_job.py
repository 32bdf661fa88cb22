"""A job as the database has it, to run it again or to explain it."""

import json
import shlex
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from cutbench.output.table import seconds
from models.errors import InputError
from models.job import Limits, ParameterError, Variant
from models.problem.contract import CutList
from models.problem.costs import NO_PLAN
from models.problem.problems import decode
from models.store.database import Database
from models.store.tables import BoundsRow, ExperimentRow, InstanceRow, JobRow, VariantRow
from models.store.views import results
from producer.readers.finishing import Group
from producer.readers.instances import Order
from worker.dispatcher.environment import solvers_digest
from worker.solve.api.registry import Configured, Registry


@dataclass(frozen=True)
class StoredJob:
    id: int
    experiment: str
    instance: str
    cut_list: CutList
    variant: Variant
    limits: Limits
    """Those that it ran under, or else would."""
    seed: int
    optimum: int | None
    result: Any
    """Its row of the view `results`, if it is finished."""

    def as_order(self) -> Order:
        return Order(self.instance, [Group("", self.cut_list, ())], [])

    def describe(self) -> str:
        words = f"Job {self.id} is {self.variant.label} on {self.instance}, with the seed {self.seed}"
        if not (result := self.result):
            return f"{words}. It is not finished."
        cost = "no plan" if result.cost is None else f"a cost of {result.cost:.15g}"
        return f"{words}. Its stored result is {result.status}, with {cost} in {seconds(result.total_s)} s."

    def configured(self, registry: Registry) -> Configured:
        try:
            return registry.configure(self.variant.method, json.loads(self.variant.params))
        except ParameterError as error:
            if not self.variant.code_hash:
                raise
            stored = f"`cutbench show {shlex.quote(self.experiment)}` prints its code"
            raise InputError(
                f"job {self.id} needs its plug-in, which --plugin FILE loads; {stored} ({error})"
            ) from None

    def changes(self, registry: Registry) -> list[str]:
        """Notes on code that is not as it was when the job ran."""
        changed = ["its plug-in"] * (self.configured(registry).code_hash != self.variant.code_hash)
        changed += ["cutbench's solvers"] * bool(self.result and self.result.solvers_digest != solvers_digest())
        since = f"since job {self.id} {'ran' if self.result else 'was submitted'}"
        return [
            f"Warning: the code of {each} has changed {since}, so this may differ from what it did." for each in changed
        ]


def read_job(database: Database, job_id: int) -> StoredJob:
    query = (
        sa.select(VariantRow, InstanceRow.name, InstanceRow.cut_list, BoundsRow.optimum, JobRow.seed)
        .add_columns(ExperimentRow.name.label("experiment"))
        .add_columns(JobRow.time_limit.label("retry_s"), JobRow.memory_limit.label("retry_mb"))
        .join_from(JobRow, VariantRow, VariantRow.id == JobRow.variant_id)
        .join(InstanceRow, InstanceRow.id == JobRow.instance_id)
        .join(BoundsRow)
        .join(ExperimentRow, ExperimentRow.id == JobRow.experiment_id)
    )
    with database.read() as connection:
        if not (job := connection.execute(query.where(JobRow.id == job_id)).one_or_none()):
            raise InputError(f"{database} has no job {job_id}; `cutbench export` and `status` give job ids")
        result = connection.execute(sa.select(results).where(results.c.job_id == job_id)).one_or_none()
    limits = Limits(job.retry_s or job.time_limit, job.retry_mb or job.memory_limit, job.threads, job.grace)
    limits = Limits(result.time_limit, result.memory_limit, result.threads, result.grace) if result else limits
    variant, optimum = Variant(job.method, job.params, job.code_hash, job.label), job.optimum
    optimum = None if optimum is None or optimum >= NO_PLAN else optimum
    return StoredJob(job_id, job.experiment, job.name, decode(job.cut_list), variant, limits, job.seed, optimum, result)
