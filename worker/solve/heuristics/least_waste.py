"""The classic constructive heuristic: cut the pattern of least waste as often as demand allows, and repeat."""

from collections import Counter

import numpy as np

from models.problem.instance import Instance
from models.problem.outcome import Outcome
from worker.solve.arrays import IndexedPattern, IndexedPlan, Ints, Problem, to_plan
from worker.solve.context import Context
from worker.solve.heuristics.fullest_bar import fill_bars, fullest_bar
from worker.solve.heuristics.subset_sum import is_affordable, largest_sum

_BARS_TRIED = 200_000


def least_waste(instance: Instance, context: Context) -> Outcome:
    """Among patterns of equal waste, long pieces go first. At the time limit, first-fit decreasing cuts the rest."""
    problem = Problem.of(instance)
    missing = problem.demands.copy()
    bars: IndexedPlan = []
    while missing.any() and not context.expired():
        pattern = least_waste_pattern(problem, missing)
        repeat = min(int(missing[item_type]) // count for item_type, count in pattern)
        for item_type, count in pattern:
            missing[item_type] -= repeat * count
        bars.append((repeat, pattern))
    message = "time ran out, and first-fit decreasing cut the rest" if missing.any() else None
    return Outcome(to_plan(instance, bars + fill_bars(problem, missing, effort=0)), message=message)


def least_waste_pattern(problem: Problem, demands: Ints) -> IndexedPattern:
    """Exact by subset sums. Where the instance is too large for those, the best that a bounded search finds."""
    if not is_affordable(problem.capacity, problem.item_types):
        return _searched_pattern(problem, demands)
    trail = np.empty((problem.capacity + 1, 2), np.int64)
    used = largest_sum(problem.capacity, problem.lengths, demands, 0, trail)
    counts: Counter[int] = Counter()
    while used:
        item_type, count = trail[used].tolist()
        counts[item_type] += count
        used -= count * int(problem.lengths[item_type])
    return tuple(sorted(counts.items()))


def _searched_pattern(problem: Problem, demands: Ints) -> IndexedPattern:
    live = np.flatnonzero(demands)
    lengths, demands = problem.lengths[live], demands[live]
    path, best = np.empty((2, len(live), 2), np.int64)
    least, pattern = problem.capacity, []
    for first in range(len(live)):
        size, waste = fullest_bar(problem.capacity, lengths, demands, first, 0, _BARS_TRIED // len(live), path, best)
        if waste < least:
            least, pattern = waste, [(int(live[j]), count) for j, count in best[:size].tolist()]
        if not least:
            break
    return tuple(pattern)


def warm_up() -> None:
    for stock_length in (132, 10**9):  # by subset sums, and by search
        least_waste(Instance(stock_length, (44, 33, 13), (2, 3, 6)), Context())
