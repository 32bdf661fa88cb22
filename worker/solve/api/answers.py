"""Reading what a method returns or reports. All of it becomes Python's own types, which any process can take in."""

from collections.abc import Mapping
from operator import index
from typing import Any

from models.problem.bars.instance import NO_PLAN
from models.problem.bars.plan import Plan
from models.problem.outcome import Outcome, Status
from models.text import shorten

_EXPECTED = "give one list of piece lengths for each bar, a Plan or an Outcome"


class Malformed(ValueError):
    """The message names the remedy."""


def worked_out(offer: Any) -> Any:
    """With every generator in it run to its end, so that no work happens after the clock is read."""
    if isinstance(offer, Outcome):
        offer.plan = worked_out(offer.plan)
    elif hasattr(offer, "__next__") or (type(offer) is list and offer and hasattr(offer[0], "__next__")):
        return [list(bar) if hasattr(bar, "__next__") else bar for bar in offer]
    return offer


def as_outcome(offer: Any) -> Outcome:
    if not isinstance(offer, Outcome):
        return Outcome(plan=_plan(offer))
    try:
        status = Status(offer.status) if offer.status else None
    except ValueError:
        raise Malformed(f"there is no status {shorten(repr(offer.status))}; use one of cutbench.Status") from None
    try:
        given = offer.certificate
        certificate = given if given is None else str(given) if isinstance(given, str) else tuple(map(index, given))
    except TypeError:
        raise Malformed(
            "a certificate is one whole price for each item type; scale the duals, and round down"
        ) from None
    return Outcome(
        plan=_plan(offer.plan),
        lower_bound=_whole("lower_bound", offer.lower_bound),
        certificate=certificate,
        status=status,
        message=str(offer.message) if offer.message else None,
        patterns_total=_whole("patterns_total", offer.patterns_total),
        patterns_kept=_whole("patterns_kept", offer.patterns_kept),
    )


def _whole(name: str, value: Any) -> int | None:
    try:
        return None if value is None else max(-1, min(index(value), NO_PLAN))
    except TypeError:
        raise Malformed(f"{name} is {shorten(repr(value))}; give a whole number, as math.ceil does") from None


def _plan(offer: Any) -> Plan | None:
    if offer is None:
        return None
    try:
        if isinstance(offer, Plan) and offer.stocks:
            return Plan.on_stocks((repeat, dict(pattern), stock) for repeat, pattern, stock in offer.with_stocks())
        if isinstance(offer, Plan):
            return Plan.from_patterns((repeat, dict(pattern)) for repeat, pattern in offer.cuts)
        return Plan.from_bars(offer)
    except Exception as error:
        raise Malformed(_advice(offer) or f"{error}; {_EXPECTED}, all in whole numbers") from None


def _advice(offer: Any) -> str | None:
    """For the shapes that people try first."""
    if isinstance(offer, Mapping):
        return "a dict is no plan; build one with Plan.from_patterns([(repeat, {length: count})])"
    if not hasattr(offer, "__iter__") or isinstance(offer, str):
        return f"{shorten(repr(offer))} is no plan, and a count of bars cannot be checked; {_EXPECTED}"
    if isinstance(offer, tuple) and len(offer) == 2 and not all(hasattr(part, "__iter__") for part in offer):
        return "a pair is no plan; for a plan with a bound, give Outcome(plan, lower_bound)"
    first = next(iter(offer), None) if isinstance(offer, list | tuple) else None
    if isinstance(first, int | float):
        return "a flat list is no plan; give one list of piece lengths for each bar, such as [[60, 40], [70]]"
    if isinstance(first, list | tuple) and any(isinstance(part, Mapping | list | tuple) for part in first):
        return "a bar holds lengths only; for repeats, build Plan.from_patterns([(repeat, {length: count})])"
    if isinstance(first, list | tuple) and any(isinstance(piece, float) for piece in first):
        return "piece lengths are whole numbers, as instance.lengths has them; convert them with int()"
    return None
