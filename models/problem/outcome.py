"""What a method hands back, before any of it is checked."""

import json
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

Certificate = tuple[int, ...] | str
"""Whole, non-negative duals, one for each item type, or the JSON text of a proof by search. See docs/proofs.md."""
MAX_CERTIFICATE_BYTES = 20_000_000
_MOST_BITS = 14_000  # Python reads and writes no longer number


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

    plan: Any = None
    """A plan of the instance's problem."""
    lower_bound: int | None = None
    """No plan for the whole instance costs less. A method that is written for one length counts bars."""
    certificate: Certificate | None = None
    status: Status | None = None
    """Why there is no plan."""
    message: str | None = None
    patterns_total: int | None = None
    patterns_kept: int | None = None
    ranking_reused: bool | None = None


def size_of(certificate: Certificate | None) -> int:
    """In bytes as it is stored, or a little more."""
    if isinstance(certificate, str):
        return len(certificate)
    return sum([dual.bit_length() // 3 + 3 for dual in certificate or () if isinstance(dual, int)])


def is_too_long(certificate: Certificate | None) -> bool:
    duals = () if isinstance(certificate, str) else certificate or ()
    has_long_dual = any(isinstance(dual, int) and dual.bit_length() > _MOST_BITS for dual in duals)
    return has_long_dual or size_of(certificate) > MAX_CERTIFICATE_BYTES


def certificate_to_json(certificate: Certificate | None) -> str | None:
    return certificate if isinstance(certificate, str) else json.dumps(certificate) if certificate else None


def certificate_from_json(text: str | None) -> Certificate | None:
    return tuple(json.loads(text)) if text and text.startswith("[") else text
