"""Rankers that a study needs as controls."""

import numpy as np

from worker.solve.api.decorators import ranker
from worker.solve.mcda.decision_table import DecisionTable


@ranker
def waste(table: DecisionTable) -> np.ndarray:
    """Control: least waste first."""
    return -table.columns[table.names.index("waste")].astype(float)


@ranker
def random(table: DecisionTable) -> np.ndarray:
    """Control: a random order, drawn from the job's seed."""
    return table.rng.random(len(table))
