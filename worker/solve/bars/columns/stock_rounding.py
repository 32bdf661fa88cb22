"""Plans from rounding the LP of several stock types."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from models.problem.costs import NO_PLAN
from worker.solve.arrays import IndexedPlan, exact_dot, still_missing
from worker.solve.bars.columns.rounding import WHOLE, Solution, round_repeatedly, rounded_down
from worker.solve.bars.columns.stock_generation import generate_for_stock
from worker.solve.bars.columns.stock_master import StockMaster, StockNode
from worker.solve.bars.heuristics.fullest_bar import BARS_TRIED, fill_stock


def completed(master: StockMaster, cheaper_than: int = NO_PLAN, effort: int | None = None) -> list[IndexedPlan]:
    """Plans that round the LP's solution down and fill bars with the rest: from any stock, and from the LP's mix."""
    used, values = master.solution()
    problem, supply, node = master.problem, master.supply, master.node
    whole = rounded_down(used.unpack(), values)
    cost, left = supply.take(problem, bars := node.fixed + whole)
    if cost >= cheaper_than:
        return []
    effort = BARS_TRIED // (1 + supply.size // 8) if effort is None else effort
    missing = still_missing(node.demands, whole)
    rests = [fill_stock(problem, supply, missing, left, effort)]
    mix = np.where(supply.costs > 0, np.ceil(master.mix[: supply.size] - WHOLE).astype(np.int64), supply.counts)
    if effort and exact_dot(mix, supply.costs) < cheaper_than:
        cost, left = supply.take(problem, bars, mix)
        # It is all paid for, so only how full a bar gets matters.
        rests.append(
            fill_stock(problem, replace(supply, costs=supply.lengths), missing, left, effort)
            if cost < NO_PLAN
            else None
        )
    return [bars + rest for rest in rests if rest is not None]


def round_for_stock(
    solved: StockMaster, offer: Callable[[IndexedPlan], None], *, to_the_end: bool, greedy: bool = False
) -> None:
    """Offers the plans that complete each step. `to_the_end` goes on where all rounds down to nothing."""
    master = solved.fork()

    def solve(node: StockNode) -> Solution | None:
        if node is not solved.node:
            master.restrict(node)
            generate_for_stock(master)
        if master.is_short:
            return None
        for plan in completed(master, effort=None if to_the_end else 0):
            offer(plan)
        used, values = master.solution()
        return used.unpack(), values

    list(round_repeatedly(solved.node, solve, np.argmax if to_the_end else None, greedy=greedy))
