"""For thousands of item types: the LP on a coarse grid of lengths, which gives a bound and guides a plan.

A piece between two grid points counts as a share of each. Any pattern is then a blend of grid patterns that fit, so the
grid's duals, joined by straight lines, hold for the true lengths.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable

import numpy as np

from worker.solve.api.context import Context
from worker.solve.arrays import IndexedPattern, IndexedPlan, Ints, exact_dot
from worker.solve.bars.columns.dual_bounds import Bound, material_bound
from worker.solve.bars.columns.generation import generate
from worker.solve.bars.columns.master import Master
from worker.solve.bars.heuristics.fullest_bar import fill_bars
from worker.solve.bars.scaled import Problem

_POINTS = 160
_CELLS_STEP, _MOST_CELLS = 60, 6000  # halves, thirds and so on fall on the grid
_WEIGHT = 2**30  # all the pieces together
_DUAL_BITS = 30
_TYPES_LEFT = 250
_SHARE_A_ROUND = 0.4
_PAIRS_TRIED = 24
_BATCHES = 4


class Grid:
    def __init__(self, problem: Problem, context: Context) -> None:
        span = max(1, int(problem.lengths[0] - problem.lengths[-1])) / problem.capacity
        self._cells = cells = min(_MOST_CELLS, max(1, int(_POINTS / span / _CELLS_STEP)) * _CELLS_STEP)
        self._problem, self._rng = problem, np.random.default_rng(0)
        self._below, self._rest = np.divmod(problem.lengths * cells, problem.capacity)
        self._points = np.setdiff1d([self._below, self._below + (self._rest > 0)], [0])[::-1].copy()
        # Enough of each point to fill a bar, so that the ceiling holds for any blend.
        coarse = Problem(cells, self._points, self._weights(problem.demands)[0] + cells, problem.max_pieces)
        self._master = Master(coarse, [pattern for _, pattern in fill_bars(coarse, coarse.demands, effort=0)], context)

    def _weights(self, demands: Ints) -> tuple[Ints, float]:
        """Of the points, and the weight of one piece."""
        unit, upper = _WEIGHT / demands.sum(), self._rest / self._problem.capacity
        shares = np.bincount(self._below, demands * (1 - upper), self._cells + 2)
        shares += np.bincount(self._below + 1, demands * upper, self._cells + 2)
        return np.rint(shares[self._points] * unit).astype(np.int64), unit

    def _solve(self) -> Bound:
        *_, bound = generate(self._master, material_bound(self._master.problem, self._master.demands))
        return bound

    def bound(self) -> Bound:
        problem, coarse, at_points = self._problem, self._solve(), [0] * (self._cells + 2)
        for point, dual in zip(self._points.tolist(), coarse.duals.tolist(), strict=True):
            at_points[point] = dual << _DUAL_BITS
        blends = [
            at_points[below] * (problem.capacity - rest) + at_points[below + 1] * rest
            for below, rest in zip(self._below.tolist(), self._rest.tolist(), strict=True)
        ]
        duals = np.array([blend // (problem.capacity * coarse.ceiling) for blend in blends], np.int64)
        return Bound(exact_dot(duals, problem.demands), 1 << _DUAL_BITS, duals)

    def plan(self, finish: Callable[[Ints], IndexedPlan]) -> IndexedPlan:
        """Cut a share of the LP's bars from true pieces, and solve again, until few item types are left to `finish`."""
        pieces, bars = _Pieces(self._problem), IndexedPlan()
        while len(pieces.lengths) > _TYPES_LEFT:
            weights, unit = self._weights(pieces.demands())
            self._master.restrict(weights, {}, self._cells)
            self._solve()
            used, values = self._master.solution()
            repeats = (values / unit * _SHARE_A_ROUND + self._rng.random(len(values))).astype(np.int64).tolist()
            cut = [
                run for pattern, n in zip(used.unpack(), repeats, strict=True) for run in self._cut(pieces, pattern, n)
            ]
            if not cut:
                break
            bars += cut
        return bars + finish(pieces.demands())

    def _cut(self, pieces: "_Pieces", pattern: IndexedPattern, repeat: int) -> IndexedPlan:
        """Bars whose pieces lie near the pattern's points, and that waste little more than it."""
        cell, runs, left = self._problem.capacity / self._cells, IndexedPlan(), repeat
        aims = [int(self._points[point]) * cell for point, count in pattern for _ in range(count)]
        while left > 0:
            noisy = (aims + cell * self._rng.uniform(-0.5, 0.5, len(aims))).tolist()
            if not (chosen := pieces.near(noisy, sum(aims), cell)):
                break
            runs.append(pieces.take(chosen, min(left, -(-repeat // _BATCHES))))
            left -= runs[-1][0]
        return runs


class _Pieces:
    """Those that are left, shortest first."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.lengths = problem, problem.lengths[::-1].tolist()
        self._left = dict(zip(problem.lengths.tolist(), problem.demands.tolist(), strict=True))
        self._types = {length: kind for kind, length in enumerate(self._left)}

    def demands(self) -> Ints:
        return np.array(list(self._left.values()))

    def near(self, aims: list[float], total: float, cell: float) -> list[int] | None:
        """A length near each aim. The last two are chosen together, to fill what the others leave."""
        lengths, chosen = self.lengths, list[int]()

        def is_left(length: int, *others: int) -> bool:
            return self._left[length] > chosen.count(length) + others.count(length)

        for aim in aims[: -2 if len(aims) > 1 else None]:
            at = min(len(lengths) - 1, bisect_left(lengths, aim))
            if at < 0 or abs(lengths[at] - aim) > 2 * cell or not is_left(lengths[at]):
                return None
            chosen.append(lengths[at])
        if len(aims) == 1:
            return chosen
        room, best = min(self._problem.capacity, int(total + cell)) - sum(chosen), (0, 0)
        start = max(0, bisect_left(lengths, aims[-2]) - _PAIRS_TRIED // 2)
        for one in sorted(lengths[start : start + _PAIRS_TRIED], key=lambda length: abs(length - aims[-2])):
            other = lengths[bisect_right(lengths, room - one) - 1]
            if (
                sum(best) < one + other <= room
                and abs(one - aims[-2]) <= 3 * cell
                and is_left(one)
                and is_left(other, one)
            ):
                best = one, other
                if one + other == room:
                    break
        return [*chosen, *best] if best[0] and sum(chosen) + sum(best) > total - cell else None

    def take(self, chosen: list[int], most: int) -> tuple[int, IndexedPattern]:
        counts = Counter(sorted(chosen, reverse=True))
        repeat = min(most, *(self._left[length] // count for length, count in counts.items()))
        for length, count in counts.items():
            self._left[length] -= repeat * count
            if not self._left[length]:
                del self.lengths[bisect_left(self.lengths, length)]
        return repeat, tuple((self._types[length], count) for length, count in counts.items())
