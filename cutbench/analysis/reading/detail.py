"""All that is stored about one result."""

import json
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from cutbench.output.table import Figure, Table, for_reading, seconds
from cutbench.solving.drawing import Drawing, drawing_of, whole_instance
from models.errors import InputError, suggest
from models.problem.contract import CutList
from models.problem.costs import in_money
from models.problem.outcome import Status
from models.problem.problems import decode, problem_of
from models.store.database import Database
from models.store.tables import (
    AttemptRow,
    EnvironmentRow,
    InstanceRow,
    LogRow,
    MetricRow,
    PlanRow,
    ResultRow,
    SourceRow,
    TracePointRow,
    VariantRow,
)
from models.store.views import results
from models.text import some_of

_POINTS_SHOWN = 8


@dataclass(frozen=True)
class Detail:
    row: dict[str, Any]
    versions: dict[str, str]
    attempts: list[dict[str, Any]]
    """The earlier ones."""
    has_plan: bool
    drawing: Drawing
    points: list[dict[str, Any]]
    """Its rows of the view `traces`."""
    counters: dict[str, float | None]
    output: str | None
    traceback: str | None
    certificate: list[int] | dict[str, Any] | None
    replaced: list[str | None]
    """For each earlier attempt that had a result, all of that as JSON."""
    unchecked_certificate: str | None
    cut_list: CutList
    whole_bound: int
    """In the instance's own unit of cost, as a certificate has it."""

    def facts(self) -> Table:
        known = {key: value for key, value in (self.row | self.versions).items() if value not in (None, "")}
        return Table(["field", "value"], [[key, for_reading(value)] for key, value in known.items()])

    def trace(self) -> Table:
        """Where there are many points, the first and the last few."""
        rows: list[list[Any]] = [
            [seconds(point["seconds"]), point["cost"], point["cost_bound"]] for point in self.points
        ]
        if len(rows) > 2 * _POINTS_SHOWN + 1:
            rows[_POINTS_SHOWN:-_POINTS_SHOWN] = [[Figure(f"{len(rows) - 2 * _POINTS_SHOWN:,} more"), None, None]]
        return Table(["seconds", "cost", "bound"], rows)

    def metrics(self) -> Table:
        return Table(["metric", "value"], list(self.counters.items()))

    def as_dict(self) -> dict[str, Any]:
        stored: dict[str, Any] = {"plan": self.drawing.records(), "certificate": self.certificate}
        stored |= {"trace": self.points, "metrics": self.counters, "output": self.output, "traceback": self.traceback}
        stored["unchecked_certificate"] = self.unchecked_certificate
        stored |= {"whole_instance": whole_instance(self.cut_list), "whole_bound": self.whole_bound}
        pairs = zip(self.attempts, self.replaced, strict=True)
        earlier = [attempt | {"result": json.loads(result or "null")} for attempt, result in pairs]
        return self.row | stored | {"environment": self.versions, "earlier_attempts": earlier}


def find_job(database: Database, name: str, instance: str | None, method: str | None, repetition: int | None) -> int:
    """`name` is a job's id, or an experiment in which the other arguments leave one result."""
    if instance is None:
        if not name.isdecimal() or len(name) > 18:
            raise InputError(
                f"name a job's id, or an instance and a method as well: cutbench show {name} INSTANCE METHOD"
            )
        return int(name)
    experiment_id = database.experiment_id(name)
    query = sa.select(results.c.job_id, results.c.method, results.c.variant, results.c.repetition)
    with database.read() as connection:
        found = connection.execute(query.where(results.c.experiment == name, results.c.instance == instance)).all()
        if not found:
            names = sa.select(InstanceRow.name).where(InstanceRow.experiment_id == experiment_id).limit(5000)
            raise InputError(f"{name!r} has no result for {instance!r}; {suggest(instance, connection.scalars(names))}")
    labelled = [row for row in found if row.variant == method] or [row for row in found if method in (None, row.method)]
    matches = [row for row in labelled if repetition in (None, row.repetition)]
    if len(matches) == 1:
        return matches[0].job_id
    choices = ", ".join(f"{row.job_id} ({row.variant}, repetition {row.repetition})" for row in (matches or found)[:8])
    raise InputError(f"{len(matches)} results match; name one by its job's id: {choices}")


