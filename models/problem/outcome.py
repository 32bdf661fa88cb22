"""What a method hands back, before any of it is checked."""

from dataclasses import dataclass
from enum import StrEnum

from models.problem.plan import Plan


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    TIMEOUT = "timeout"
    MEMORY = "memory"
    TOO_LARGE = "too_large"
    INVALID = "invalid"
    ERROR = "error"


WITH_PLAN = (Status.OPTIMAL, Status.FEASIBLE)
FAILURES = (Status.TIMEOUT, Status.MEMORY, Status.TOO_LARGE, Status.INVALID, Status.ERROR)


@dataclass(slots=True)
class Outcome:
    """A method never declares itself optimal: that follows from a checked plan that meets a bound."""

    plan: Plan | None = None
    lower_bound: int | None = None
    """No plan for the whole instance has fewer bars."""
    certificate: tuple[int, ...] | None = None
    """Whole, non-negative prices `y`, one an item type, with `lower_bound <= ceil(y·demands / max y·pattern)`."""
    status: Status | None = None
    """Why there is no plan."""
    message: str | None = None
    patterns_total: int | None = None
    patterns_kept: int | None = None
    ranking_reused: bool | None = None
