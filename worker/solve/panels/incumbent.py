"""The best plan and the best bound of a job, and the ruin and recreate that keeps trying to close their gap."""

from collections.abc import Sequence
from math import gcd

import numpy as np

from models.problem.costs import NO_PLAN
from models.problem.outcome import Certificate, Outcome, Status
from models.problem.panels.counting import area_bound
from worker.solve.api.context import Context
from worker.solve.panels import first_fit
from worker.solve.panels.layouts import Order, StripLayout
from worker.solve.panels.packing import MOST_PIECES, Packing

_STEPS_BEFORE_A_NEW_SAMPLE = 300_000
_STEPS_FOR_A_PLAN = 2_000
"""About as long as it takes to report one and begin again."""


class Incumbent:
    def __init__(self, order: Order, context: Context, *, reports_bounds: bool = True) -> None:
        self.order, self.context, self._reports_bounds = order, context, reports_bounds
        self.rng = np.random.default_rng(context.seed)
        self.layouts: list[StripLayout] = []
        self.cost, self.bound = order.instance.dearest_plan + 1, area_bound(order.instance)
        self._step = gcd(*order.costs) or 1
        self._packing: Packing | None = None
        self._first_fit = first_fit.completed(order, [])
        self.offer(self._first_fit)

    @property
    def budget(self) -> int:
        """The most that a better plan can cost."""
        return self.cost - (self._step if self.layouts else 1)

    @property
    def is_settled(self) -> bool:
        return self.bound > self.budget

    @property
    def is_over(self) -> bool:
        return self.is_settled or self.context.expired()

    def offer(self, layouts: Sequence[StripLayout]) -> None:
        if (cost := self.order.cost(layouts)) < self.cost and not any(self.order.missing(layouts)):
            self.layouts, self.cost = list(layouts), cost
            self.context.report(Outcome(self.order.plan(layouts)))

    def prove(self, bound: int, certificate: Certificate) -> None:
        if bound > self.bound:
            self.bound = bound if bound <= self.order.instance.dearest_plan else NO_PLAN
            if self._reports_bounds:
                self.context.report(Outcome(lower_bound=self.bound, certificate=certificate))

    def search(self, steps: int) -> None:
        """It goes on where it last stopped, if that is still of use."""
        packing = self._packing
        is_stale = packing and self.order.instance.pieces > MOST_PIECES and packing.steps > _STEPS_BEFORE_A_NEW_SAMPLE
        if packing and (is_stale or packing.budget > self.budget):
            packing = None
        self._packing = self.repair(self.layouts or self._first_fit, steps, packing)

    def repair(self, layouts: Sequence[StripLayout], steps: int, packing: Packing | None = None) -> Packing | None:
        """Look for better plans from these layouts, which may cost too much or lack pieces."""
        while steps > 0 and not self.is_over:
            packing = packing or Packing(self.order, layouts, self.budget, self.rng)
            before = packing.steps
            if not packing.advance(steps, self.context):
                break
            self.offer(layouts := packing.layouts())
            steps, packing = steps - (packing.steps - before) - _STEPS_FOR_A_PLAN, None
        return packing

    def outcome(self) -> Outcome:
        """Its plan and its bound have been reported."""
        if self.layouts:
            return Outcome(message=None if self.is_settled else "stopped at the time limit")
        if self.is_settled:
            return Outcome(status=Status.INFEASIBLE, message="too little stock; the pieces do not fit it")
        return Outcome(status=Status.TIMEOUT, message="found no plan within the stock and the time limit")
