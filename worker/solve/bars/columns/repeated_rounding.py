"""MG's plan for one length: the LP is rounded until nothing is left, and solved afresh each time."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from models.problem.bars.instance import Instance
from worker.solve.api.context import Context
from worker.solve.arrays import Floats, IndexedPlan, count_bars, without_surplus
from worker.solve.bars.columns.generation import Relaxation, solve_relaxation
from worker.solve.bars.columns.rounding import PartialPlan, Solution, round_repeatedly
from worker.solve.bars.heuristics.fullest_bar import fill_bars
from worker.solve.bars.scaled import Problem

IN_USE = 1e-6
"""An LP uses the patterns whose values are above this."""
_RANDOM_ROUNDINGS = 5


def best_rounding(instance: Instance, root: Relaxation, context: Context) -> IndexedPlan:
    """The greedy rounding and, while the bound is not met, a few that choose at random."""
    rng = np.random.default_rng(context.seed)
    best = _round(instance, root, context, np.argmax)
    for _ in range(_RANDOM_ROUNDINGS):
        if count_bars(best) <= root.lower_bound or context.expired():
            break
        another = _round(instance, root, context, lambda values: np.argmax(values * rng.random(len(values))))
        best = min(best, another, key=count_bars)
    return best


def _round(instance: Instance, root: Relaxation, context: Context, choose: Callable[[Floats], np.intp]) -> IndexedPlan:
    def solve(node: PartialPlan) -> Solution | None:
        if not node.fixed:
            return root.pool, root.values
        if context.expired():
            return None
        kinds, demands = np.flatnonzero(node.demands).tolist(), tuple(filter(None, node.demands.tolist()))
        rest = replace(instance, lengths=tuple(instance.lengths[kind] for kind in kinds), demands=demands)
        relaxed = solve_relaxation(rest, context)
        return [tuple([(kinds[kind], count) for kind, count in pattern]) for pattern in relaxed.pool], relaxed.values

    problem = Problem.of(instance)
    *_, last = round_repeatedly(PartialPlan(problem.demands), solve, choose)
    return without_surplus(problem.demands, last.fixed) + fill_bars(problem, last.demands, effort=0)
