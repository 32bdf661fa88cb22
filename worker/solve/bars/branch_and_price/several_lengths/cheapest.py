"""The cheapest plan and the best bound so far, for several stock types."""

from collections.abc import Callable

from models.problem.bars.instance import NO_PLAN
from worker.solve.arrays import IndexedPlan, without_surplus
from worker.solve.bars.scaled import Problem
from worker.solve.bars.supply import Supply


class Cheapest:
    def __init__(
        self,
        problem: Problem,
        supply: Supply,
        lower_bound: int,
        on_plan: Callable[[IndexedPlan], None] = lambda _: None,
        on_bound: Callable[[int], None] = lambda _: None,
    ) -> None:
        self.bars: IndexedPlan = []
        self.cost, self.lower_bound = NO_PLAN, lower_bound
        self._problem, self._supply, self._on_plan, self._on_bound = problem, supply, on_plan, on_bound

    @property
    def solved(self) -> bool:
        return self.cost <= self.lower_bound

    def offer(self, bars: IndexedPlan | None) -> None:
        """They must cover the demand."""
        if bars and (cost := self._supply.cost_of(self._problem, bars)) < self.cost:
            exact = without_surplus(self._problem.demands, bars)
            self.bars, self.cost = exact, min(cost, self._supply.cost_of(self._problem, exact))
            self._on_plan(exact)

    def raise_bound(self, cost: int) -> None:
        if cost > self.lower_bound:
            self.lower_bound = cost
            self._on_bound(cost)
