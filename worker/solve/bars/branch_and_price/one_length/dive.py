"""Diving: fix patterns that the LP likes, solve it again, and hope to reach a plan."""

import numpy as np

from worker.solve.bars.branch_and_price.diving import Dive
from worker.solve.bars.branch_and_price.incumbent import Incumbent
from worker.solve.bars.branch_and_price.one_length.node import Node, complete_greedily, refute
from worker.solve.bars.columns.master import Master
from worker.solve.bars.heuristics.fullest_bar import BARS_TRIED, fill_bars


def dive(root: Node, master: Master, incumbent: Incumbent, rng: np.random.Generator, attempt: int) -> int:
    """Fix what the LP rounds down to or, if that is nothing, one bar. Returns the work done, on a fork of `master`.

    Attempt 0 follows the LP, and later ones vary at random.
    """
    search, master, work_before = Dive(root, master.problem, rng, 3 * attempt), master.fork(), master.work
    for node in search:
        if refute(node, master):
            search.dead_ends_left -= 1
            continue
        patterns, values = complete_greedily(node, master, incumbent)
        if incumbent.cost <= root.budget or not patterns:
            break
        if whole := search.whole_bars(patterns, values, hold_back=attempt > 0):
            search.go_on(child := node.after(whole))
            if 2 * child.bars_left < node.bars_left:  # few of the pool's patterns will fit so small a demand
                master.suggest([pattern for _, pattern in fill_bars(master.problem, child.demands, BARS_TRIED)])
        else:
            search.fix_one_bar(patterns, values, at_random=attempt > 0)
    return master.work - work_before
