"""A node of the search for a plan with a given number of bars, and what its LP says about it."""

from dataclasses import dataclass

from worker.solve.arrays import Floats, IndexedPattern, count_bars, still_missing
from worker.solve.bars.branch_and_price.incumbent import Incumbent
from worker.solve.bars.columns.dual_bounds import Bound, material_bound
from worker.solve.bars.columns.generation import generate, is_close
from worker.solve.bars.columns.master import Master
from worker.solve.bars.columns.rounding import PartialPlan, rounded_down
from worker.solve.bars.heuristics.fullest_bar import BARS_TRIED, fill_bars


@dataclass(frozen=True, slots=True)
class Node(PartialPlan):
    """Those of the plans that have `budget` bars in all."""

    budget: int

    @property
    def bars_left(self) -> int:
        return self.budget - count_bars(self.fixed)


def refute(node: Node, master: Master) -> Bound | None:
    """Solve the node's LP as far as needed. Gives a bound only if integer arithmetic shows that it has no plan."""
    spare = master.problem.spare_length(node.demands, node.bars_left)
    if spare < 0:
        return material_bound(master.problem, node.demands)
    master.restrict(node.demands, node.caps, spare)
    return refute_by_pricing(node, master)


def refute_by_pricing(node: Node, master: Master) -> Bound | None:
    bars = node.bars_left
    for bound in generate(master, material_bound(master.problem, node.demands)):
        if bound.cost > bars:
            return bound
        if is_close(master, bound, bars):
            break
    return None


def complete_greedily(node: Node, master: Master, incumbent: Incumbent) -> tuple[list[IndexedPattern], Floats]:
    """Offer the plan that rounds the LP's solution down and fills bars with the rest. Returns that solution."""
    used, values = master.solution()
    patterns, problem = used.unpack(), master.problem
    whole = rounded_down(patterns, values)
    missing, bars = still_missing(node.demands, whole), count_bars(whole)
    spare = max(0, problem.spare_length(missing, node.bars_left - bars))
    rest = fill_bars(problem, missing, BARS_TRIED, spare, incumbent.cost - count_bars(node.fixed) - bars)
    if rest or not missing.any():
        incumbent.offer(node.fixed + whole + rest)
    return patterns, values
