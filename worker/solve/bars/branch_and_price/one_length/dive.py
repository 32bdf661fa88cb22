"""Diving: fix patterns that the LP likes, solve it again, and hope to reach a plan."""

import numpy as np

from worker.solve.bars.branch_and_price.incumbent import Incumbent
from worker.solve.bars.branch_and_price.one_length.node import Node, complete_greedily, refute
from worker.solve.bars.columns.master import Master
from worker.solve.bars.columns.rounding import rounded_down
from worker.solve.bars.heuristics.fullest_bar import BARS_TRIED, fill_bars

_MOST_DETOURS = 3
_DEAD_ENDS = 10
_NOISE = 0.3


def dive(root: Node, master: Master, incumbent: Incumbent, rng: np.random.Generator, attempt: int) -> int:
    """Fix what the LP rounds down to or, if that is nothing, one bar. Returns the work done, on a fork of `master`.

    Attempt 0 follows the LP. Later ones hold back at random, and favour long pieces, as short ones are easier to place
    at the end. After a dead end the last bar's pattern is banned instead, a few times on any path (Harvey and
    Ginsberg's limited discrepancy search).
    """
    goal, dead_ends = root.budget, 0
    stack, master, work_before = [(root, 0)], master.fork(), master.work
    while stack and dead_ends < _DEAD_ENDS + 3 * attempt:
        node, detours = stack.pop()
        if refute(node, master):
            dead_ends += 1
            continue
        patterns, values = complete_greedily(node, master, incumbent)
        if incumbent.upper_bound <= goal or not patterns:
            break
        if whole := rounded_down(patterns, values - (rng.random(len(values)) < 0.5) if attempt else values):
            child = node.after(whole)
            if 2 * child.bars_left < node.bars_left:  # few of the pool's patterns will fit so small a demand
                master.suggest([pattern for _, pattern in fill_bars(master.problem, child.demands, BARS_TRIED)])
            stack.append((child, detours))
            continue
        if attempt:
            values = values + master.problem.coarseness(patterns) + _NOISE * rng.random(len(values))
        pattern = patterns[np.argmax(values)]
        if detours < _MOST_DETOURS:
            stack.append((node.split(pattern, 0)[0], detours + 1))
        stack.append((node.after([(1, pattern)]), detours))
    return master.work - work_before
