"""Odd sets as rows of the LP: Jepsen, Petersen, Spoorendonk and Pisinger's subset-row inequalities, for any demands.

For a set of item types, a plan that meets demand exactly has `Σ floor(its pieces on the bar / 2) <= floor(its
demand / 2)`, summed over the bars. Odd sets are the rows of a matrix, with a 1 for each item type in the set.
"""

import numpy as np

from worker.solve.arrays import Ints, PackedPatterns
from worker.solve.kernels import kernel


def sets_by_type(odd_sets: Ints) -> Ints:
    """Row `i` lists the odd sets that item type `i` is in, and ends with -1."""
    types, set_numbers = np.nonzero(odd_sets.T)
    sizes = odd_sets.sum(axis=0)
    sets_of = np.full((len(sizes), sizes.max() + 1), -1, np.int64)
    sets_of[types, np.arange(len(types)) - (np.cumsum(sizes) - sizes)[types]] = set_numbers
    return sets_of


@kernel
def with_set_rows(patterns: PackedPatterns, sets_of: Ints, odd_sets: int) -> tuple[Ints, Ints, Ints]:
    """The patterns as LP columns: their counts, then `−floor(pieces in the odd set / 2)` in the row of each odd set."""
    starts, types, counts = patterns
    most = len(types) * sets_of.shape[1]
    new_starts, rows, entries = np.zeros(len(starts), np.int64), np.empty(most, np.int64), np.empty(most, np.int64)
    loads, size = np.zeros(odd_sets, np.int64), 0
    for pattern in range(len(starts) - 1):
        for entry in range(starts[pattern], starts[pattern + 1]):
            rows[size], entries[size] = types[entry], counts[entry]
            size += 1
            for odd_set in sets_of[types[entry]]:
                if odd_set >= 0:
                    loads[odd_set] += counts[entry]
        for entry in range(starts[pattern], starts[pattern + 1]):
            for odd_set in sets_of[types[entry]]:
                if odd_set >= 0:
                    if loads[odd_set] > 1:
                        rows[size], entries[size] = len(sets_of) + odd_set, -(loads[odd_set] // 2)
                        size += 1
                    loads[odd_set] = 0
        new_starts[pattern + 1] = size
    return new_starts, rows[:size], entries[:size]
