"""What a slot and its worker's dispatcher hand each other."""

import math
from typing import Any, NamedTuple, Self

from models.job import Limits, Variant
from models.problem.contract import Figures
from models.problem.outcome import certificate_to_json
from models.problem.result import Result

MAX_CRASHES = 3


class Message:
    REPORT = "report"
    """With a `Report`."""
    ASK = "ask"
    """With a `Report`, the slot's batch size for each experiment, and whether its turn is over."""
    ALIVE = "alive"
    STOP = "stop"
    """From whoever ends the worker, and back once the lease is given up."""
    RELOAD = "reload"
    """Like STOP, but it goes on under the latest settings. The answer says whether every method had loaded."""

    JOBS = "jobs"
    """The answer to ASK. With none, the turn ends."""
    REVOKE = "revoke"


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
    """A result as its tables want it. The slots do this work, since there are many of them and one dispatcher."""

    job_id: int
    bounds_id: int
    variant_id: int
    solver: str
    row: dict[str, Any]
    plan: str | None
    certificate: str | None
    unchecked_certificate: str | None
    trace: list[tuple[Any, ...]]
    metrics: list[tuple[str, float | None]]
    output: str | None
    traceback: str | None

    @classmethod
    def of(cls, job: Job, result: Result, figures: Figures | None = None, solver: str = "") -> Self:
        plan, limits, (bars, patterns_used, waste) = result.plan, job.limits, figures or (None, None, None)
        row = {
            "job_id": job.id,
            "experiment_id": job.experiment_id,
            "status": result.status.value,
            "bars": bars,
            "cost": result.cost,
            "waste": waste,
            "lower_bound": result.lower_bound,
            "proof": result.proof,
            "claimed_bound": result.claimed_bound,
            "patterns_total": result.patterns_total,
            "patterns_kept": result.patterns_kept,
            "patterns_used": patterns_used,
            "ranking_reused": int(result.ranking_reused),
            "enumerate_s": result.enumerate_s,
            "rank_s": result.rank_s,
            "solve_s": result.solve_s,
            "total_s": result.total_s,
            "time_to_best_s": result.time_to_best_s,
            "cpu_s": result.cpu_s,
            "wait_s": result.wait_s,
            "peak_mb": result.peak_mb,
            "time_limit": limits.time_limit,
            "grace": limits.grace_s,
            "memory_limit": limits.memory_limit,
            "threads": limits.threads,
            "message": result.message,
        }
        kept, metrics = plan or result.earlier_plan, result.metrics
        return cls(
            *(job.id, job.bounds_id, job.variant_id, solver, row),
            kept.to_json() if kept else None,
            certificate_to_json(result.certificate),
            certificate_to_json(result.unchecked_certificate),
            [] if plan and len(result.trace) == 1 else list(map(tuple, result.trace)),
            [(name, value if math.isfinite(value) else None) for name, value in metrics.items()] if metrics else [],
            result.output,
            result.traceback,
        )


class Setback(NamedTuple):
    """An attempt that gave no result, so that the job runs again."""

    job_id: int
    ending: str
    """`crashed` or `lost`."""
    cause: str
    counts: bool = True
    """Toward the job's limit on such endings."""


class Refusal(NamedTuple):
    variant_id: int
    label: str
    cause: str
    passing: bool


class Report(NamedTuple):
    finished: list[Finished]
    unstarted: list[int]
    setbacks: list[Setback]
    refusals: list[Refusal]
