"""A checked outcome with its measurements: what is stored for a job."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from models.problem.contract import Plan
from models.problem.outcome import Certificate, Status

MAX_METRICS = 100


class TracePoint(NamedTuple):
    """The best that a job had from `seconds` on."""

    seconds: float
    cost: int | None
    cost_bound: int


@dataclass(slots=True)
class Result:
    status: Status
    lower_bound: int
    proof: str
    """What `lower_bound` rests on: `material`, `certificate` or `search`."""
    plan: Plan | None = None
    certificate: Certificate | None = None
    claimed_bound: int | None = None
    """A plug-in's bound, which nothing has checked."""
    unchecked_certificate: Certificate | None = None
    """For `claimed_bound`, if there was no time to check it."""
    message: str | None = None
    patterns_total: int | None = None
    patterns_kept: int | None = None
    ranking_reused: bool = False
    enumerate_s: float | None = None
    rank_s: float | None = None
    solve_s: float | None = None
    total_s: float | None = None
    cpu_s: float | None = None
    wait_s: float | None = None
    """Ready to run, with no core."""
    peak_mb: float | None = None
    cost: int | None = None
    time_to_best_s: float | None = None
    trace: Sequence[TracePoint] = ()
    earlier_plan: Plan | None = None
    """The best that passed the check before the job ended as `error` or `invalid`. It is kept, and does not count."""
    metrics: dict[str, float] | None = None
    output: str | None = None
    traceback: str | None = None
