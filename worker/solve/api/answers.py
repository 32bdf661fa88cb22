"""Reading what a method returns or reports. All of it becomes Python's own types, which any process can take in."""

from collections.abc import Mapping
from operator import index
from typing import Any

from models.problem.bars.plan import Plan
from models.problem.costs import NO_PLAN
from models.problem.outcome import Outcome, Status
from models.text import shorten

_EXPECTED = "give one list of piece lengths for each bar, a Plan or an Outcome"


class Malformed(ValueError):
    """The message names the remedy."""


def worked_out(answer: Any) -> Any:
    """With every generator in it run to its end, so that no work happens after the clock is read."""
    if isinstance(answer, Outcome):
        answer.plan = worked_out(answer.plan)
    elif hasattr(answer, "__next__") or (type(answer) is list and answer and hasattr(answer[0], "__next__")):
        return [list(bar) if hasattr(bar, "__next__") else bar for bar in answer]
    return answer


def as_outcome(answer: Any) -> Outcome:
    if not isinstance(answer, Outcome):
        return Outcome(plan=_plan(answer))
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
        plan=_plan(answer.plan),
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


def _plan(answer: Any) -> Plan | None:
    if answer is None:
        return None
    try:
        if isinstance(answer, Plan) and answer.stocks:
            return Plan.on_stocks((repeat, dict(pattern), stock) for repeat, pattern, stock in answer.with_stocks())
        if isinstance(answer, Plan):
            return Plan.from_patterns((repeat, dict(pattern)) for repeat, pattern in answer.cuts)
        return Plan.from_bars(answer)
    except Exception as error:
        raise Malformed(_advice(answer) or f"{error}; {_EXPECTED}, all in whole numbers") from None


def _advice(answer: Any) -> str | None:
    """For the shapes that people try first."""
    if isinstance(answer, Mapping):
        return "a dict is no plan; build one with Plan.from_patterns([(repeat, {length: count})])"
    if not hasattr(answer, "__iter__") or isinstance(answer, str):
        return f"{shorten(repr(answer))} is no plan, and a count of bars cannot be checked; {_EXPECTED}"
    if isinstance(answer, tuple) and len(answer) == 2 and not all(hasattr(part, "__iter__") for part in answer):
        return "a pair is no plan; for a plan with a bound, give Outcome(plan, lower_bound)"
    first = next(iter(answer), None) if isinstance(answer, list | tuple) else None
    if isinstance(first, int | float):
        return "a flat list is no plan; give one list of piece lengths for each bar, such as [[60, 40], [70]]"
    if isinstance(first, list | tuple) and any(isinstance(part, Mapping | list | tuple) for part in first):
        return "a bar holds lengths only; for repeats, build Plan.from_patterns([(repeat, {length: count})])"
    if isinstance(first, list | tuple) and any(isinstance(piece, float) for piece in first):
        return "piece lengths are whole numbers, as instance.lengths has them; convert them with int()"
    return None
