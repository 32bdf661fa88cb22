"""The four criteria of Campello and Ghidini, each a sum of one term for each item type, and two of ours."""

from collections.abc import Callable

import numpy as np

from models.problem.bars.instance import Instance
from worker.solve.api.decorators import criterion

Term = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""From arrays of item types and of counts, the term of each pair."""


def _sum_terms(instance: Instance, patterns: np.ndarray, term: Term, largest: int) -> np.ndarray:
    from worker.solve.bars.patterns.enumeration import Terms  # loads Numba

    terms = Terms(instance.most_per_bar)
    return terms.total(patterns, term(terms.kinds, terms.counts), np.min_scalar_type(largest))


def _used(instance: Instance, patterns: np.ndarray) -> np.ndarray:
    return _sum_terms(
        instance, patterns, lambda kinds, counts: np.take(instance.lengths, kinds) * counts, instance.stock_length
    )


@criterion("min", uses_demand=False, any_stock=True)
def waste(instance: Instance, patterns: np.ndarray, stocks: np.ndarray | None = None) -> np.ndarray:
    """The length left over. On a shorter bar it counts as the same share of the longest."""
    if stocks is not None and instance.stocks[-1].length < instance.stock_length:
        bars = np.array([stock.length for stock in instance.stocks])[stocks]
        return (bars - _used(instance, patterns)) / bars * instance.stock_length

    def term(kinds: np.ndarray, counts: np.ndarray) -> np.ndarray:
        return instance.stock_length * (kinds == 0) - np.take(instance.lengths, kinds) * counts

    return _sum_terms(instance, patterns, term, instance.stock_length)


@criterion("max", uses_demand=False)
def variety(instance: Instance, patterns: np.ndarray) -> np.ndarray:
    """The number of item types in the pattern."""
    return _sum_terms(instance, patterns, lambda _, counts: counts > 0, instance.item_types)


@criterion("max")
def divisors(instance: Instance, patterns: np.ndarray) -> np.ndarray:
    """The number of item types whose count divides their demand."""

    def term(kinds: np.ndarray, counts: np.ndarray) -> np.ndarray:
        return (counts > 0) & (np.take(instance.demands, kinds) % np.maximum(counts, 1) == 0)

    return _sum_terms(instance, patterns, term, instance.item_types)


@criterion("min")
def repeats(instance: Instance, patterns: np.ndarray) -> np.ndarray:
    """The bars of this pattern that would meet the largest demand; one more than that demand if it has none."""
    demand = max(instance.demands)
    kind = instance.demands.index(demand)
    table = [demand + 1, *(-(-demand // count) for count in range(1, instance.most_per_bar[kind] + 1))]
    return np.array(table, np.min_scalar_type(demand + 1))[patterns[:, kind]]


@criterion("min", uses_demand=False, any_stock=True)
def price(instance: Instance, patterns: np.ndarray, stocks: np.ndarray | None = None) -> np.ndarray:
    """The cost of the bar for each unit of length that is cut from it."""
    costs = np.array([stock.cost for stock in instance.stocks], float)
    return costs[0 if stocks is None else stocks] / _used(instance, patterns)


@criterion("min")
def reduced_cost(duals: np.ndarray, patterns: np.ndarray) -> np.ndarray:
    """One bar less the pattern's worth at the LP's duals. Only MG has those."""
    return np.round(np.maximum(1 - patterns @ duals, 0), 9)


CRITERIA = (waste, variety, divisors, repeats)
PAPER_WEIGHTS = (0.72, 0.16, 0.06, 0.06)