def read_detail(database: Database, job_id: int) -> Detail:
    with database.read() as connection:
        row = connection.execute(sa.select(results).where(results.c.job_id == job_id)).one_or_none()
        if row is None:
            raise InputError(f"job {job_id} has no result; `cutbench export` and `status` give job ids")
        cut_list = connection.scalars(sa.select(InstanceRow.cut_list).where(InstanceRow.id == row.instance_id)).one()
        plan, certificate, unchecked = connection.execute(
            sa.select(PlanRow.plan, PlanRow.certificate, PlanRow.unchecked_certificate).filter_by(job_id=job_id)
        ).one()
        versions = connection.scalars(sa.select(EnvironmentRow.versions).filter_by(id=row.environment_id)).one()
        earlier = sa.select(AttemptRow.attempt, AttemptRow.ending, AttemptRow.message, AttemptRow.result)
        attempts = list(
            map(dict, connection.execute(earlier.filter_by(job_id=job_id).order_by(AttemptRow.id)).mappings())
        )
        replaced = [attempt.pop("result") for attempt in attempts]
        log = connection.execute(sa.select(LogRow.output, LogRow.traceback).filter_by(job_id=job_id)).one_or_none()
        metrics = sa.select(MetricRow.name, MetricRow.value).filter_by(job_id=job_id).order_by(MetricRow.name)
        points = sa.select(TracePointRow.seconds, TracePointRow.cost, TracePointRow.cost_bound).filter_by(job_id=job_id)
        trace: list[tuple[Any, ...]] = list(map(tuple, connection.execute(points.order_by(TracePointRow.number))))
        cost, bound = connection.execute(
            sa.select(ResultRow.cost, ResultRow.lower_bound).filter_by(job_id=job_id)
        ).one()
        counters = dict(connection.execute(metrics).all())
    if not trace and cost is not None:
        trace = [(row.total_s if row.time_to_best_s is None else row.time_to_best_s, cost, bound)]
    listed = decode(cut_list)
    read, unit = plan and problem_of(listed).plan_type.from_json(plan), listed.cost_unit
    return Detail(
        row._asdict(),
        json.loads(versions),
        attempts,
        bool(plan),
        drawing_of(listed, row.instance, Status(row.status), read or None, bound, row.message),
        [{"seconds": at, "cost": in_money(best, unit), "cost_bound": in_money(low, unit)} for at, best, low in trace],
        counters,
        (log.output or None) if log else None,
        (log.traceback or None) if log else None,
        json.loads(certificate or "null"),
        replaced,
        unchecked,
        listed,
        bound,
    )


def read_sources(database: Database, experiment_id: int) -> list[tuple[str, str]]:
    """The title and text of each plug-in file, and of each experiment file that a merge brought."""
    with database.read() as connection:
        users = connection.execute(
            sa.select(VariantRow.code_hash, VariantRow.label)
            .filter_by(experiment_id=experiment_id)
            .order_by(VariantRow.id)
        ).all()
        rows = connection.execute(
            sa.select(SourceRow).filter_by(experiment_id=experiment_id).order_by(SourceRow.name, SourceRow.code_hash)
        ).all()
    labels: dict[tuple[str, str], list[str]] = {}
    for row in rows:
        labels.setdefault((row.name, row.text), []).extend(
            label for code, label in users if code and code == row.code_hash
        )
    sources = [(f"{name}, for {some_of(own)}" if own else name, text) for (name, text), own in labels.items()]
    stored = {row.code_hash for row in rows}
    if lacking := [label for code, label in users if code and code not in stored]:
        sources.append((f"The code of {some_of(lacking)}", "(not stored; submitting the experiment again stores it)"))
    return sources
