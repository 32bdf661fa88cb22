"""Conservative scales, for the bound that holds with any number of stages.

The best pair of dual feasible functions is the start. Then each side in turn gets its best scale for the other's, from
a cutting stock programme (Caprara and Monaci, 2009).
"""

import json
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from models.problem.allowance import Allowance, NotChecked
from models.problem.panels.instance import PanelInstance
from models.problem.panels.proofs.scales import extents_of, scaled_bound
from worker.solve.api.context import Context
from worker.solve.arrays import Floats, Ints, OutOfTime
from worker.solve.lp.highs import add_columns, empty_programme, solved
from worker.solve.panels.knapsack import MOST_CELLS, best_by_leader, cells_for

_MOST_THRESHOLDS, _STARTS, _ROUNDS = 40, 3, 4
_WHOLE = 2.0**26


def bounds(instance: PanelInstance, context: Context) -> Iterator[tuple[int, str]]:
    """Each with its certificate. They need not rise."""
    items, *sides = np.array(extents_of(instance)).T.copy()
    demands = np.array(instance.demands)
    rooms = max(panel.length for panel in instance.panels), max(panel.width for panel in instance.panels)
    fits = (sides[0] <= rooms[0]) & (sides[1] <= rooms[1])
    items, sides = items[fits], [side[fits] for side in sides]
    if any(cells_for(side, demands[items], room) > MOST_CELLS // 10 for side, room in zip(sides, rooms, strict=True)):
        return
    firsts = np.flatnonzero(np.diff(items, prepend=-1))
    functions = [_dual_feasible(side, room) for side, room in zip(sides, rooms, strict=True)]
    totals = np.array([np.minimum.reduceat(each * functions[1], firsts, axis=1) @ demands for each in functions[0]])
    highest = 0.0

    def certified(scales: list[Floats]) -> tuple[int, str]:
        lengths, widths = np.zeros((2, len(fits)), np.int64)
        lengths[fits], widths[fits] = (np.clip(scale, 0, 2) * _WHOLE for scale in scales)
        proof = {"lengths": lengths.tolist(), "widths": widths.tolist()}
        bound = scaled_bound(instance, proof["lengths"], proof["widths"], Allowance(context.time_left()))
        return bound, json.dumps(proof)

    with suppress(OutOfTime, NotChecked):
        programmes = [_Side(items, side, demands, room, context) for side, room in zip(sides, rooms, strict=True)]
        for start, first in enumerate(np.argsort(-totals.max(axis=1), kind="stable")[:_STARTS].tolist()):
            scales, total = [functions[0][first], functions[1][totals[first].argmax()]], 0.0
            if not start:
                yield certified(scales)
            for turn in range(start, start + _ROUNDS):
                before, (scales[turn % 2], total) = total, programmes[turn % 2].best_for(scales[1 - turn % 2])
                if total > highest + 1e-6:
                    highest = total
                    yield certified(scales)
                if total < before + 1e-6:
                    break


def _dual_feasible(sizes: Ints, room: int) -> Floats:
    """A row for each function, with the panel's side as 1."""
    shares = sizes / room
    small = np.unique(np.minimum(sizes, room + 1 - sizes))
    small = small[np.unique(np.linspace(0, len(small) - 1, _MOST_THRESHOLDS).astype(int))]
    rows = [shares, *(np.where(sizes > room - k, 1, np.where(sizes < k, 0, shares)) for k in small if 2 * k <= room)]
    rows += [np.where(sizes * (k + 1) % room, sizes * (k + 1) // room / k, shares) for k in range(1, 12)]
    return np.array(rows)


class _Side:
    """Rows of pieces along one side cover each way of lying, as much as the other side's scale asks for it."""

    def __init__(self, items: Ints, sizes: Ints, demands: Ints, room: int, context: Context) -> None:
        self._sizes, self._most, self._room, self._context = sizes, demands[items], room, context
        self._highs, count = empty_programme(np.concatenate((np.zeros(len(items)), demands))), len(items)
        self._add(0.0, np.arange(count + 1), count + items, np.ones(count))
        self._add(1.0, *best_by_leader(sizes, sizes / room, self._most, room, np.zeros(count))[1:])

    def _add(self, cost: float, starts: Ints, rows: Ints, entries: np.ndarray) -> None:
        add_columns(self._highs, [cost] * (len(starts) - 1), starts[:-1], rows, entries)

    def best_for(self, other: Floats) -> tuple[Floats, float]:
        """The scale, and the panels that the two show."""
        highs, count = self._highs, len(other)
        for at, size in enumerate(other.tolist()):
            highs.changeCoeff(at, at, -size)
        while True:
            scale = np.array(solved(highs, self._context, primal=True).row_dual[:count])
            best, *rows = best_by_leader(self._sizes, scale, self._most, self._room, np.full(count, 1 + 1e-4))
            if best.max() <= 1 + 1e-4:
                return scale, highs.getObjectiveValue()
            self._add(1.0, *rows)
