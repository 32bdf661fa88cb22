"""What a supervisor and its process say to each other. Tuples and strings pickle much faster than classes."""

from operator import attrgetter
from typing import Any, NamedTuple

from models.problem.outcome import Outcome, Status
from worker.solve.api.context import NOTES, Standing

Finding = tuple[float, Any, int | None, Any]
"""The seconds on the job's clock, then a plan's fields or None, a bound or None, and that bound's certificate."""

FAULT_LOG = "fault.log"
"""In the process's folder: where it was, if it crashed."""
_NOTES = attrgetter(*NOTES)


class Message:
    PLUG_IN = "plug_in"
    PREPARE = "prepare"
    SOLVE = "solve"

    READY = "ready"
    REFUSED = "refused"
    FOUND = "found"
    METRIC = "metric"
    DONE = "done"


class Usage(NamedTuple):
    """Of the process and the children that it has waited for, since it began."""

    cpu_s: float
    resident_mb: float
    peak_mb: float
    """Since the job began."""
    has_had_children: bool = False


def flatten(standing: Standing) -> tuple[Any, ...]:
    """Its phases and notes. Plans and bounds travel as findings."""
    status, *notes = _NOTES(standing.outcome)
    return standing.seconds, standing.open_phase, status and status.value, *notes


def unflatten(flat: tuple[Any, ...]) -> Standing:
    seconds, open_phase, status, *notes = flat
    return Standing(Outcome(None, None, None, status and Status(status), *notes), seconds, open_phase)
