"""The solver `dive`: bound by the LP, round it, and call CBC only if a gap remains."""

import heapq
import math
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from worker.solve.api.context import Context
from worker.solve.arrays import OutOfTime
from worker.solve.bars.columns.dual_bounds import Bound
from worker.solve.mip.answer import Answer
from worker.solve.mip.programme import Programme
from worker.solve.mip.shortlist import solve_some
from worker.solve.mip.sifting import Relaxed, Sifter

_FEWEST_LPS, _MOST_LPS = 25, 150
_MANY_PATTERNS = 100_000  # then a pass over all of them is put off for as long as can be
_MOST_PATTERNS_FOR_CBC = 50_000
_TOLERANCE = 1e-6
Step = list[tuple[int, int]]
"""`(row, repeat)` pairs."""


def solve(
    programme: Programme,
    context: Context,
    found: Callable[[Answer], None],
    *,
    start: Answer,
    least: int,
) -> Answer:
    """No plan has fewer than `least` bars. `found` hears of each better plan that is not yet known to be the best."""
    best, instance, patterns = start, programme.instance, programme.patterns
    if best.cost <= least:
        return Answer(best.repeats, finished=True)
    sifter = Sifter(instance, patterns, context, exact=programme.exact)
    demands = np.array(instance.demands, np.int64)
    try:
        root = sifter.solve(demands, low_enough=least if len(patterns) > _MANY_PATTERNS else 0)
        least = max(least, root.bound.cost if root.bound else 0)
        if least > instance.pieces or best.cost <= least:
            return Answer(best.repeats, finished=True)
        for best in _better_plans(sifter, patterns, demands, root, least, start.cost):
            if best.cost <= least:
                return Answer(best.repeats, finished=True)
            found(best)
        bound = root.bound or sifter.solve(demands, rows=root.rows).bound
    except OutOfTime:
        return best
    assert bound
    return _close_gap(sifter, programme, bound, best, context, found)


class _Node(NamedTuple):
    """A partial plan, and the ways to extend it that have not been tried."""

    fixed: Step
    left: np.ndarray
    rows: np.ndarray
    steps: Iterator[Step]


def _better_plans(
    sifter: Sifter, patterns: np.ndarray, demands: np.ndarray, root: Relaxed, least: int, best: float
) -> Iterator[Answer]:
    """Limited discrepancy search: partial plans that depart least from plain rounding go first."""
    solved, newest_first = 0, count(0, -1)
    waiting = [(0, next(newest_first), _Node([], demands, root.rows, _steps(root)))]
    most_lps = min(_MOST_LPS, max(_FEWEST_LPS, patterns.size // 100))  # CBC ends a small model sooner than we give up
    seen: dict[bytes, int] = {}
    while waiting and solved < most_lps:
        departures, _, node = heapq.heappop(waiting)
        if not (step := next(node.steps, None)):
            continue
        heapq.heappush(waiting, (departures + 1, next(newest_first), node))
        fixed, (rows, times) = node.fixed + step, np.array(step).T
        bars, left = sum(times for _, times in fixed), np.maximum(node.left - times @ patterns[rows], 0)
        if bars >= best or seen.get(left.tobytes(), math.inf) <= bars:
            continue
        seen[left.tobytes()] = bars
        if left.any() and bars + 1 < best and (last := sifter.one_bar_for(left)) is not None:
            fixed, bars, left = [*fixed, (last, 1)], bars + 1, left[:0]
        if not left.any():
            best = bars
            yield Answer(_repeats(fixed))
        elif bars + 2 < best:
            solved += 1
            relaxed = sifter.solve(left, low_enough=least - bars, rows=node.rows)
            needed = relaxed.bound.cost if relaxed.bound else 1
            if bars + needed < best and needed <= left.sum():
                heapq.heappush(
                    waiting, (departures, next(newest_first), _Node(fixed, left, relaxed.rows, _steps(relaxed)))
                )


def _steps(relaxed: Relaxed) -> Iterator[Step]:
    """Ways to fix more bars, the likeliest first: all whole parts, fewer of them, or one bar of one pattern."""
    positive = relaxed.values > _TOLERANCE
    used = sorted(zip(relaxed.values[positive].tolist(), relaxed.rows[positive].tolist(), strict=True), reverse=True)
    for spare in range(3):
        if step := [(row, times) for value, row in used if (times := int(value + _TOLERANCE) - spare) > 0]:
            yield step
        else:
            yield from ([(row, 1)] for _, row in used)
            return


def _repeats(fixed: Step) -> dict[int, int]:
    repeats: dict[int, int] = {}
    for row, times in fixed:
        repeats[row] = repeats.get(row, 0) + times
    return repeats


def _close_gap(
    sifter: Sifter, programme: Programme, bound: Bound, best: Answer, context: Context, found: Callable[[Answer], None]
) -> Answer:
    """CBC, on the patterns whose reduced cost a better plan could afford."""
    losses = bound.ceiling - sifter.worths(bound.duals, np.array(programme.instance.demands), programme.patterns)
    start = best.repeats or {}
    affordable = min((sum(start.values()) - 1) * bound.ceiling - bound.worth, 2**62) if start else 2**62
    rows = np.flatnonzero(losses <= affordable)
    complete = len(rows) <= _MOST_PATTERNS_FOR_CBC
    if not complete:
        rows = rows[np.argpartition(losses[rows], _MOST_PATTERNS_FOR_CBC)[:_MOST_PATTERNS_FOR_CBC]]
    return solve_some(programme, rows, best, context, found, complete=complete)
