"""Finding the subset-row cuts that an LP's solution violates."""

import numpy as np
from numpy.typing import NDArray

from worker.solve.arrays import Floats, Ints, PackedPatterns
from worker.solve.kernels import kernel

Parities = NDArray[np.uint8]

_LARGEST_SET = 30
_MOST_CANDIDATE_TYPES = 400
_MOST_SETS = 200
_MOST_ODD_BARS = 0.9


@kernel
def _eliminate(rows: Parities, sizes: Ints, pattern: int, changed: Ints) -> None:
    """Add the smallest set that is odd on `pattern` to the others that are, and retire it with a size of 0."""
    pivot = -1
    for i in range(len(rows)):
        if sizes[i] and rows[i, pattern] and (pivot < 0 or sizes[i] < sizes[pivot]):
            pivot = i
    for i in range(len(rows)):
        changed[i] = sizes[i] != 0 and rows[i, pattern] != 0 and i != pivot
        if changed[i]:
            for k in range(rows.shape[1]):
                rows[i, k] ^= rows[pivot, k]
    if pivot >= 0:
        sizes[pivot] = 0


@kernel(fastmath={"reassoc"})
def _violated_sets(rows: Parities, values: Floats, sets: Ints, odd_bars: Floats) -> int:
    """Fill `sets` by elimination modulo 2 (after Koster, Zymolka and Kutschka), and count them.

    A row is a set: its parity on each pattern, the parity of its demand, then its members. It is violated if its
    demand is odd and less than one bar is. The first patterns are made even first, so `values` should descend.
    """
    types, patterns, found = len(rows), len(values), 0
    sizes, changed = np.ones(types, np.int64), np.ones(types, np.int64)
    for pattern in range(patterns + 1):
        for i in range(types):
            if not changed[i]:
                continue
            members, odd, size = rows[i, patterns + 1 :], 0.0, 0
            for k in range(patterns):
                odd += values[k] * rows[i, k]
            for k in range(types):
                size += members[k]
            sizes[i] = size
            if rows[i, patterns] and odd < _MOST_ODD_BARS and size <= _LARGEST_SET and found < len(sets):
                for k in range(types):
                    sets[found, k] = members[k]
                odd_bars[found] = odd
                found += 1
        _eliminate(rows, sizes, pattern, changed)
    return found


def violated_subset_rows(patterns: PackedPatterns, values: Floats, demands: Ints, most: int) -> Ints:
    """Up to `most` subsets that the LP's solution violates. Small sets come first, and they overlap little."""
    owners = np.repeat(np.arange(patterns.size), np.diff(patterns.starts))
    fractional = np.abs(values - np.rint(values)) > 1e-4
    # An item type whose pieces all lie on one whole bar would add nothing to a set.
    undecided = fractional[owners] | (patterns.counts < demands[patterns.types])
    candidates = np.unique(patterns.types[undecided])[:_MOST_CANDIDATE_TYPES]
    wanted, order = np.isin(patterns.types, candidates), np.argsort(-values, kind="stable")
    parities = np.zeros((len(candidates), patterns.size), np.uint8)
    parities[np.searchsorted(candidates, patterns.types[wanted]), owners[wanted]] = patterns.counts[wanted] & 1
    rows = np.column_stack((parities[:, order], demands[candidates] & 1, np.eye(len(candidates), dtype=np.uint8)))
    sets, odd_bars = np.empty((_MOST_SETS, len(candidates)), np.int64), np.empty(_MOST_SETS)
    found = _violated_sets(np.ascontiguousarray(rows, np.uint8), values[order], sets, odd_bars)
    chosen = _spread(sets[:found], 1 - odd_bars[:found], most)
    subsets = np.zeros((len(chosen), len(demands)), np.int64)
    subsets[:, candidates] = sets[chosen]
    return subsets


def _spread(sets: Ints, violations: Floats, most: int) -> list[int]:
    sizes, uses = sets.sum(axis=1), np.zeros(sets.shape[1], np.int64)
    chosen: list[int] = []
    for subset in np.argsort(-violations / np.sqrt(sizes), kind="stable")[: 5 * most].tolist():
        if len(chosen) < most and uses @ sets[subset] < sizes[subset]:
            chosen.append(subset)
            uses += sets[subset]
    return chosen
