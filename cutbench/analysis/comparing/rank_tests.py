"""Wilcoxon's and Friedman's tests, exact with ties, and Holm's correction.

SciPy's turn to an approximation as soon as there are ties, and costs are mostly ties.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr

ALPHA = 0.05
MOST_EXACT_DIFFERENCES = 500
MOST_EXACT_INSTANCES = {3: 60, 4: 15, 5: 6, 6: 3}
"""For Friedman's test, by the number of methods. Instances on which all tie do not count."""


class SignedRank(NamedTuple):
    p_value: float
    effect: float
    """The rank-biserial correlation, from −1 (all negative) to 1 (all positive)."""
    exact: bool


class Friedman(NamedTuple):
    statistic: float
    p_value: float
    exact: bool


def midranks(values: np.ndarray) -> np.ndarray:
    """From 1, within each row if there are rows. Equal values share the mean of their places."""
    if values.ndim == 1:
        return pd.Series(values).rank().to_numpy()
    return pd.DataFrame(values).rank(axis=1).to_numpy()


def signed_rank(differences: np.ndarray) -> SignedRank | None:
    """Wilcoxon's two-sided test. Zeros are dropped, and with nothing else there is no test."""
    if not len(differences := differences[differences != 0]):
        return None
    weights = np.rint(2 * midranks(np.abs(differences))).astype(np.int64)
    weights //= np.gcd.reduce(weights)
    total, positive = int(weights.sum()), int(weights[differences > 0].sum())
    smaller, exact = min(positive, total - positive), len(weights) <= MOST_EXACT_DIFFERENCES
    if exact:
        tail = _chance_of_at_most(tuple(np.sort(weights).tolist()))[smaller]
    else:  # the normal curve, with the correction for continuity
        tail = ndtr((2 * smaller + 1 - total) / np.linalg.norm(weights))
    return SignedRank(min(1.0, 2 * float(tail)), (2 * positive - total) / total, exact)


@lru_cache(4)  # times seldom tie, so all their pairs have the same weights
def _chance_of_at_most(weights: tuple[int, ...]) -> np.ndarray:
    """For each sum up to half the total, when each weight is taken on the toss of a coin."""
    ways, reach = np.zeros(sum(weights) // 2 + 1), 1
    ways[0] = 1
    for weight in weights:
        if weight < (reach := min(reach + weight, len(ways))):
            ways[weight:reach] += ways[: reach - weight]
    return np.cumsum(ways) / 2.0 ** len(weights)


def friedman(ranks: np.ndarray) -> Friedman | None:
    """`ranks` has a row for each instance and a column for each method. None where all tie everywhere."""
    methods = ranks.shape[1]
    centred = np.rint(2 * ranks - (methods + 1)).astype(np.int64)
    if not len(centred := centred[centred.any(axis=1)]):
        return None
    spread = (centred.sum(axis=0).astype(float) ** 2).sum()
    statistic = float((methods - 1) * spread / (centred**2).sum())
    if len(centred) > MOST_EXACT_INSTANCES.get(methods, 0):
        return Friedman(statistic, float(chdtrc(methods - 1, statistic)), exact=False)
    sums, chances = _rank_sums(centred)
    return Friedman(statistic, min(1.0, float(chances[(sums**2).sum(axis=1) >= spread].sum())), exact=True)


def _rank_sums(centred: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each sorted list of the methods' sums, with its chance when every row is shuffled."""
    methods = centred.shape[1]
    sums = np.zeros((1, methods), np.int64)
    chances: np.ndarray = np.ones(1)
    digits = (2 * methods * len(centred)) ** np.arange(methods)
    for row in centred.tolist():
        orders = np.array(sorted(set(permutations(row))))
        reached = np.sort((sums[:, None] + orders).reshape(-1, methods), axis=1)
        _, first, same = np.unique(reached @ digits, return_index=True, return_inverse=True)
        sums, chances = reached[first], np.bincount(same, np.repeat(chances / len(orders), len(orders)))
    return sums, chances


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    adjusted = np.maximum.accumulate(np.minimum(1, np.array(p_values)[order] * np.arange(len(order), 0, -1)))
    return list(adjusted[np.argsort(order)].tolist())


def critical_difference(instances: int, methods: int) -> float:
    """Nemenyi's, in mean ranks."""
    from scipy.stats import studentized_range

    spread = math.sqrt(methods * (methods + 1) / (12 * instances))
    return float(studentized_range.ppf(1 - ALPHA, methods, math.inf)) * spread
