"""The best plan and the best bound so far."""

from collections.abc import Callable
from dataclasses import dataclass, field

from models.problem.costs import NO_PLAN
from worker.solve.arrays import IndexedPlan, count_bars, without_surplus
from worker.solve.bars.columns.dual_bounds import Bound
from worker.solve.bars.proof import Proof
from worker.solve.bars.scaled import Problem
from worker.solve.bars.supply import Supply


@dataclass
class Incumbent:
    problem: Problem
    lower_bound: int = 0
    on_plan: Callable[["Incumbent"], None] = lambda _: None
    on_bound: Callable[["Incumbent"], None] = lambda _: None
    supply: Supply | None = None
    """With none, the cost of a plan is its number of bars."""
    plan: IndexedPlan = field(default_factory=list)
    cost: int = NO_PLAN
    proof: Bound | Proof | None = None
    """Of `lower_bound`, unless the search keeps that itself."""

    @property
    def solved(self) -> bool:
        return self.cost <= self.lower_bound

    def offer(self, plan: IndexedPlan) -> None:
        """It must cover the demand."""
        cost = self.supply.cost_of(self.problem, plan) if self.supply and plan else count_bars(plan)
        if plan and cost < self.cost:
            if self.supply:  # without its surplus, a pattern may fit a cheaper bar
                plan = without_surplus(self.problem.demands, plan)
                cost = min(cost, self.supply.cost_of(self.problem, plan))
            self.plan, self.cost = plan, cost
            self.on_plan(self)

    def raise_bound(self, cost: int, proof: Bound | Proof | None = None) -> None:
        """Of two proofs of one bound, the later is kept."""
        if cost >= (before := self.lower_bound):
            self.lower_bound, self.proof = cost, proof
        if cost > before:
            self.on_bound(self)
