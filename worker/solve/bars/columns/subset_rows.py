"""Jepsen, Petersen, Spoorendonk and Pisinger's subset-row cuts, for any demands.

For a subset of the item types, a plan that meets demand exactly has `Σ floor(its pieces on the bar / 2) <= floor(its
demand / 2)`, summed over the bars. `subsets` is a matrix, with a 1 for each item type in a subset.
"""

import numpy as np

from worker.solve.arrays import Ints, PackedPatterns
from worker.solve.kernels import kernel


def sets_by_type(subsets: Ints) -> Ints:
    """Row `i` lists the subsets that item type `i` is in, and ends with -1."""
    types, set_numbers = np.nonzero(subsets.T)
    sizes = subsets.sum(axis=0)
    sets_of = np.full((len(sizes), sizes.max() + 1), -1, np.int64)
    sets_of[types, np.arange(len(types)) - (np.cumsum(sizes) - sizes)[types]] = set_numbers
    return sets_of


@kernel
def with_subset_rows(patterns: PackedPatterns, sets_of: Ints, subsets: int) -> tuple[Ints, Ints, Ints]:
    """The patterns as LP columns: their counts, then `−floor(pieces in the subset / 2)` in the row of each subset."""
    starts, types, counts = patterns
    most = len(types) * sets_of.shape[1]
    new_starts, rows, entries = np.zeros(len(starts), np.int64), np.empty(most, np.int64), np.empty(most, np.int64)
    loads, size = np.zeros(subsets, np.int64), 0
    for pattern in range(len(starts) - 1):
        for entry in range(starts[pattern], starts[pattern + 1]):
            rows[size], entries[size] = types[entry], counts[entry]
            size += 1
            for subset in sets_of[types[entry]]:
                if subset >= 0:
                    loads[subset] += counts[entry]
        for entry in range(starts[pattern], starts[pattern + 1]):
            for subset in sets_of[types[entry]]:
                if subset >= 0:
                    if loads[subset] > 1:
                        rows[size], entries[size] = len(sets_of) + subset, -(loads[subset] // 2)
                        size += 1
                    loads[subset] = 0
        new_starts[pattern + 1] = size
    return new_starts, rows[:size], entries[:size]
