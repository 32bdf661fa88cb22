"""Counting the ways to fill a bar, where they are too many to list."""

import numpy as np

from worker.solve.arrays import Floats, Ints
from worker.solve.bars.scaled import Problem
from worker.solve.kernels import kernel

COUNTLESS = 2.0**62
_CELLS_A_STEP = 6


@kernel
def _times(ways: Ints, step: int) -> None:
    """ways(z) · (1 − z^step)"""
    for total in range(len(ways) - 1, step - 1, -1):
        ways[total] -= ways[total - step]


@kernel
def _over(ways: Ints, step: int) -> None:
    """ways(z) / (1 − z^step)"""
    for start in range(step, len(ways), step):
        block, before = ways[start : start + step], ways[start - step : start]
        for total in range(len(block)):
            block[total] += before[total]


@kernel
def _change(ways: Ints, lengths: Ints, old: Ints, new: Ints) -> None:
    """`ways` is Π (1 + z^length + … + z^(demand · length)), modulo 2^64, so a factor can be divided out again."""
    for j in range(len(lengths)):
        most = len(ways) // lengths[j]
        if min(old[j], most) != min(new[j], most):
            _over(ways, (min(old[j], most) + 1) * lengths[j])
            _times(ways, (min(new[j], most) + 1) * lengths[j])


@kernel
def _with_each(ways: Ints, lengths: Ints, demands: Ints) -> Floats:
    """For each item type, the fillings of a whole bar that have it: all, less those with its factor divided out."""
    counts = np.zeros(len(lengths))
    for j in range(len(lengths)):
        count = ways[-1]
        for room in range(len(ways) - 1, -1, -(min(demands[j], len(ways) // lengths[j]) + 1) * lengths[j]):
            count -= ways[room] - (ways[room - lengths[j]] if room >= lengths[j] else 0)
        counts[j] = count if count >= 0 else COUNTLESS
    return counts


class Fillings:
    """The patterns within a demand that waste `most_waste` at most. A count that overflows reads as a huge one."""

    def __init__(self, problem: Problem, most_waste: int) -> None:
        self._lengths = np.append(problem.lengths, 1)  # waste is one more item type
        self._demands, self._ways = np.zeros_like(self._lengths), np.zeros(problem.capacity + 1, np.int64)
        self._ways[0] = 1
        self.change(problem.demands, most_waste)

    @staticmethod
    def work(problem: Problem, item_types: int) -> int:
        """Of changing the demand of so many."""
        return (item_types + 1) * problem.capacity // _CELLS_A_STEP

    def change(self, demands: Ints, most_waste: int) -> None:
        new = np.append(demands, most_waste)
        _change(self._ways, self._lengths, self._demands, new)
        self._demands = new

    @property
    def total(self) -> float:
        return float(self._ways[-1]) if self._ways[-1] >= 0 else COUNTLESS

    def with_each(self) -> Floats:
        return _with_each(self._ways, self._lengths[:-1], self._demands[:-1])


def usual_waste(spare: int, bars: int) -> int:
    """What few bars of a plan waste more than."""
    return min(spare, -(-4 * spare // max(1, bars)))
