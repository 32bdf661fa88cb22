"""Deciding a job's status from what its method returned, with none of the method's code."""

from contextlib import suppress

from models.problem.instance import Instance
from models.problem.outcome import WITH_PLAN, Outcome, Status
from models.problem.plan import find_flaw
from models.problem.result import Result
from models.text import printable, shorten, without_passwords

_CERTIFICATE_BUDGET_S = 0.6
_LONGEST_MESSAGE = 2000


class _Invalid(Exception):
    pass


def failure(instance: Instance, status: Status, message: str | None) -> Result:
    return Result(status, instance.material_bound, "material", message=_storable(message))


def judge(instance: Instance, outcome: Outcome, *, trusted: bool) -> Result:
    """A bound counts if its certificate holds or its method is `trusted`. Any other is kept as a claim."""
    if outcome.status in (Status.ERROR, Status.INVALID):
        result = failure(instance, outcome.status, outcome.message)
    else:
        try:
            result = _check(instance, outcome, trusted)
        except _Invalid as flaw:
            result = failure(instance, Status.INVALID, str(flaw))
    result.patterns_total, result.patterns_kept = outcome.patterns_total, outcome.patterns_kept
    result.ranking_reused = bool(outcome.ranking_reused)
    return result


def _check(instance: Instance, outcome: Outcome, trusted: bool) -> Result:
    plan, bound = outcome.plan, outcome.lower_bound
    if plan and (flaw := find_flaw(instance, plan)):
        raise _Invalid(f"the plan fails the check: {flaw}")
    result = Result(Status.FEASIBLE, instance.material_bound, "material", plan, message=_storable(outcome.message))
    if bound is not None:
        if bound > (most := plan.bars if plan else instance.pieces):
            raise _Invalid(f"the lower bound of {bound} is above a plan of {most} bars")
        if bound > result.lower_bound:
            certified = outcome.certificate is not None and _is_certified(instance, outcome.certificate, bound)
            if certified or trusted:
                result.lower_bound, result.certificate = bound, outcome.certificate
                result.proof = "search" if outcome.certificate is None else "certificate"
        result.claimed_bound = None if trusted else bound
    if plan:
        result.status = Status.OPTIMAL if plan.bars == result.lower_bound else Status.FEASIBLE
    elif outcome.status and outcome.status not in WITH_PLAN:
        result.status = outcome.status
    else:
        raise _Invalid("the method returned no plan, and no status that says why")
    return result


def _is_certified(instance: Instance, prices: tuple[int, ...], bound: int) -> bool:
    """False if the check takes too long. `cutbench verify` has no such hurry."""
    from worker.solve.proofs.prices import certified_bound

    try:
        with suppress(TimeoutError):
            if (shown := certified_bound(instance, prices, _CERTIFICATE_BUDGET_S)) < bound:
                raise _Invalid(f"the certificate shows a bound of {shown}, not {bound}")
            return True
    except ValueError as error:
        raise _Invalid(f"the certificate is malformed: {error}") from None
    return False


def _storable(message: str | None) -> str | None:
    return message and shorten(printable(without_passwords(message[: 2 * _LONGEST_MESSAGE])), _LONGEST_MESSAGE)
