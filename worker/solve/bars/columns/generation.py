"""Column generation, and the safe bound that each round of it gives."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from models.problem.bars.instance import Instance
from worker.solve.api.context import Context
from worker.solve.arrays import Floats, IndexedPattern, OutOfTime
from worker.solve.bars.columns.dual_bounds import Bound, cheap_bound
from worker.solve.bars.columns.master import Master
from worker.solve.bars.heuristics.fullest_bar import fill_bars
from worker.solve.bars.scaled import Problem
from worker.solve.lp import linear_programme

_SLACK_GIVEN_UP = 0.2


def generate(master: Master, known: Bound) -> Iterator[Bound]:
    """Solve the master and add patterns until there are none to add. Yields the best bound after each step."""
    master.solve()
    yield known
    while True:
        master.purge()
        priced = master.price()
        bound = Bound(master.proved_worth(priced), priced.ceiling, priced.duals, priced.subset_duals, master.subsets)
        if bound.exceeds(known):
            known = bound
            yield known
        if not priced.patterns.size:
            return
        master.add(priced.patterns)
        pivots = master.lp.pivots
        master.solve()
        yield known
        if master.lp.pivots == pivots:  # the LP cannot tell these patterns from its own, and they would come again
            return


def is_close(master: Master, bound: Bound, bars: int) -> bool:
    """Whether the LP fits in `bars`, with most of the slack that its optimum could have."""
    return master.objective <= bound.value + _SLACK_GIVEN_UP * (bars - bound.value) + 1e-7


@dataclass(frozen=True, slots=True)
class Relaxation:
    """The covering LP of an instance, with patterns bounded by demand."""

    pool: list[IndexedPattern]
    values: Floats
    """How many bars the LP cuts with each pattern."""
    duals: Floats
    lower_bound: int
    certificate: tuple[int, ...]
    converged: bool
    """False if time ran out: `values` then cover the demand but are not optimal. The bound holds either way."""


def solve_relaxation(instance: Instance, context: Context) -> Relaxation:
    """Solve the LP to its optimum by column generation, or as far as the time allows."""
    problem = Problem.of(instance)
    bound, start = cheap_bound(problem), fill_bars(problem, problem.demands, effort=0)
    master = Master(problem, [pattern for _, pattern in start], context)
    pool, values = None, np.array([float(repeat) for repeat, _ in start])
    duals, converged = bound.duals / bound.ceiling, True
    try:
        for better in generate(master, bound):
            bound, pool, duals = better, master.pool(), master.lp.duals.copy()
            values = np.maximum(master.lp.values[master.lp.rows :], 0.0)
    except OutOfTime:
        converged = False
    listed = pool.unpack() if pool else [pattern for _, pattern in start]
    return Relaxation(listed, values, np.maximum(duals, 0.0), bound.cost, tuple(bound.duals.tolist()), converged)


def warm_up() -> None:
    """Compile the kernels of column generation, or load them from the cache."""
    linear_programme.warm_up()
    solve_relaxation(Instance(132, (44, 33, 12), (2, 3, 6)), Context())
