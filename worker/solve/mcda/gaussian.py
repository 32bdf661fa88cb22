"""Sums of a Gaussian over sorted values in linear time: a one-sided fast Gauss transform (Greengard and Strain)."""

import numpy as np

from worker.solve.kernels import kernel

_TERMS = 28
_REACH = 10  # in standard deviations; exp(−9²/2) is below the precision of a float


@kernel
def closeness_below(values: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """For each of the rising, non-negative `values` x, the sum of `count(y)·exp(−(x − y)²/2)` over y < x.

    Values fall into boxes of width 1. With a = x − c and b = y − c for a box's centre c, a term is
    `exp(−a²/2) · Σ_k a^k · exp(−b²/2)·b^k/k!`, so a box needs only the running sums of the last factor.
    """
    sums = np.zeros(len(values))
    moments, boxes = np.zeros((_REACH, _TERMS)), np.full(_REACH, -2 * _REACH)
    for position in range(len(values)):
        box = int(values[position])
        for slot in range(_REACH):
            if box - boxes[slot] < _REACH:
                a, series = values[position] - boxes[slot] - 0.5, 0.0
                for k in range(_TERMS - 1, -1, -1):
                    series = series * a + moments[slot, k]
                sums[position] += np.exp(-a * a / 2) * series
        slot = box % _REACH
        if boxes[slot] != box:
            boxes[slot], moments[slot] = box, 0.0
        b = values[position] - box - 0.5
        term = counts[position] * np.exp(-b * b / 2)
        for k in range(_TERMS):
            moments[slot, k] += term
            term *= b / (k + 1)
    return sums
