"""Claiming jobs and storing their results. Both are conditional updates, so a job gets exactly one result."""

import json
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from models.job import Limits, State, Variant
from models.problem.cut_list import CutList
from models.problem.result import Result
from models.store import backlog, bounds
from models.store.database import Database
from models.store.tables import InstanceRow, JobRow, PlanRow, ResultRow, VariantRow


class Job(NamedTuple):
    id: int
    experiment_id: int
    bounds_id: int
    variant_id: int
    variant: Variant
    limits: Limits
    seed: int
    crashes: int
    losses: int
    cut_list: str


class Finished(NamedTuple):
    job: Job
    result: Result
    waste: float | None
    environment_id: int

    @classmethod
    def of(cls, job: Job, cut_list: CutList, result: Result, environment_id: int) -> "Finished":
        waste = cut_list.waste(result.plan.bars) / cut_list.scale if result.plan else None
        return cls(job, result, waste, environment_id)


def claim(
    connection: sa.Connection,
    lease_id: int,
    experiment_id: int,
    count: int,
    refused_variants: Collection[int],
    only: int | None = None,
) -> list[Job]:
    """Up to `count` of the experiment's next jobs, or `only` that one."""
    wanted = backlog.next_in_line(experiment_id, count, refused_variants)
    wanted = wanted if only is None else wanted.where(JobRow.id == only)
    ids = connection.scalars(wanted.with_for_update(skip_locked=True, key_share=True)).all()
    if not ids:
        return []
    taken = sa.update(JobRow).where(JobRow.id.in_(ids))
    connection.execute(taken.values(state=State.RUNNING, lease_id=lease_id, attempts=JobRow.attempts + 1))
    details: sa.Select[*tuple[Any, ...]] = sa.select(
        JobRow.id, JobRow.variant_id, JobRow.time_limit, JobRow.memory_limit
    )
    details = details.add_columns(
        InstanceRow.bounds_id, JobRow.seed, JobRow.crashes, JobRow.losses, InstanceRow.cut_list
    )
    rows = connection.execute(
        details.join_from(JobRow, InstanceRow).where(JobRow.id.in_(ids)).order_by(JobRow.id)
    ).all()
    variants = {
        row.id: (
            Variant(row.method, row.params, row.code_hash, row.label),
            Limits(row.time_limit, row.memory_limit, row.threads),
        )
        for row in connection.execute(sa.select(VariantRow).where(VariantRow.id.in_({row[1] for row in rows})))
    }
    jobs = []
    for job_id, variant_id, time_limit, memory_limit, bounds_id, seed, crashes, losses, cut_list in rows:
        variant, limits = variants[variant_id]
        if time_limit or memory_limit:
            limits = Limits(time_limit or limits.time_limit, memory_limit or limits.memory_limit, limits.threads)
        jobs.append(Job(job_id, experiment_id, bounds_id, variant_id, variant, limits, seed, crashes, losses, cut_list))
    return jobs


def store(database: Database, lease_id: int, finished: Sequence[Finished]) -> None:
    """Results of jobs that the lease no longer holds are dropped, so storing twice or too late does no harm."""
    rows = {entry.job.id: (entry, _result_row(entry), _plan_row(entry)) for entry in finished}
    done = sa.update(JobRow).where(JobRow.lease_id == lease_id, JobRow.id.in_(rows))
    with database.write() as connection:
        ours = sorted(connection.scalars(done.values(state=State.DONE, lease_id=None).returning(JobRow.id)))
        if not ours:
            return
        entries, results, plans = zip(*map(rows.__getitem__, ours), strict=True)
        now = connection.scalar(sa.select(database.now))
        for row in results:
            row["finished_at"] = now
        database.insert_many(connection, ResultRow, results)
        database.insert_many(connection, PlanRow, plans)
        findings = zip(entries, results, strict=True)
        bounds.tighten(
            database, connection, [(entry.job.bounds_id, row["lower_bound"], row["bars"]) for entry, row in findings]
        )


def _result_row(entry: Finished) -> dict[str, Any]:
    job, result, plan = entry.job, entry.result, entry.result.plan
    return {
        "job_id": job.id,
        "experiment_id": job.experiment_id,
        "environment_id": entry.environment_id,
        "status": result.status.value,
        "bars": plan and plan.bars,
        "waste": entry.waste,
        "lower_bound": result.lower_bound,
        "proof": result.proof,
        "claimed_bound": result.claimed_bound,
        "patterns_total": result.patterns_total,
        "patterns_kept": result.patterns_kept,
        "patterns_used": plan and len(plan.cuts),
        "ranking_reused": int(result.ranking_reused),
        "enumerate_s": result.enumerate_s,
        "rank_s": result.rank_s,
        "solve_s": result.solve_s,
        "total_s": result.total_s,
        "cpu_s": result.cpu_s,
        "peak_mb": result.peak_mb,
        "time_limit": job.limits.time_limit,
        "memory_limit": job.limits.memory_limit,
        "threads": job.limits.threads,
        "message": result.message,
    }


def _plan_row(entry: Finished) -> dict[str, Any]:
    plan, certificate = entry.result.plan, entry.result.certificate
    return {
        "job_id": entry.job.id,
        "plan": plan and plan.to_json(),
        "certificate": certificate and json.dumps(certificate),
    }
