"""MG: pattern selection with no enumeration. The patterns to rank come from column generation."""

from collections import Counter

import numpy as np

from models.problem.instance import Instance
from models.problem.outcome import Outcome
from worker.solve.arrays import IndexedPlan, as_rows, to_plan
from worker.solve.columns import generation
from worker.solve.columns.generation import solve_relaxation
from worker.solve.columns.neighbours import distinct, with_neighbours
from worker.solve.columns.repeated_rounding import IN_USE, best_rounding
from worker.solve.context import Context
from worker.solve.mcda import enumerative
from worker.solve.mcda.ranking import RankingPool
from worker.solve.mcda.selection import select
from worker.solve.mip.on_patterns import solve_on
from worker.solve.patterns.criteria import reduced_cost
from worker.solve.patterns.enumeration import count_type


def warm_up(ranking: RankingPool) -> str:
    generation.warm_up()
    return enumerative.warm_up(ranking)


def solve_with_generated(instance: Instance, context: Context, ranking: RankingPool) -> Outcome:
    with context.phase("enumerate"):
        root = solve_relaxation(instance, context.share(0.5))
        context.report(Outcome(lower_bound=root.lower_bound, certificate=root.certificate))
        generated = root.patterns.astype(count_type(instance))
        guarantee = [generated[root.values > IN_USE]]
        rounded: IndexedPlan = []
        if ranking.guarantee == "rounding":
            rounded = best_rounding(instance, root, context.share(0.7))
            context.report(Outcome(plan=to_plan(instance, rounded)))
        elif ranking.demand == "exact":
            guarantee.append(np.eye(instance.item_types, dtype=generated.dtype))
        guarantee.append(of_plan := as_rows([pattern for _, pattern in rounded], instance.item_types, generated.dtype))
        near = with_neighbours(instance, generated, root.duals, ranking.pool, ranking.near, context)
        pool = distinct(near, *guarantee)
    with context.phase("rank"):
        best = select(instance, pool, ranking, context.seed, {reduced_cost.name: reduced_cost(root.duals, pool)})
        kept = distinct(pool[best], *guarantee)
    context.report(Outcome(patterns_total=len(pool), patterns_kept=len(kept)))
    start: Counter[int] = Counter()
    rows = {tuple(counts): row for row, counts in enumerate(kept.tolist())}
    for (repeat, _), counts in zip(rounded, of_plan.tolist(), strict=True):
        start[rows[tuple(counts)]] += repeat
    return solve_on(instance, kept, context, ranking, start=dict(start) or None, least=root.lower_bound)
