"""Scoring, ranking and keeping patterns."""

from collections.abc import Callable, Mapping

import numpy as np

from models.problem.bars.instance import Instance
from worker.solve.api.context import Context
from worker.solve.api.decorators import Criterion
from worker.solve.bars.heuristics.first_fit import first_fit_decreasing
from worker.solve.bars.patterns import criteria
from worker.solve.mcda import keeping
from worker.solve.mcda.ranking import Ranking, RankingAll
from worker.solve.mcda.scores import Ranked, checked_values, rank

Selector = Callable[[Instance, np.ndarray, Ranking, Context, Mapping[str, np.ndarray], np.ndarray | None], Ranked]


def select(
    instance: Instance,
    patterns: np.ndarray,
    ranking: Ranking,
    context: Context,
    known: Mapping[str, np.ndarray] | None = None,
    stocks: np.ndarray | None = None,
) -> Ranked:
    """`known` holds the values of criteria that the caller has worked out."""
    waste = criteria.waste(instance, patterns, stocks)
    known = {"waste": waste, **(known or {})}
    columns = [
        known[part.name] if part.name in known else _evaluate(part, instance, patterns, stocks)
        for part in ranking.criteria
    ]
    ranked = rank(columns, waste, ranking, context)
    if isinstance(ranking, RankingAll) and ranking.repair:
        keeping.repair(ranked.kept, patterns, ranked.scores, waste, exact=ranking.demand == "exact")
        if instance.may_lack_stock or (stocks is not None and any(stock.count for stock in instance.stocks)):
            _keep_a_plan(ranked.kept, instance, patterns, stocks)
    return ranked


def _keep_a_plan(kept: np.ndarray, instance: Instance, patterns: np.ndarray, stocks: np.ndarray | None) -> None:
    """With limited stock, a pattern for each item type guarantees nothing. So keep first-fit decreasing's too."""
    plan = first_fit_decreasing(instance)
    for _, pattern, stock in plan.with_stocks() if plan else ():
        rows = np.arange(len(patterns)) if stocks is None else np.flatnonzero(stocks == stock)
        for length, count in pattern:
            rows = rows[patterns[rows, instance.lengths.index(length)] >= count]
        kept[rows[-1:]] = True  # the pattern itself, or among maximal ones the least that holds it


def _evaluate(part: Criterion, instance: Instance, patterns: np.ndarray, stocks: np.ndarray | None) -> np.ndarray:
    if not part.code_hash:
        return part(instance, patterns, stocks) if part.any_stock else part(instance, patterns)
    # A plug-in gets its own wide copy, since arithmetic on bytes wraps around without a word.
    more = [np.zeros(len(patterns), np.int64) if stocks is None else stocks.astype(np.int64)] if part.any_stock else []
    return checked_values(part, part(instance, patterns.astype(np.int64), *more), len(patterns))
