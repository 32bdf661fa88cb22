"""Widening a pool of generated patterns by those that are a few exchanges of pieces away."""

import numpy as np

from models.problem.instance import Instance
from worker.solve.context import Context

_ROUNDS = 6
_MOST_CELLS = 4_000_000
_BASES_A_ROUND = 200


def _keys(patterns: np.ndarray) -> np.ndarray:
    """One value a row. Big-endian bytes sort as the rows do."""
    rows = np.ascontiguousarray(patterns, patterns.dtype.newbyteorder(">"))
    return rows.view(f"V{rows.shape[1] * rows.itemsize}").ravel()


def distinct(*parts: np.ndarray) -> np.ndarray:
    """Lexicographically greatest first, as enumerated patterns are."""
    patterns = np.concatenate(parts)
    return patterns[np.unique(_keys(patterns), return_index=True)[1][::-1]]


def with_neighbours(
    instance: Instance, generated: np.ndarray, duals: np.ndarray, pool: int, dearest: float, context: Context
) -> np.ndarray:
    """The generated patterns and, up to `pool` in all, the cheapest that a few exchanges of pieces lead to."""
    size = min(pool, _MOST_CELLS // instance.item_types)
    found, expanded = generated, generated[:0]
    for _ in range(_ROUNDS):
        fresh = found[~np.isin(_keys(found), _keys(expanded))]
        if not len(fresh) or context.expired():
            break
        bases = fresh[np.argsort(-(fresh @ duals), kind="stable")[: min(_BASES_A_ROUND, max(1, size // 4))]]
        expanded = np.concatenate([expanded, bases])
        found = distinct(found, _exchanges(instance, bases, duals, size))
        found = found[np.argsort(-(found @ duals), kind="stable")[: max(size, len(generated))]]
    near = found[1 - found @ duals <= dearest + 1e-9]
    return np.concatenate([generated, near[~np.isin(_keys(near), _keys(generated))][: max(0, size - len(generated))]])


def _exchanges(instance: Instance, bases: np.ndarray, duals: np.ndarray, size: int) -> np.ndarray:
    """The `size` most valuable patterns that lose at most one piece of a base and gain at most one."""
    rows, kinds = np.nonzero(bases)
    rows, kinds = rows[:size], kinds[:size]
    shorter = bases[rows]
    shorter[np.arange(len(rows)), kinds] -= 1
    stems = np.concatenate([bases, shorter])
    lengths = np.array(instance.lengths)
    fits = (lengths <= (instance.stock_length - stems @ lengths)[:, None]) & (stems < np.array(instance.most_per_bar))
    rows, kinds = np.nonzero(fits)
    best = np.argsort(-((stems @ duals)[rows] + duals[kinds]), kind="stable")[:size]
    longer = stems[rows[best]]
    longer[np.arange(len(best)), kinds[best]] += 1
    return np.concatenate([longer, shorter[shorter.any(axis=1)]])
