"""Solving the integer programme with any solver that PuLP drives."""

import warnings
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import cache
from io import StringIO
from typing import Any

import highspy
import numpy as np
import pulp

from worker.solve.api.context import Context
from worker.solve.mip.answer import Answer, whole_repeats
from worker.solve.mip.model import Model

MAX_MODEL_PATTERNS = 500_000
MAX_SECONDS = 1e8


@cache
def installed_solvers() -> list[str]:
    with warnings.catch_warnings(), redirect_stdout(StringIO()):
        warnings.simplefilter("ignore")
        return pulp.listSolvers(onlyAvailable=True)


def solve(programme: Model, solver: str, context: Context, found: Callable[[Answer], None]) -> Answer:
    """PuLP also says "Optimal" at a time limit or a gap tolerance, so only HiGHS's own bound counts as an end."""
    problem, count = programme.build(), len(programme.patterns)
    seconds = min(context.time_left(), MAX_SECONDS)
    if solver == "highs":
        highspy.Highs.resetGlobalScheduler(True)  # it refuses to run with another thread count than it last had

        def hear(_kind: Any, _words: Any, news: Any, *_: Any) -> None:
            if repeats := whole_repeats(np.array(news.mip_solution)[:count]):
                found(programme.answer(repeats))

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
    repeats = whole_repeats(np.array([variable.varValue or 0 for variable in problem.variables()[:count]], float))
    answer = programme.answer(repeats)
    if repeats is None or solver != "highs":
        return answer
    return programme.answer(repeats, finished=problem.solverModel.getInfo().mip_dual_bound > answer.cost - 0.999)
