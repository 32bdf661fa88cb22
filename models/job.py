"""The parts of a job besides its instance, and the states that it passes through."""

import json
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from models.errors import InputError

DEFAULT_TIME_LIMIT = 60.0
MAX_TIME_LIMIT = 10**7
MAX_GRACE = 3600
GRACE_PARTS, LEAST_GRACE, MOST_GRACE = 20, 0.25, 1.0
"""By default the grace is a twentieth of the time limit, within these bounds."""


class State(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    CANCELLED = "cancelled"


UNFINISHED = (State.QUEUED, State.RUNNING)


@dataclass(frozen=True, slots=True)
class Variant:
    """A method with all of its parameters set."""

    method: str
    params: str
    """Canonical JSON, with the defaults filled in."""
    code_hash: str
    """Of the plug-in code that takes part. Empty if there is none."""
    label: str
    problem: str = "bars"
    """What a job process is to prepare it for. It is not stored."""

    def prepared_for(self, problem: str) -> "Variant":
        return self if problem == self.problem else replace(self, problem=problem)


def show_parameter(value: Any) -> str:
    """As it stands in a label."""
    if isinstance(value, list):
        return f"[{','.join(map(show_parameter, value))}]"
    if isinstance(value, dict):
        return f"{{{','.join(f'{key}:{show_parameter(entry)}' for key, entry in value.items())}}}"
    return value if isinstance(value, str) else json.dumps(value)


@dataclass(frozen=True, slots=True)
class Limits:
    time_limit: float = DEFAULT_TIME_LIMIT
    """Seconds of wall time."""
    memory_limit: float | None = None
    """Megabytes beyond what the job's process held when the job began."""
    threads: int = 1
    grace: float | None = None
    """None for the default."""

    @property
    def grace_s(self) -> float:
        """Seconds past the time limit in which a plan still counts."""
        return min(MOST_GRACE, max(LEAST_GRACE, self.time_limit / GRACE_PARTS)) if self.grace is None else self.grace


class ParameterError(InputError):
    """A method's name or one of its parameters is wrong. `key` says which, so that a file can point at its line."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key
