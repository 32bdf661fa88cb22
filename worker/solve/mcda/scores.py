"""From the values of the criteria to the patterns that are kept."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.problem.outcome import Outcome, Status
from worker.solve.api.context import Context
from worker.solve.api.decorators import Part, Ranker
from worker.solve.mcda import keeping, pymcdm_rankers
from worker.solve.mcda.decision_table import DecisionTable
from worker.solve.mcda.ranking import Ranking

_SCORE_DECIMALS = 12


class Ranked(NamedTuple):
    table: DecisionTable
    scores: np.ndarray
    waste: np.ndarray
    """It breaks ties."""
    kept: np.ndarray
    """A mask."""

    def order(self) -> np.ndarray:
        """The rows, best first."""
        return np.lexsort((self.waste, -self.scores))


def rank(columns: Sequence[np.ndarray], waste: np.ndarray, ranking: Ranking, context: Context) -> Ranked:
    weights = np.array(ranking.weights)
    table = DecisionTable(
        names=[part.name for part in ranking.criteria],
        columns=columns,
        weights=weights / weights.sum(),
        maximise=np.array([part.sense == "max" for part in ranking.criteria]),
        rng=np.random.default_rng(context.seed),
        preferences=ranking.preferences,
        interactions=ranking.interactions,
    )
    scores = ranking.ranker(table, **ranking.ranker_arguments)
    if ranking.ranker.code_hash:
        scores = checked_values(ranking.ranker, scores, len(table))
    if table.notes:
        context.report(Outcome(message="; ".join(map(str, table.notes))))
    np.round(scores, _SCORE_DECIMALS, out=scores)
    return Ranked(table, scores, waste, keeping.best_rows(scores, waste, keeping.how_many(ranking.keep, len(table))))


def warm_up_ranker(parameters: object) -> list[str]:
    """Load what these parameters need beyond our plain rankers, and name any library among that."""
    if getattr(parameters, "preferences", None):
        from worker.solve.mcda.gaussian import closeness_below

        closeness_below(np.zeros(1), np.ones(1))
    uses_pymcdm = isinstance(parameters, Ranking) and parameters.ranker.name.startswith(pymcdm_rankers.PREFIX)
    return [pymcdm_rankers.library()] if uses_pymcdm else []


def checked_values(part: Part, values: object, count: int) -> np.ndarray:
    numbers = np.array(values, float)
    if numbers.shape != (count,) or not np.isfinite(numbers).all():
        raise ValueError(f"{part.name} must return one finite number for each of the {count} patterns")
    return numbers


def too_many_for(ranker: Ranker) -> Outcome:
    words = f"more than {ranker.most_patterns:,} patterns, and {ranker.name} holds a table of all pairs of them"
    return Outcome(status=Status.TOO_LARGE, message=f"{words}; use another ranker, or MG with a smaller pool")
