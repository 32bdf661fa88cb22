"""Scoring, ranking and keeping patterns."""

from collections.abc import Mapping

import numpy as np

from models.problem.bars.instance import Instance
from worker.solve.api.decorators import Criterion, Part
from worker.solve.bars.heuristics.first_fit import first_fit_decreasing
from worker.solve.bars.patterns import criteria
from worker.solve.mcda import keeping
from worker.solve.mcda.decision_table import DecisionTable
from worker.solve.mcda.ranking import Ranking, RankingAll

_SCORE_DECIMALS = 12


def select(
    instance: Instance,
    patterns: np.ndarray,
    ranking: Ranking,
    seed: int,
    known: Mapping[str, np.ndarray] | None = None,
    stocks: np.ndarray | None = None,
) -> np.ndarray:
    """The mask of the patterns to keep. `known` holds the values of criteria that the caller has worked out."""
    waste = criteria.waste(instance, patterns, stocks)
    scores = _score(instance, patterns, stocks, ranking, seed, {"waste": waste, **(known or {})})
    kept = keeping.best_rows(scores, waste, keeping.how_many(ranking.keep, len(patterns)))
    if isinstance(ranking, RankingAll) and ranking.repair:
        keeping.repair(kept, patterns, scores, waste, exact=ranking.demand == "exact")
        if instance.may_lack_stock or (stocks is not None and any(stock.count for stock in instance.stocks)):
            _keep_a_plan(kept, instance, patterns, stocks)
    return kept


def _keep_a_plan(kept: np.ndarray, instance: Instance, patterns: np.ndarray, stocks: np.ndarray | None) -> None:
    """With limited stock, a pattern for each item type guarantees nothing. So keep first-fit decreasing's too."""
    plan = first_fit_decreasing(instance)
    for _, pattern, stock in plan.with_stocks() if plan else ():
        rows = np.arange(len(patterns)) if stocks is None else np.flatnonzero(stocks == stock)
        for length, count in pattern:
            rows = rows[patterns[rows, instance.lengths.index(length)] >= count]
        kept[rows[-1]] = True  # the pattern itself, or among maximal ones the least that holds it


def _score(
    instance: Instance,
    patterns: np.ndarray,
    stocks: np.ndarray | None,
    ranking: Ranking,
    seed: int,
    known: Mapping[str, np.ndarray],
) -> np.ndarray:
    weights = np.array(ranking.weights)
    table = DecisionTable(
        names=[part.name for part in ranking.criteria],
        columns=[
            known[part.name] if part.name in known else _evaluate(part, instance, patterns, stocks)
            for part in ranking.criteria
        ],
        weights=weights / weights.sum(),
        maximise=np.array([part.sense == "max" for part in ranking.criteria]),
        rng=np.random.default_rng(seed),
        preferences=ranking.preferences,
        interactions=ranking.interactions,
    )
    scores = ranking.ranker(table, **ranking.ranker_arguments)
    if ranking.ranker.code_hash:
        scores = _checked(ranking.ranker, scores, len(patterns))
    return np.round(scores, _SCORE_DECIMALS, out=scores)


def _evaluate(part: Criterion, instance: Instance, patterns: np.ndarray, stocks: np.ndarray | None) -> np.ndarray:
    if not part.code_hash:
        return part(instance, patterns, stocks) if part.any_stock else part(instance, patterns)
    # A plug-in gets its own wide copy, since arithmetic on bytes wraps around without a word.
    more = [np.zeros(len(patterns), np.int64) if stocks is None else stocks.astype(np.int64)] if part.any_stock else []
    return _checked(part, part(instance, patterns.astype(np.int64), *more), len(patterns))


def _checked(part: Part, values: object, count: int) -> np.ndarray:
    numbers = np.array(values, float)
    if numbers.shape != (count,) or not np.isfinite(numbers).all():
        raise ValueError(f"{part.name} must return one finite number for each of the {count} patterns")
    return numbers
