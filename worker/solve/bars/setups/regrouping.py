"""A plan's runs on one stock type, as the kernels of `full_runs` take them."""

import numpy as np

from models.problem.bars.plan import Pattern, Plan, used_length
from worker.solve.arrays import Ints
from worker.solve.bars.setups.full_runs import MOST_PIECES, Pool, fullest_patterns, new_search, regroup

_MOST_PATTERNS = 20_000
_STEPS_TO_LIST = 3_000_000
_WASTE_OVER_THE_MEAN = 4
Repeats = dict[Pattern, int]


class Regrouping:
    """It lists its pool once, for the pieces of the `first` runs."""

    def __init__(self, first: Repeats, bar: int, max_pieces: int, max_offcut: int) -> None:
        made = Plan(tuple((repeat, pattern) for pattern, repeat in first.items())).made()
        self.lengths, self._bar = sorted(made, reverse=True), bar
        self._places = {length: at for at, length in enumerate(self.lengths)}
        spare = sum(repeat * (bar - used_length(pattern)) for pattern, repeat in first.items())
        most_waste = min(max_offcut, spare, bar // 50 + _WASTE_OVER_THE_MEAN * spare // sum(first.values()))
        found, most = np.empty((_MOST_PATTERNS, MOST_PIECES), np.int8), np.array([made[each] for each in self.lengths])
        size = fullest_patterns(np.array(self.lengths), most, bar, max_pieces, most_waste, _STEPS_TO_LIST, found)
        self._listed = found[:size]
        self._types, self._counts, self._masks = _packed(self._listed)
        self._known = dict(zip(map(bytes, self._listed), range(size), strict=True))

    def step(self, runs: Repeats, to_beat: int, state: Ints, work: int) -> tuple[Repeats, Repeats | None]:
        """The runs at the end, and the fewest that were met, if those are fewer than `to_beat`."""
        own = np.full((len(runs), MOST_PIECES), -1, np.int8)
        for row, pattern in zip(own, runs, strict=True):
            pieces = [self._places[length] for length, count in pattern for _ in range(count)]
            row[: len(pieces)] = pieces
        unlisted = own[[bytes(row) not in self._known for row in own]]
        numbers = iter(range(len(self._listed), len(self._listed) + len(unlisted)))
        rows = [self._known[key] if (key := bytes(row)) in self._known else next(numbers) for row in own]
        pool, order = self._pool_with(unlisted)
        current, best = np.zeros((2, len(runs) + 8, 2), np.int64)
        current[: len(runs)] = np.column_stack((np.argsort(order)[rows], list(runs.values())))
        count, best_count = regroup(pool, current, len(runs), to_beat, best, new_search(pool), state, work)
        return self._read(pool, current[:count]), self._read(pool, best[:best_count]) or None

    def _pool_with(self, unlisted: np.ndarray) -> tuple[Pool, Ints]:
        """Also the order into which it has put the patterns."""
        parts = zip((self._types, self._counts, self._masks), _packed(unlisted), strict=True)
        types, counts, masks = (np.concatenate(pair) for pair in parts)
        order, lengths = np.argsort(types[:, 0], kind="stable"), np.array(self.lengths)
        types, counts = types[order], counts[order]
        wastes = self._bar - (lengths[types] * counts).sum(axis=1)
        starts = np.searchsorted(types[:, 0], np.arange(len(lengths) + 1))
        return Pool(types, counts, wastes, masks[order], starts, lengths / self._bar), order

    def _read(self, pool: Pool, runs: Ints) -> Repeats:
        pairs = [(pool.types[row].tolist(), pool.counts[row].tolist(), repeat) for row, repeat in runs.tolist()]
        return {
            tuple((self.lengths[j], count) for j, count in zip(types, counts, strict=True) if count): repeat
            for types, counts, repeat in pairs
        }


def _packed(pieces: np.ndarray) -> tuple[np.ndarray, np.ndarray, Ints]:
    """From an item type for each piece to distinct item types, their counts and their masks."""
    is_first = (pieces >= 0) & (np.diff(pieces, axis=1, prepend=np.int8(-1)) != 0)
    order = np.argsort(~is_first, axis=1, kind="stable")
    types = np.take_along_axis(np.where(is_first, pieces, np.int8(-1)), order, axis=1)
    counts = ((types[:, :, None] == pieces[:, None, :]).sum(axis=2) * (types >= 0)).astype(np.int8)
    bits = np.where(types >= 0, 1 << (types.astype(np.int64) % 63), 0)
    return types, counts, np.column_stack(((bits * (types < 63)).sum(axis=1), (bits * (types >= 63)).sum(axis=1)))


def warm_up() -> None:
    runs: Repeats = {((5, 1), (3, 1)): 1}
    Regrouping(runs, 10, 2, 10).step(runs, 1, np.zeros(2, np.int64), 1)
