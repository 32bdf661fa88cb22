"""MG: pattern selection with no enumeration. The patterns to rank come from column generation."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace

import numpy as np

from models.problem.bars.counting import fewest_patterns
from models.problem.bars.instance import Instance
from models.problem.costs import NO_PLAN
from models.problem.outcome import Outcome, Status
from worker.solve.api.context import Context
from worker.solve.arrays import IndexedPlan, OutOfTime, as_rows
from worker.solve.bars.columns import generation
from worker.solve.bars.columns.generation import solve_relaxation
from worker.solve.bars.columns.neighbours import Valuation, distinct, with_neighbours
from worker.solve.bars.columns.repeated_rounding import IN_USE, best_rounding
from worker.solve.bars.columns.stock_generation import Root
from worker.solve.bars.columns.stock_rounding import round_for_stock
from worker.solve.bars.patterns.criteria import reduced_cost
from worker.solve.bars.patterns.enumeration import count_type
from worker.solve.bars.scaled import to_plan
from worker.solve.bars.selection import enumerative
from worker.solve.bars.selection.scoring import Selector, select
from worker.solve.mcda.ranking import RankingPool
from worker.solve.mcda.scores import too_many_for
from worker.solve.mip.on_patterns import solve_on


def warm_up(ranking: RankingPool) -> str:
    generation.warm_up()
    return enumerative.warm_up(ranking)


def solve_with_generated(
    instance: Instance, context: Context, ranking: RankingPool, select: Selector = select
) -> Outcome:
    if instance.stock_list or instance.setup_cost:
        return _with_costs(instance, context, ranking, select)
    with context.phase("enumerate"):
        root = solve_relaxation(instance, context.share(0.5))
        context.report(Outcome(lower_bound=root.lower_bound, certificate=root.certificate))
        generated = as_rows(root.pool, instance.item_types, count_type(instance))
        guarantee = [generated[root.values > IN_USE]]
        rounded: IndexedPlan = []
        if ranking.guarantee == "rounding":
            rounded = best_rounding(instance, root, context.share(0.7))
            context.report(Outcome(plan=to_plan(instance, rounded)))
        elif ranking.demand == "exact":
            guarantee.append(np.eye(instance.item_types, dtype=generated.dtype))
        guarantee.append(of_plan := as_rows([pattern for _, pattern in rounded], instance.item_types, generated.dtype))
        near = with_neighbours(generated, Valuation(instance, root.duals), ranking.pool, ranking.near, context)
        pool = distinct(near, *guarantee)
    if len(pool) > ranking.ranker.most_patterns:
        return too_many_for(ranking.ranker)
    with context.phase("rank"):
        best = select(instance, pool, ranking, context, {reduced_cost.name: reduced_cost(root.duals, pool)}, None).kept
        kept = distinct(pool[best], *guarantee)
    context.report(Outcome(patterns_total=len(pool), patterns_kept=len(kept)))
    start: Counter[int] = Counter()
    rows = {tuple(counts): row for row, counts in enumerate(kept.tolist())}
    for (repeat, _), counts in zip(rounded, of_plan.tolist(), strict=True):
        start[rows[tuple(counts)]] += repeat
    return solve_on(instance, kept, context, ranking, start=dict(start) or None, least=root.lower_bound)


def _with_costs(instance: Instance, context: Context, ranking: RankingPool, select: Selector) -> Outcome:
    """A row of the pool is a pattern, and after it its stock type."""
    of_bars, types = replace(instance, setup_cost=0), instance.item_types
    with context.phase("enumerate"):
        root = Root(of_bars, context.share(0.7))
        plans = list(root.starts)
        with suppress(OutOfTime):
            root.solve()
            if ranking.guarantee == "rounding":
                round_for_stock(root.master, plans.append, to_the_end=True)
        proof = root.outcome()
        least = min(NO_PLAN, root.bound.cost + instance.setup_cost * fewest_patterns(instance))
        context.report(proof := replace(proof, lower_bound=least))
        if least == NO_PLAN:
            return proof
        allowed = [bars for bars in plans if root.supply.cost_of(root.problem, bars) < NO_PLAN]
        candidates = [to_plan(instance, bars).on_cheapest_stock(instance) for bars in allowed]
        plan = min(candidates, key=lambda each: each.cost(instance), default=None)
        plan = plan if ranking.guarantee == "rounding" or not root.is_solved else None
        context.report(Outcome(plan))
        if not root.is_solved:
            return Outcome(plan, message="its LP was not solved in time", status=Status.TIMEOUT)
        value = Valuation(instance, np.maximum(root.master.lp.duals[:types], 0.0), root.master.bar_values)
        cuts = list(plan.with_stocks()) if plan else []
        of_plan = [
            [*(dict(pattern).get(length, 0) for length in instance.lengths), stock] for _, pattern, stock in cuts
        ]
        in_use = as_rows(root.master.solution()[0].unpack(), types)
        in_use = (
            np.concatenate((in_use, np.eye(types, dtype=np.int64)))
            if ranking.demand == "exact" and not plan
            else in_use
        )
        guarantee = [np.array(of_plan, np.int64).reshape(-1, types + 1), _on_stocks(in_use, value, every_equal=True)]
        near = with_neighbours(as_rows(root.master.pool().unpack(), types), value, ranking.pool, ranking.near, context)
        pool = distinct(_on_stocks(near, value, every_equal=False), *guarantee)
    if len(pool) > ranking.ranker.most_patterns:
        return too_many_for(ranking.ranker)
    with context.phase("rank"):
        patterns, stocks = pool[:, :-1].astype(count_type(instance)), pool[:, -1]
        known = {reduced_cost.name: np.round(np.maximum(root.master.bar_values[stocks] - patterns @ value.duals, 0), 9)}
        kept = distinct(pool[select(instance, patterns, ranking, context, known, stocks).kept], *guarantee)
    context.report(Outcome(patterns_total=len(pool), patterns_kept=len(kept)))
    rows = {tuple(counts): row for row, counts in enumerate(kept.tolist())}
    start = {rows[tuple(counts)]: cut[0] for cut, counts in zip(cuts, of_plan, strict=True)}
    patterns, kept_stocks = kept[:, :-1].astype(count_type(instance)), kept[:, -1] if len(instance.stocks) > 1 else None
    return solve_on(instance, patterns, context, ranking, stocks=kept_stocks, start=start or None, least=least)


def _on_stocks(patterns: np.ndarray, value: Valuation, *, every_equal: bool) -> np.ndarray:
    """Each pattern on the last stock type that holds it, and on the one of those that costs least, and on the
    cheapest endless one. With `every_equal`, also on all that the LP values alike, since it may use any of them.
    """
    stocks, bar_values = value.instance.stocks, value.bar_values
    assert bar_values is not None
    last = value.last_fitting(patterns @ np.array(value.instance.lengths))
    holds = np.arange(len(stocks)) <= last[:, None]
    chosen = holds & (bar_values <= bar_values[last, None] + 1e-9) & every_equal
    costs, rows = np.array([stock.cost for stock in stocks], float), np.arange(len(patterns))
    chosen[rows, last] = True
    for usable in (holds, holds & np.array([not stock.count for stock in stocks])):
        chosen[rows, np.where(usable, costs, np.inf).argmin(axis=1)] = True
    rows, positions = np.nonzero(chosen)
    return np.column_stack((patterns[rows], positions))
