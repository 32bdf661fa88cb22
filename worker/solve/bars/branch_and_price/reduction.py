"""Full bars of two or three pieces that can be set aside before any LP is solved."""

from typing import NamedTuple

import numpy as np

from worker.solve.api.context import Context
from worker.solve.arrays import IndexedPattern, Ints, OutOfTime
from worker.solve.bars.heuristics.subset_sum import NO_TRAIL, is_affordable, largest_sum
from worker.solve.bars.scaled import Problem
from worker.solve.kernels import kernel


class FullBars(NamedTuple):
    repeat: int
    pieces: list[int]
    """The one whose room is filled comes first."""

    @property
    def pattern(self) -> IndexedPattern:
        return tuple((j, self.pieces.count(j)) for j in sorted(set(self.pieces)))


def dominant_bars(problem: Problem, spare: int, context: Context) -> list[FullBars]:
    """Bars such that, if any plan wastes `spare` in all, one of them has all of these (Martello and Toth's dominance).

    One piece that fills the room beside another can be swapped for whatever is there instead. So can two, if every
    affordable way to fill the room has one of them: the second is swapped for the rest.
    """
    demands = problem.demands.copy()
    fixed: list[FullBars] = []
    while True:
        before = len(fixed)
        for lead in np.flatnonzero(demands).tolist():
            if context.expired():
                raise OutOfTime
            if demands[lead] and (pieces := _dominant_pieces(problem, demands, lead, spare)):
                repeat = min(int(demands[j]) // pieces.count(j) for j in pieces)
                for j in pieces:
                    demands[j] -= repeat
                fixed.append(FullBars(repeat, pieces))
        if len(fixed) == before:
            return fixed


def _dominant_pieces(problem: Problem, demands: Ints, lead: int, spare: int) -> list[int]:
    room, others = problem.capacity - int(problem.lengths[lead]), demands.copy()
    others[lead] -= 1
    first, second = _only_filling(room, problem.lengths, others)
    if first < 0:
        return []
    if second >= 0:
        others[first] = others[second] = 0
        if not is_affordable(room, problem.item_types):
            return []
        if room - largest_sum(room, problem.lengths, others, spare, NO_TRAIL) <= spare:
            return []
    return [lead, first] if second < 0 else [lead, first, second]


@kernel
def _only_filling(room: int, lengths: Ints, demands: Ints) -> tuple[int, int]:
    """The item type that fills `room` exactly, or else the only two that do. -1 stands for none."""
    first, second, pairs, short = -1, -1, 0, len(lengths) - 1
    for long in range(len(lengths)):
        if demands[long] and lengths[long] == room:
            return long, -1
        while short > long and lengths[long] + lengths[short] < room:
            short -= 1
        in_stock = demands[long] > 0 and demands[short] > (long == short)
        if short >= long and lengths[long] + lengths[short] == room and in_stock:
            first, second, pairs = long, short, pairs + 1
    return (first, second) if pairs == 1 else (-1, -1)
