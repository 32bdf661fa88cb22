"""Improving a plan a part at a time, for instances whose LP is slow."""

from collections.abc import Callable

from worker.solve.arrays import IndexedPlan, count_bars, renamed, still_missing
from worker.solve.bars.branch_and_price.incumbent import Incumbent
from worker.solve.bars.scaled import Problem

_TYPES_A_PART = 200


def improve_in_parts(problem: Problem, incumbent: Incumbent, plan_for: Callable[[Problem], IndexedPlan]) -> None:
    """Deal the plan's patterns into parts like cards, so that each has long and short pieces, and plan each afresh."""
    count = -(-sum(len(pattern) for _, pattern in incumbent.plan) // _TYPES_A_PART)
    if incumbent.cost - incumbent.lower_bound <= count:  # each part ends on a bar that is partly empty
        return
    parts = [incumbent.plan[start::count] for start in range(min(count, len(incumbent.plan)))]
    for number, part in enumerate(parts):
        smaller, names = problem.only(problem.demands - still_missing(problem.demands, part))
        if count_bars(bars := plan_for(smaller)) < count_bars(part):
            parts[number] = renamed(bars, names)
            incumbent.offer([entry for each in parts for entry in each])
        if incumbent.solved:
            return
