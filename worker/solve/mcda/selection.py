"""Scoring, ranking and keeping patterns, and remembering rankings that another instance can use."""

from collections import OrderedDict
from collections.abc import Hashable, Mapping

import numpy as np

from models.problem.instance import Instance
from worker.solve.declaring import Criterion, Part
from worker.solve.mcda import keeping
from worker.solve.mcda.decision_table import DecisionTable
from worker.solve.mcda.ranking import Ranking, RankingAll
from worker.solve.patterns import criteria

_SCORE_DECIMALS = 12


def select(
    instance: Instance,
    patterns: np.ndarray,
    ranking: Ranking,
    seed: int,
    known: Mapping[str, np.ndarray] | None = None,
) -> np.ndarray:
    """The mask of the patterns to keep. `known` holds the values of criteria that the caller has worked out."""
    waste = criteria.waste(instance, patterns)
    scores = _score(instance, patterns, ranking, seed, {"waste": waste, **(known or {})})
    kept = keeping.best_rows(scores, waste, keeping.how_many(ranking.keep, len(patterns)))
    if isinstance(ranking, RankingAll) and ranking.repair:
        keeping.repair(kept, patterns, scores, waste, exact=ranking.demand == "exact")
    return kept


def _score(
    instance: Instance, patterns: np.ndarray, ranking: Ranking, seed: int, known: Mapping[str, np.ndarray]
) -> np.ndarray:
    weights = np.array(ranking.weights)
    table = DecisionTable(
        names=[part.name for part in ranking.criteria],
        columns=[
            known[part.name] if part.name in known else _evaluate(part, instance, patterns) for part in ranking.criteria
        ],
        weights=weights / weights.sum(),
        maximise=np.array([part.sense == "max" for part in ranking.criteria]),
        rng=np.random.default_rng(seed),
        preferences=ranking.preferences,
        interactions=ranking.interactions,
    )
    scores = ranking.ranker(table)
    if ranking.ranker.code_hash:
        scores = _checked(ranking.ranker, scores, len(patterns))
    return np.round(scores, _SCORE_DECIMALS, out=scores)


def _evaluate(part: Criterion, instance: Instance, patterns: np.ndarray) -> np.ndarray:
    if not part.code_hash:
        return part(instance, patterns)
    # A plug-in gets its own wide copy, since arithmetic on bytes wraps around without a word.
    return _checked(part, part(instance, patterns.astype(np.int64)), len(patterns))


def _checked(part: Part, values: object, count: int) -> np.ndarray:
    numbers = np.array(values, float)
    if numbers.shape != (count,) or not np.isfinite(numbers).all():
        raise ValueError(f"{part.name} must return one finite number for each of the {count} patterns")
    return numbers


class RankingCache:
    """The patterns kept by recent rankings in this process, with the count of all the patterns."""

    def __init__(self, most_bytes: int = 256_000_000, most_entries: int = 10_000) -> None:
        self._entries: OrderedDict[Hashable, tuple[np.ndarray, int]] = OrderedDict()
        self._bytes = 0
        self._most_bytes, self._most_entries = most_bytes, most_entries

    @staticmethod
    def key(instance: Instance, ranking: RankingAll, seed: int) -> Hashable | None:
        """Equal where the same patterns would be kept. None where demand has a say in the ranking."""
        if any(part.uses_demand for part in ranking.criteria):
            return None
        # With all the settings, so that of two variants under comparison neither rides on the other's work.
        settings = ranking.model_dump_json()
        return instance.stock_length, instance.lengths, instance.most_per_bar, settings, seed

    def get(self, key: Hashable | None) -> tuple[np.ndarray, int] | None:
        if key in self._entries:
            self._entries.move_to_end(key)
        return self._entries.get(key)

    def put(self, key: Hashable | None, kept: np.ndarray, total: int) -> None:
        if key is None or kept.nbytes > self._most_bytes:
            return
        self._entries[key] = (kept, total)
        self._bytes += kept.nbytes
        while self._bytes > self._most_bytes or len(self._entries) > self._most_entries:
            self._bytes -= self._entries.popitem(last=False)[1][0].nbytes
