"""TOPSIS (Hwang and Yoon, 1981)."""

import numpy as np

from worker.solve.api.decorators import ranker
from worker.solve.mcda.decision_table import DecisionTable


@ranker
def topsis(table: DecisionTable) -> np.ndarray:
    """Closeness to the best point against the worst, after dividing each criterion by its Euclidean norm."""
    norms = np.sqrt(sum(np.square(block).sum(axis=1) for _, block in table.blocks()))
    factors = (table.weights / np.where(norms > 0, norms, 1.0))[:, None]
    worst, best = table.worst_and_best()

    def closeness(block: np.ndarray) -> np.ndarray:
        to_worst, to_best = (np.sqrt(np.square((block - point) * factors).sum(axis=0)) for point in (worst, best))
        both = to_worst + to_best
        return np.divide(to_worst, both, out=np.full(len(both), 0.5), where=both > 0)

    return table.score_blocks(closeness)
