"""The model in PuLP, and solving it with any solver that PuLP drives."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from functools import cache
from io import StringIO
from typing import Any

import highspy
import numpy as np
import pulp

from worker.solve.context import Context
from worker.solve.mip.answer import Answer, whole_repeats

MAX_MODEL_PATTERNS = 500_000
MAX_SECONDS = 1e8


def build(patterns: np.ndarray, demands: Sequence[int], *, exact: bool) -> pulp.LpProblem:
    """Variables are named so that PuLP, which sorts them by name, keeps them in the order of the rows."""
    problem = pulp.LpProblem("cutting_stock", pulp.LpMinimize)
    repeats = np.empty(len(patterns), object)
    repeats[:] = [problem.add_variable(f"x{row:07}", lowBound=0, cat=pulp.LpInteger) for row in range(len(patterns))]
    problem.setObjective(pulp.LpAffineExpression(dict.fromkeys(repeats, 1)))
    sense = pulp.LpConstraintEQ if exact else pulp.LpConstraintGE
    for kind, demand in enumerate(demands):
        rows = np.flatnonzero(patterns[:, kind])
        pieces = pulp.LpAffineExpression(zip(repeats[rows], patterns[rows, kind].tolist(), strict=True))
        problem.addConstraint(pulp.LpConstraint(pieces, sense, f"d{kind:07}", demand))
    return problem


@cache
def installed_solvers() -> list[str]:
    with warnings.catch_warnings(), redirect_stdout(StringIO()):
        warnings.simplefilter("ignore")
        return pulp.listSolvers(onlyAvailable=True)


def solve(problem: pulp.LpProblem, solver: str, context: Context, found: Callable[[Answer], None]) -> Answer:
    """PuLP also says "Optimal" at a time limit or a gap tolerance, so only HiGHS's own bound counts as an end."""
    seconds = min(context.time_left(), MAX_SECONDS)
    if solver == "highs":
        highspy.Highs.resetGlobalScheduler(True)  # it refuses to run with another thread count than it last had

        def hear(_kind: Any, _words: Any, news: Any, *_: Any) -> None:
            if repeats := whole_repeats(np.array(news.mip_solution)):
                found(Answer(repeats))

        on_plans = {
            "callbackTuple": (hear, None),
            "callbacksToActivate": [highspy.cb.HighsCallbackType.kCallbackMipImprovingSolution],
        }
        engine = pulp.HiGHS(msg=False, timeLimit=seconds, gapRel=0, threads=context.threads, **on_plans)
    else:
        engine = pulp.getSolver(solver, msg=False, timeLimit=max(1, int(seconds)))
        engine.optionsDict.update(gapRel=0, threads=context.threads)
    problem.solve(engine)
    if problem.status == pulp.LpStatusInfeasible and context.time_left() > 1:  # not a search cut short
        return Answer(finished=True)
    if problem.sol_status not in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
        return Answer()
    repeats = whole_repeats(np.array([variable.varValue or 0 for variable in problem.variables()], float))
    if repeats is None or solver != "highs":
        return Answer(repeats)
    return Answer(repeats, problem.solverModel.getInfo().mip_dual_bound > sum(repeats.values()) - 0.999)
