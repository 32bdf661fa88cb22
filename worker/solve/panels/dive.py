"""From the linear programme to a plan: strips are fixed first, and then the panels that hold them."""

import math
import time
from collections import defaultdict

import numpy as np

from worker.solve.panels import first_fit
from worker.solve.panels.layouts import Strip, StripLayout, fill_panels
from worker.solve.panels.master import Column, Master

_WHOLE = 1e-6
_MOST_SECOND_TRIES = 12


class Dive:
    def __init__(self, master: Master, budget: int, rng: np.random.Generator, noise: float, seconds: float) -> None:
        """It fixes more at a time if it would take more than `seconds`."""
        self._master, self._budget, self._rng, self._noise = master, budget, rng, noise
        self._ends = time.monotonic() + seconds
        self._strips = defaultdict[int, list[tuple[int, Strip]]](list)
        """By the row of their leader's places, with their repeats."""
        self._layouts: list[StripLayout] = []
        self._second_tries = _MOST_SECOND_TRIES

    def run(self) -> list[StripLayout]:
        """A plan, which may cost more than the budget, and lacks pieces if the stock runs out."""
        master = self._master
        try:
            self._solve()
            self._fix_all(of_strips=True)
            master.restrict(())
            master.missing[:] = 0
            self._solve()
            self._fix_all(of_strips=False)
        finally:
            master.missing[:], master.wanted[:] = master.order.instance.demands, 0
            master.stock[:] = master.order.stock_left([])
        return first_fit.completed(master.order, self._layouts)

    def _solve(self, most_rounds: int = 30) -> bool:
        """Whether the budget may still do."""
        left = self._budget - self._master.order.cost(self._layouts)
        self._master.solve(most_rounds=most_rounds)
        return self._master.objective <= left + _WHOLE

    def _fix_all(self, *, of_strips: bool) -> None:
        master, step_s, is_on_course = self._master, 0.0, True
        while (master.missing if of_strips else master.wanted).any():
            began = time.monotonic()
            used = [(value, column) for value, column in master.in_use() if column.is_strip == of_strips]
            used.sort(key=lambda each: -each[0] * (1 + self._noise * self._rng.random()))
            steps_left = max(1.0, (self._ends - began) / max(step_s, 1e-9) / (1.5 if of_strips else 1))
            at_once = math.ceil(sum(value % 1 for value, _ in used) / steps_left)
            if sum([self._fix(column, math.floor(value + _WHOLE)) for value, column in used]):
                is_on_course = self._solve(3 if at_once > 1 else 30)
            elif at_once <= 1 and of_strips and is_on_course and used:
                is_on_course = self._fix_one([column for _, column in used])
            elif sum([self._fix(column, 1) for _, column in used[:at_once]]) or any(self._fix(c, 1) for _, c in used):
                is_on_course = self._solve(3 if at_once > 1 else 30)
            else:
                return
            step_s = time.monotonic() - began

    def _fix_one(self, strips: list[Column]) -> bool:
        """The first that keeps the budget within reach, or else the last that is tried."""
        master, last = self._master, strips[:4][-1]
        for column in strips:
            missing, row = master.missing.copy(), master.first_place[column.oriented] + column.kinds[0]
            self._fix(column, 1)
            if (is_on_course := self._solve()) or not self._second_tries or column is last:
                break
            self._second_tries -= 1
            master.missing[:], master.wanted[row] = missing, master.wanted[row] - 1
            self._strips[row].pop()
        return is_on_course

    def _fix(self, column: Column, times: int) -> int:
        """As often as it is still wanted."""
        return times and (self._fix_strip if column.is_strip else self._fix_panel)(column, times)

    def _fix_strip(self, column: Column, times: int) -> int:
        master, items = self._master, self._master.order.oriented[column.oriented].items
        if any(master.missing[items[kind].item] < count for kind, count in zip(*column[2:], strict=True)):
            return 0
        strip: Strip = []
        used = defaultdict[int, int](int)
        for kind, count in zip(column.kinds, column.counts, strict=True):  # pricing counts its two rotations apart
            piece = items[kind]
            strip += [[piece]] * (taken := min(count, int(master.missing[piece.item]) - used[piece.item]))
            used[piece.item] += taken
        times = min(times, *(int(master.missing[item]) // count for item, count in used.items()))
        for item, count in used.items():
            master.missing[item] -= times * count
        master.wanted[row := master.first_place[column.oriented] + column.kinds[0]] += times
        self._strips[row].append((times, strip))
        return times

    def _fix_panel(self, column: Column, times: int) -> int:
        master, done = self._master, 0
        rows = [master.first_place[column.oriented] + kind for kind in column.kinds]
        stock = master.order.oriented[column.oriented].panel
        places = [(self._strips[row], count) for row, count in zip(rows, column.counts, strict=True)]
        for repeat, strips in fill_panels(min(times, int(master.stock[stock])), places):
            self._layouts.append(StripLayout(repeat, column.oriented, strips))
            done += repeat
        master.stock[stock] -= done
        master.wanted[rows] = [sum(left for left, _ in self._strips[row]) for row in rows]
        return done
