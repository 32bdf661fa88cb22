"""The integer programme on given strips, and its model in PuLP."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pulp

from models.problem.panels.plan import PanelPlan
from worker.solve.mip.answer import Answer
from worker.solve.mip.programme import whole_variables
from worker.solve.panels.layouts import Order, Strip, StripLayout, fill_panels, without_surplus
from worker.solve.panels.strips import Strips, fillings

_MOST_FILLINGS = 5_000_000


class StripProgramme:
    """Its variables are the repeats of each strip, and then those of each full panel of places, by their widths."""

    def __init__(self, order: Order, strips: Strips, *, exact: bool) -> None:
        """Raises TooMany."""
        self._order, self._strips, self._exact = order, strips, exact
        self._panels: list[tuple[int, dict[int, int]]] = []
        for at in np.unique(strips.oriented).tolist():
            widths, room = np.unique(strips.widths[strips.oriented == at])[::-1], order.oriented[at].across
            leaders = order.oriented[at].items
            demands = order.instance.demands
            most = np.array([sum(demands[each.item] for each in leaders if each.across == w) for w in widths.tolist()])
            rows, free = fillings(widths, np.arange(len(widths)), most, room, _MOST_FILLINGS)
            for row in rows[~((widths <= free[:, None]) & (rows < most)).any(axis=1)].tolist():
                self._panels.append((at, {width: n for width, n in zip(widths.tolist(), row, strict=True) if n}))
        self._first_panel = len(strips.counts)
        self.patterns = range(self._first_panel + len(self._panels))
        self.counts_bars = set(order.costs) == {1}

    def _panels_in(self, repeats: Mapping[int, int]) -> list[tuple[int, int, dict[int, int]]]:
        first = self._first_panel
        return [(times, *self._panels[row - first]) for row, times in repeats.items() if row >= first]

    def answer(self, repeats: dict[int, int] | None, *, finished: bool = False) -> Answer:
        cost = sum(times * self._order.costs[at] for times, at, _ in self._panels_in(repeats or {}))
        return Answer(repeats, finished, cost)

    def values(self, repeats: Mapping[int, int]) -> dict[str, int]:
        taken = defaultdict[int, int](int)
        for times, at, _ in self._panels_in(repeats):
            taken[self._order.oriented[at].panel] += times
        return {f"x{row:07}": n for row, n in repeats.items()} | {f"z{at:07}": n for at, n in taken.items()}

    def build(self) -> pulp.LpProblem:
        """Variables are named so that PuLP, which sorts them by name, keeps the repeats first and in their order."""
        order, strips, panels = self._order, self._strips, self._order.instance.panels
        problem = pulp.LpProblem("cutting_panels", pulp.LpMinimize)
        repeats = whole_variables(problem, "x", [None] * len(self.patterns))
        taken = whole_variables(problem, "z", [panel.count for panel in panels])
        for item, demand in enumerate(order.instance.demands):
            rows = np.flatnonzero(strips.counts[:, item])
            made = pulp.LpAffineExpression(zip(repeats[rows], strips.counts[rows, item].tolist(), strict=True))
            problem.addConstraint(made == demand if self._exact else made >= demand)
        places = defaultdict[tuple[int, int], dict[pulp.LpVariable, int]](dict)
        stock = [{total: -1} for total in taken]
        for variable, at, width in zip(repeats, strips.oriented.tolist(), strips.widths.tolist(), strict=False):
            places[at, width][variable] = -1
        for variable, (at, counts) in zip(repeats[self._first_panel :], self._panels, strict=True):
            stock[order.oriented[at].panel][variable] = 1
            for width, count in counts.items():
                places[at, width][variable] = count
        for terms in places.values():
            problem.addConstraint(pulp.LpAffineExpression(terms) >= 0)
        for terms in stock:
            problem.addConstraint(pulp.LpAffineExpression(terms) == 0)
        problem.setObjective(
            pulp.LpAffineExpression({total: each.cost for total, each in zip(taken, panels, strict=True)})
        )
        return problem

    def plan(self, repeats: Mapping[int, int]) -> PanelPlan:
        order, strips = self._order, self._strips
        waiting = defaultdict[tuple[int, int], list[tuple[int, Strip]]](list)
        for row, times in repeats.items():
            if row < self._first_panel:
                pieces = zip(
                    order.oriented[at := int(strips.oriented[row])].items, strips.lying[row].tolist(), strict=False
                )
                waiting[at, int(strips.widths[row])].append((times, [[piece] for piece, n in pieces for _ in range(n)]))
        layouts = [
            StripLayout(repeat, at, filled)
            for times, at, counts in self._panels_in(repeats)
            for repeat, filled in fill_panels(times, [(waiting[at, width], n) for width, n in counts.items()])
        ]
        return order.plan(without_surplus(order, layouts))
