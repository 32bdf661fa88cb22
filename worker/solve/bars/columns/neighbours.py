"""Widening a pool of generated patterns by those that are a few exchanges of pieces away."""

from dataclasses import dataclass

import numpy as np

from models.problem.bars.instance import Instance
from worker.solve.api.context import Context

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


@dataclass(frozen=True)
class Valuation:
    """The LP's duals of the item types and, where there are several, of the stock types."""

    instance: Instance
    duals: np.ndarray
    bar_values: np.ndarray | None = None

    def last_fitting(self, used: np.ndarray) -> np.ndarray:
        return np.searchsorted([-stock.length for stock in self.instance.stocks], -used, side="right") - 1

    def gains(self, worths: np.ndarray, used: np.ndarray) -> np.ndarray:
        """One less the reduced cost, on the shortest stock that holds the pattern."""
        return worths if self.bar_values is None else worths + 1 - self.bar_values[self.last_fitting(used)]

    def of(self, patterns: np.ndarray) -> np.ndarray:
        worths = patterns @ self.duals
        return worths if self.bar_values is None else self.gains(worths, patterns @ np.array(self.instance.lengths))


def with_neighbours(generated: np.ndarray, value: Valuation, pool: int, dearest: float, context: Context) -> np.ndarray:
    """The generated patterns and, up to `pool` in all, the cheapest that a few exchanges of pieces lead to."""
    size = min(pool, _MOST_CELLS // value.instance.item_types)
    found, expanded = generated, generated[:0]
    for _ in range(_ROUNDS):
        fresh = found[~np.isin(_keys(found), _keys(expanded))]
        if not len(fresh) or context.expired():
            break
        bases = fresh[np.argsort(-value.of(fresh), kind="stable")[: min(_BASES_A_ROUND, max(1, size // 4))]]
        expanded = np.concatenate([expanded, bases])
        found = distinct(found, _exchanges(bases, value, size))
        found = found[np.argsort(-value.of(found), kind="stable")[: max(size, len(generated))]]
    near = found[1 - value.of(found) <= dearest + 1e-9]
    return np.concatenate([generated, near[~np.isin(_keys(near), _keys(generated))][: max(0, size - len(generated))]])


def _exchanges(bases: np.ndarray, value: Valuation, size: int) -> np.ndarray:
    """The `size` most valuable patterns that lose at most one piece of a base and gain at most one."""
    instance, duals = value.instance, value.duals
    rows, kinds = np.nonzero(bases)
    rows, kinds = rows[:size], kinds[:size]
    shorter = bases[rows]
    shorter[np.arange(len(rows)), kinds] -= 1
    stems = np.concatenate([bases, shorter])
    lengths = np.array(instance.lengths)
    used = stems @ lengths
    fits = (lengths <= (instance.stock_length - used)[:, None]) & (stems < np.array(instance.most_per_bar))
    if instance.max_pieces:
        fits[stems.sum(axis=1) >= instance.max_pieces] = False
    rows, kinds = np.nonzero(fits)
    gains = value.gains((stems @ duals)[rows] + duals[kinds], used[rows] + lengths[kinds])
    best = np.argsort(-gains, kind="stable")[:size]
    longer = stems[rows[best]]
    longer[np.arange(len(best)), kinds[best]] += 1
    return np.concatenate([longer, shorter[shorter.any(axis=1)]])
