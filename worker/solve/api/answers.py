"""Reading what a method returns or reports. All of it becomes Python's own types, which any process can take in."""

from operator import index
from typing import Any

from models.problem.contract import Malformed, Problem
from models.problem.costs import NO_PLAN
from models.problem.outcome import Outcome, Status
from models.text import shorten


def worked_out(answer: Any) -> Any:
    """With every generator in it run to its end, so that no work happens after the clock is read."""
    if isinstance(answer, Outcome):
        answer.plan = worked_out(answer.plan)
    elif hasattr(answer, "__next__") or (type(answer) is list and answer and hasattr(answer[0], "__next__")):
        return [list(bar) if hasattr(bar, "__next__") else bar for bar in answer]
    return answer


def as_outcome(problem: Problem, answer: Any) -> Outcome:
    if not isinstance(answer, Outcome):
        return Outcome(None if answer is None else problem.read_plan(answer))
    try:
        status = Status(answer.status) if answer.status else None
    except ValueError:
        raise Malformed(f"there is no status {shorten(repr(answer.status))}; use one of cutbench.Status") from None
    try:
        given = answer.certificate
        certificate = given if given is None else str(given) if isinstance(given, str) else tuple(map(index, given))
    except TypeError:
        raise Malformed(
            "a certificate is one whole dual for each item type; scale those of the LP, and round down"
        ) from None
    return Outcome(
        plan=None if answer.plan is None else problem.read_plan(answer.plan),
        lower_bound=_whole("lower_bound", answer.lower_bound),
        certificate=certificate,
        status=status,
        message=str(answer.message) if answer.message else None,
        patterns_total=_whole("patterns_total", answer.patterns_total),
        patterns_kept=_whole("patterns_kept", answer.patterns_kept),
    )


def _whole(name: str, value: Any) -> int | None:
    try:
        return None if value is None else max(-1, min(index(value), NO_PLAN))
    except TypeError:
        raise Malformed(f"{name} is {shorten(repr(value))}; give a whole number, as math.ceil does") from None
