"""The best plan and the best bound so far."""

from collections.abc import Callable

from worker.solve.arrays import IndexedPlan, count_bars
from worker.solve.bars.columns.dual_bounds import Bound
from worker.solve.bars.proof import Proof


class Incumbent:
    """Calls `on_news` whenever the gap between `upper_bound` and `lower_bound` narrows."""

    def __init__(self, bars: IndexedPlan, root_bound: Bound, on_news: Callable[["Incumbent"], None]) -> None:
        self.bars = bars
        self.upper_bound = count_bars(bars)
        self.root_bound = root_bound
        self.lower_bound = root_bound.bars
        self.refutation: Proof | None = None
        """Of one bar fewer than `lower_bound`, where the root bound does not show that."""
        self._on_news = on_news

    @property
    def solved(self) -> bool:
        return self.upper_bound <= self.lower_bound

    def offer_plan(self, bars: IndexedPlan) -> None:
        if (count := count_bars(bars)) < self.upper_bound:
            self.bars, self.upper_bound = bars, count
            self._on_news(self)

    def offer_root_bound(self, bound: Bound) -> None:
        """The bound must hold for every pattern, so that its duals are a certificate."""
        if bound.exceeds(self.root_bound):
            self.root_bound = bound
            self.rule_out(bound.bars - 1)

    def rule_out(self, bars: int, refutation: Proof | None = None) -> None:
        """Note a proof that no plan has as few as `bars` bars."""
        if bars >= self.lower_bound:
            self.lower_bound, self.refutation = bars + 1, refutation
            self._on_news(self)
