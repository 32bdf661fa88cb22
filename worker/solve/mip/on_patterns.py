"""From an array of patterns to an outcome. Every method that solves the integer programme comes through here."""

from importlib.metadata import version

import numpy as np

from models.problem.instance import Instance
from models.problem.outcome import Outcome, Status
from models.problem.plan import Plan
from worker.solve.context import Context
from worker.solve.mip import cbc, lp_rounding, pulp_model
from worker.solve.mip.answer import Answer
from worker.solve.mip.sifting import Sifter
from worker.solve.mip.solver_choice import Solving
from worker.solve.patterns import enumeration

# Past this many bars, one bar is within a floating-point solver's tolerance, so its search proves nothing.
_MOST_BARS_BY_SEARCH = 100_000


def warm_up(solver: str) -> str:
    """Load all that a solve needs, and name the solver."""
    enumeration.warm_up()
    Sifter(Instance(1, (1,), (1,)), np.ones((1, 1), np.uint8), Context(), exact=False).solve(np.ones(1, np.int64))
    if solver in ("cbc", "dive"):
        return cbc.version()
    return f"HiGHS {version('highspy')}" if solver == "highs" else solver


def model_limit(solver: str) -> int:
    return enumeration.MAX_PATTERNS if solver == "dive" else pulp_model.MAX_MODEL_PATTERNS


def solve_on(
    instance: Instance,
    patterns: np.ndarray,
    context: Context,
    parameters: Solving,
    *,
    whole: bool = False,
    start: dict[int, int] | None = None,
    least: int = 0,
) -> Outcome:
    """With `whole`, these are all the patterns that matter, so a bound on them is a bound on the instance.

    `start` is a known plan on them, by row, and `least` a known bound.
    """

    def to_plan(answer: Answer) -> Plan:
        cuts = [(times, patterns[row].tolist()) for row, times in (answer.repeats or {}).items()]
        return Plan.from_counts(instance, cuts).without_surplus(instance)

    def report(answer: Answer) -> None:
        context.report(Outcome(plan=to_plan(answer)))

    exact = parameters.demand == "exact"
    with context.phase("solve"):
        if not patterns.any(axis=0).all():
            answer = Answer(finished=True)
        elif parameters.solver == "dive":
            answer = lp_rounding.solve(
                instance,
                patterns,
                context,
                report,
                exact=exact,
                start=Answer(start),
                least=max(least, instance.material_bound),
            )
        elif parameters.solver == "cbc":
            answer = cbc.solve(pulp_model.build(patterns, instance.demands, exact=exact), context, report, start)
        else:
            problem = pulp_model.build(patterns, instance.demands, exact=exact)
            answer = pulp_model.solve(problem, parameters.solver, context, report)

    if answer.bars > Answer(start).bars:
        answer = Answer(start)
    if answer.repeats is None:
        if answer.finished and not whole:
            return Outcome(status=Status.INFEASIBLE, message="the kept patterns allow no plan")
        if context.time_left() < 1:
            return Outcome(status=Status.TIMEOUT, message="the solver found no plan within the time limit")
        return Outcome(status=Status.ERROR, message="the solver gave up without a plan")
    outcome = Outcome(plan=to_plan(answer))
    if not answer.finished and context.time_left() < 1:
        outcome.message = "stopped at the time limit"
    if whole and answer.bars > instance.material_bound:
        context.report(outcome)
        outcome.lower_bound, outcome.certificate = _prove(instance, patterns, answer, context.threads)
    return outcome


def _prove(
    instance: Instance, patterns: np.ndarray, answer: Answer, threads: int
) -> tuple[int | None, tuple[int, ...] | None]:
    """Our own LP bound where it is enough; the solver's finished search only where the optimum lies above it."""
    assert answer.repeats is not None
    # A clock of its own: a plan found at the time limit still deserves its bound.
    sifter = Sifter(instance, patterns, Context(threads=threads), exact=False)
    bound = sifter.solve(np.array(instance.demands, np.int64), rows=np.array(list(answer.repeats))).bound
    if answer.finished and (bound is None or bound.bars < answer.bars) and answer.bars <= _MOST_BARS_BY_SEARCH:
        return int(answer.bars), None
    return (bound.bars, tuple(bound.prices.tolist())) if bound else (None, None)
