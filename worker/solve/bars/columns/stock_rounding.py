"""Plans from rounding the LP of several stock types."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from models.problem.bars.instance import NO_PLAN
from worker.solve.arrays import IndexedPlan, exact_dot, still_missing
from worker.solve.bars.columns.generation import WHOLE, rounded_down
from worker.solve.bars.columns.stock_generation import generate_for_stock
from worker.solve.bars.columns.stock_master import StockMaster
from worker.solve.bars.heuristics.fullest_bar import BARS_TRIED, fill_stock


def completed(master: StockMaster, cheaper_than: int = NO_PLAN, effort: int | None = None) -> list[IndexedPlan]:
    """Plans that round the LP's solution down and fill bars with the rest: from any stock, and from the LP's mix."""
    used, values = master.solution()
    problem, supply, region = master.problem, master.supply, master.region
    whole = rounded_down(used.unpack(), values)
    cost, left = supply.take(problem, bars := region.fixed + whole)
    if cost >= cheaper_than:
        return []
    effort = BARS_TRIED // (1 + supply.size // 8) if effort is None else effort
    missing = still_missing(region.demands, whole)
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


def roundings(solved: StockMaster, *, to_the_end: bool) -> Iterator[IndexedPlan]:
    """Cut the LP's whole bars and solve the rest, again and again. After each step, the plan that completes it.

    Where all rounds down to nothing it ends, or goes on `to_the_end` with one bar of the most used pattern.
    """
    master = solved.fork()
    while not master.is_short:
        yield from completed(master, effort=None if to_the_end else 0)
        used, values = master.solution()
        patterns = used.unpack()
        whole = rounded_down(patterns, values) or [(1, patterns[np.argmax(values)])] * to_the_end
        if not whole or not (region := master.region.after(whole)).demands.any():
            return
        master.restrict(region)
        generate_for_stock(master)
