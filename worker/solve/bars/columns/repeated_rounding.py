"""A plan from rounding the LP and solving what is left again, until nothing is."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from models.problem.bars.instance import Instance
from models.problem.bars.plan import hand_out
from worker.solve.api.context import Context
from worker.solve.arrays import IndexedPlan, count_bars
from worker.solve.bars.columns.generation import Relaxation, solve_relaxation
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


def _round(
    instance: Instance, relaxation: Relaxation, context: Context, choose: Callable[[np.ndarray], np.intp]
) -> IndexedPlan:
    """Cut the LP's whole bars, or else one bar of the pattern that `choose` picks by value, and solve the rest."""
    left, kinds = list(instance.demands), list(range(instance.item_types))
    plan: IndexedPlan = []
    while True:
        wholes = np.floor(relaxation.values + IN_USE).astype(np.int64)
        if not wholes.any():
            wholes[choose(relaxation.values)] = 1
        for row in np.flatnonzero(wholes):
            pattern = [entry for entry in zip(kinds, relaxation.patterns[row].tolist(), strict=True) if entry[1]]
            plan += [(times, tuple(counts.items())) for times, counts in hand_out(int(wholes[row]), pattern, left)]
        if not (kinds := [kind for kind, demand in enumerate(left) if demand]):
            return plan
        if context.expired():
            return plan + fill_bars(Problem.of(instance), np.array(left, np.int64), effort=0)
        rest = replace(
            instance, lengths=tuple(instance.lengths[kind] for kind in kinds), demands=tuple(filter(None, left))
        )
        relaxation = solve_relaxation(rest, context)
