"""Rankers that add up criteria scaled from 0 at their worst to 1 at their best."""

import numpy as np

from worker.solve.api.decorators import ranker
from worker.solve.mcda.decision_table import DecisionTable, weighted_total


@ranker
def weighted_sum(table: DecisionTable) -> np.ndarray:
    """The weighted mean of the criteria."""
    scale = table.normaliser()
    return table.score_blocks(lambda block: weighted_total(table.weights, scale(block)))


@ranker
def owa(table: DecisionTable) -> np.ndarray:
    """Ordered weighted average (Yager, 1988): the first weight goes to a pattern's best criterion, and so on down."""
    scale = table.normaliser()
    return table.score_blocks(lambda block: weighted_total(table.weights, np.sort(scale(block), axis=0)[::-1]))


@ranker
def choquet(table: DecisionTable) -> np.ndarray:
    """2-additive Choquet integral (Grabisch, 1997): the weights are Shapley values, and `interactions` join pairs."""
    scale = table.normaliser()

    def integral(block: np.ndarray) -> np.ndarray:
        scaled = scale(block)
        scores = weighted_total(table.weights, scaled)
        for first, second, strength in table.interactions:
            scores -= strength / 2 * np.abs(scaled[table.names.index(first)] - scaled[table.names.index(second)])
        return scores

    return table.score_blocks(integral)
