"""From an array of patterns to an outcome. Every method that solves the integer programme comes through here."""

from collections.abc import Callable
from dataclasses import replace
from importlib.metadata import version

import numpy as np

from models.problem.bars.counting import counted_bound, fewest_patterns
from models.problem.bars.instance import Instance
from models.problem.costs import NO_PLAN
from models.problem.outcome import Outcome, Status
from worker.solve.api.context import Context
from worker.solve.bars.columns import stock_generation
from worker.solve.bars.patterns import enumeration
from worker.solve.mip import cbc, lp_rounding, pulp_solvers, shortlist
from worker.solve.mip.answer import Answer
from worker.solve.mip.programme import Programme
from worker.solve.mip.sifting import Sifter
from worker.solve.mip.solver_choice import Solving

# Past this many bars, one bar is within a floating-point solver's tolerance, so its search proves nothing.
_MOST_BARS_BY_SEARCH = 100_000
_MOST_COST_BY_SEARCH = 10**7


def warm_up(solver: str) -> str:
    """Load all that a solve needs, and name the solver."""
    enumeration.warm_up()
    stock_generation.warm_up()
    Sifter(Instance(1, (1,), (1,)), np.ones((1, 1), np.uint8), Context(), exact=False).solve(np.ones(1, np.int64))
    if solver in ("cbc", "dive"):
        return cbc.version()
    return f"HiGHS {version('highspy')}" if solver == "highs" else solver


def model_limit(solver: str) -> int:
    return enumeration.MAX_PATTERNS if solver == "dive" else pulp_solvers.MAX_MODEL_PATTERNS


def solve_on(
    instance: Instance,
    patterns: np.ndarray,
    context: Context,
    parameters: Solving,
    *,
    stocks: np.ndarray | None = None,
    whole: bool = False,
    start: dict[int, int] | None = None,
    least: int = 0,
) -> Outcome:
    """With `whole`, these are all the patterns that matter, so a bound on them is a bound on the instance.

    `start` is a known plan on them, by row, and `least` a known bound.
    """
    # Among all the patterns, a plan with no surplus loses nothing, and only its set-ups are counted exactly.
    programme = Programme(
        instance, patterns, parameters.demand == "exact" or (whole and instance.setup_cost > 0), stocks
    )
    known, least = programme.answer(start), max(least, counted := counted_bound(instance))

    def report(answer: Answer) -> None:
        context.report(Outcome(plan=programme.plan(answer.repeats or {})))

    with context.phase("solve"):
        answer = search(programme, parameters.solver, context, report, known, least)
    if answer.repeats is None:
        if answer.finished and not whole:
            return Outcome(status=Status.INFEASIBLE, message="the kept patterns allow no plan")
        if answer.finished and (instance.may_lack_stock or instance.max_offcut is not None):
            return _prove_cost(instance, answer, Outcome(message=why_no_plan(instance)))
        if context.time_left() < 1:
            return Outcome(status=Status.TIMEOUT, message="the solver found no plan within the time limit")
        return Outcome(status=Status.ERROR, message="the solver gave up without a plan")
    outcome = Outcome(plan=programme.plan(answer.repeats))
    if not answer.finished and context.time_left() < 1:
        outcome.message = "stopped at the time limit"
    if whole and answer.cost > counted:
        context.report(outcome)
        if not programme.counts_bars or instance.has_tolerances:
            return _prove_cost(instance, answer, outcome)
        outcome.lower_bound, outcome.certificate = _prove_bars(instance, patterns, answer, context.threads)
    return outcome


def why_no_plan(instance: Instance) -> str:
    if instance.max_offcut is None:
        return "too little stock; the pieces do not fit it"
    return "no plan keeps every offcut within the widest; allow more surplus or a wider offcut"


def search(
    programme: Programme, solver: str, context: Context, found: Callable[[Answer], None], known: Answer, least: int
) -> Answer:
    """No plan costs less than `least`."""
    if not programme.patterns.any(axis=0).all():
        answer = Answer(finished=True)
    elif solver == "dive" and programme.counts_bars and not programme.instance.has_tolerances:
        answer = lp_rounding.solve(programme, context, found, start=known, least=least)
    elif solver == "dive":
        answer = shortlist.solve(programme, context, found, known, least)
    elif solver == "cbc":
        answer = cbc.solve(programme, context, found, known.repeats)
    else:
        answer = pulp_solvers.solve(programme, solver, context, found)
    return known if answer.cost > known.cost else answer


def can_tell(instance: Instance, answer: Answer) -> bool:
    """Whether a search in floating point tells this cost from the next."""
    bars = sum(answer.repeats.values()) if answer.repeats else instance.material_bound
    return bars <= _MOST_BARS_BY_SEARCH and not _MOST_COST_BY_SEARCH < answer.cost < NO_PLAN


def _prove_bars(
    instance: Instance, patterns: np.ndarray, answer: Answer, threads: int
) -> tuple[int | None, tuple[int, ...] | None]:
    """Our own LP bound where it is enough; the solver's finished search only where the optimum lies above it."""
    assert answer.repeats is not None
    # A clock of its own: a plan found at the time limit still deserves its bound.
    sifter = Sifter(instance, patterns, Context(threads=threads), exact=False)
    bound = sifter.solve(np.array(instance.demands, np.int64), rows=np.array(list(answer.repeats))).bound
    if answer.finished and (bound is None or bound.cost < answer.cost) and answer.cost <= _MOST_BARS_BY_SEARCH:
        return int(answer.cost), None
    return (bound.cost, tuple(bound.duals.tolist())) if bound else (None, None)


def _prove_cost(instance: Instance, answer: Answer, outcome: Outcome) -> Outcome:
    """The same where there are prices, counts, set-ups or tolerances."""
    root = stock_generation.Root(replace(instance.with_tolerances(), setup_cost=0), Context())
    root.solve()
    proof, claimed = root.outcome(), int(min(answer.cost, NO_PLAN))
    bound = min(NO_PLAN, root.bound.cost + instance.setup_cost * fewest_patterns(instance))
    if answer.finished and bound < claimed and can_tell(instance, answer):
        return replace(outcome, lower_bound=claimed)
    status = None if answer.repeats else Status.INFEASIBLE
    return replace(
        outcome,
        lower_bound=bound,
        certificate=proof.certificate,
        status=status,
        message=proof.message or outcome.message,
    )
