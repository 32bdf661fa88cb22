"""A node of the search for a plan with a given number of bars, and what its LP says about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from worker.solve.arrays import Floats, IndexedPattern, IndexedPlan, Ints, caps_after, count_bars, still_missing
from worker.solve.bars.branch_and_price.incumbent import Incumbent
from worker.solve.bars.columns.dual_bounds import Bound, material_bound
from worker.solve.bars.columns.generation import generate, is_close, rounded_down
from worker.solve.bars.columns.master import Master
from worker.solve.bars.heuristics.fullest_bar import BARS_TRIED, fill_bars


@dataclass(frozen=True, slots=True)
class Node:
    """The plans that cut `fixed`, then exactly `demands` from `bars` more bars, with no pattern beyond its cap."""

    demands: Ints
    bars: int
    fixed: IndexedPlan = field(default_factory=list)
    caps: Mapping[IndexedPattern, int] = field(default_factory=dict)

    def after(self, whole: IndexedPlan) -> "Node":
        demands = still_missing(self.demands, whole)
        caps = caps_after(self.caps, whole, demands)
        return Node(demands, self.bars - count_bars(whole), self.fixed + whole, caps)

    def capped(self, pattern: IndexedPattern, cap: int) -> "Node":
        return Node(self.demands, self.bars, self.fixed, {**self.caps, pattern: cap})

    def has_room_for(self, repeat: int, pattern: IndexedPattern) -> bool:
        return all(repeat * count <= int(self.demands[item_type]) for item_type, count in pattern)


def refute(node: Node, master: Master) -> Bound | None:
    """Solve the node's LP as far as needed. Gives a bound only if integer arithmetic shows that it has no plan."""
    spare = master.problem.spare_length(node.demands, node.bars)
    if spare < 0:
        return material_bound(master.problem, node.demands)
    master.restrict(node.demands, node.caps, spare)
    return refute_by_pricing(node, master)


def refute_by_pricing(node: Node, master: Master) -> Bound | None:
    for bound in generate(master, material_bound(master.problem, node.demands)):
        if bound.bars > node.bars:
            return bound
        if is_close(master, bound, node.bars):
            break
    return None


def complete_greedily(node: Node, master: Master, incumbent: Incumbent) -> tuple[list[IndexedPattern], Floats]:
    """Offer the plan that rounds the LP's solution down and fills bars with the rest. Returns that solution."""
    used, values = master.solution()
    patterns, problem = used.unpack(), master.problem
    whole = rounded_down(patterns, values)
    missing, bars = still_missing(node.demands, whole), count_bars(whole)
    spare = max(0, problem.spare_length(missing, node.bars - bars))
    rest = fill_bars(problem, missing, BARS_TRIED, spare, incumbent.upper_bound - count_bars(node.fixed) - bars)
    if rest or not missing.any():
        incumbent.offer_plan(node.fixed + whole + rest)
    return patterns, values
