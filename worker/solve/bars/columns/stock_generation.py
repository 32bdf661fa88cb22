"""Column generation for several stock types, and the safe bound that it gives."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.problem.bars.instance import Instance
from models.problem.bars.plan import Plan
from models.problem.bars.stock import Stock
from models.problem.costs import NO_PLAN
from models.problem.outcome import Outcome
from models.text import count_of
from worker.solve.api.context import Context
from worker.solve.bars.columns.stock_master import Evidence, StockMaster, StockNode
from worker.solve.bars.heuristics.fullest_bar import BARS_TRIED, fill_stock
from worker.solve.bars.proof import Argument, Leaf, Proof
from worker.solve.bars.scaled import Problem
from worker.solve.bars.supply import Supply
from worker.solve.lp import linear_programme

_CHEAP_CYCLES = 20_000
_BITS_TRIED = (14, 22, 32)


class CostBound(NamedTuple):
    """No plan in the node costs less than `cost`."""

    cost: int
    evidence: Evidence | None = None
    pivot: int = -1


def bound_from(master: StockMaster, node: StockNode, evidence: Evidence, *, thorough: bool = False) -> CostBound:
    in_whole_bars = thorough or master.dearest * master.supply.size <= _CHEAP_CYCLES
    least = master.requirement(node, evidence).least_cost(master.supply.costs.tolist(), in_whole_bars=in_whole_bars)
    cost = least.cost
    if master.step > 1 and node.lows[-1] == node.highs[-1] and cost < NO_PLAN:
        cost += (int(node.lows[-1]) * master.dearest - cost) % master.step
    return CostBound(cost, evidence, least.pivot)


def generate_for_stock(
    master: StockMaster, goal: int = NO_PLAN - 1, on_round: Callable[[CostBound], None] | None = None
) -> CostBound:
    """Add patterns until there are none to add, or the bound passes `goal`."""
    best = CostBound(0)
    master.solve()
    while True:
        master.purge()
        patterns, evidence = master.price()
        # The bound cannot pass the LP by a whole bar, so until then it is worked out only at the end.
        if on_round or not patterns.size or master.is_short or master.cost + master.dearest > goal:
            bound = bound_from(master, master.node, evidence)
            best = bound if bound.cost >= best.cost else best
            if on_round:
                on_round(best)
            if best.cost > goal:
                return best
        pivots = master.lp.pivots
        if patterns.size:
            master.add(patterns)
            master.solve()
        if master.lp.pivots == pivots:  # the LP cannot tell any new patterns from its own, and they would come again
            if not (master.is_short and master.raise_penalty()):
                return best if best.evidence else bound_from(master, master.node, evidence)
            master.solve()


def as_leaf(master: StockMaster, node: StockNode, bound: CostBound, to_show: int) -> Leaf:
    """With as few digits as will do."""
    evidence, pivot = bound.evidence, bound.pivot
    assert evidence
    for bits in _BITS_TRIED:
        rounded = evidence.rounded(max(0, int(evidence.ceilings[0]).bit_length() - bits))
        if (shorter := bound_from(master, node, rounded)).cost >= to_show:
            evidence, pivot = rounded, shorter.pivot
            break
    of_prefixes = zip(master.groups[master.supply.size :], evidence.multipliers.tolist(), strict=True)
    multipliers = [(*group, multiplier) for group, multiplier in of_prefixes if multiplier]
    return Leaf(evidence.duals, evidence.subsets, evidence.subset_duals, evidence.ceilings.tolist(), multipliers, pivot)


class Root:
    """The LP of a whole instance with no set-up cost, and the bound that it gives."""

    def __init__(self, instance: Instance, context: Context) -> None:
        self.problem, self.supply = problem, supply = Problem.of(instance), Supply.of(instance)
        starts = (fill_stock(problem, supply, problem.demands, supply.counts, effort) for effort in (0, BARS_TRIED))
        self.starts = [bars for bars in starts if bars]
        self.bound, self.is_solved = CostBound(0), False
        self._context = context

    @cached_property
    def master(self) -> StockMaster:
        patterns = [pattern for bars in self.starts for _, pattern in bars]
        lone_pieces = [] if patterns else [((item_type, 1),) for item_type in range(self.problem.item_types)]
        return StockMaster(self.problem, self.supply, patterns + lone_pieces, self._context)

    def solve(self, goal: int = NO_PLAN - 1, on_round: Callable[[], None] = lambda: None) -> None:
        """To its optimum, or until the bound passes `goal`. Raises OutOfTime, and `bound` holds even then."""

        def note(bound: CostBound) -> None:
            self.bound = bound
            on_round()

        last = generate_for_stock(self.master, goal, note)
        assert last.evidence
        whole = bound_from(self.master, self.master.whole, last.evidence, thorough=True)
        self.bound, self.is_solved = whole if whole.cost > last.cost else last, True

    def outcome(self, plan: Plan | None = None) -> Outcome:
        if not self.bound.evidence:
            return Outcome(plan)
        proof = Proof(
            Argument(as_leaf(self.master, self.master.whole, self.bound, self.bound.cost)), self.problem.item_types
        )
        return Outcome(plan, self.bound.cost, proof.text, message=self.shortfall())

    def shortfall(self) -> str | None:
        if self.bound.cost < NO_PLAN or not self.bound.evidence:
            return None
        asked = self.master.requirement(self.master.whole, self.bound.evidence)
        missing = asked.needed - sum(map(int.__mul__, asked.worths, asked.highs))
        bars = count_of(max(1, -(-missing // max(1, int(self.bound.evidence.ceilings[0])))), "more bar")
        return f"too little stock; the pieces do not fit it, and need at least {bars} of the longest length"


def warm_up() -> None:
    linear_programme.warm_up()
    stocks, items = [Stock(132, 7, 2), Stock(100, 5)], [(44, 2), (33, 3), (12, 6)]
    root = Root(Instance.from_stocks(stocks, items, max_pieces=5), Context())
    root.solve()
    root.supply.cost_of(root.problem, root.starts[0])
    root.master.replace_subset_rows(np.array([[1, 1, 1]], np.int64))
