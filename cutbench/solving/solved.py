"""What the answer to `solve` has for any problem: its status, costs and bounds, over all its materials."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Self

from models.problem.costs import NO_PLAN, Exact, as_number, in_money, show_amount, show_money
from models.problem.outcome import WITH_PLAN, Status
from models.problem.result import TracePoint
from models.text import count_of, some_of
from worker.solve.open_stacks import CuttingOrder, Patterns, as_given, fewest_open_stacks

_WORST_FIRST = (
    Status.ERROR,
    Status.INVALID,
    Status.INFEASIBLE,
    Status.MEMORY,
    Status.TOO_LARGE,
    Status.TIMEOUT,
    Status.FEASIBLE,
    Status.OPTIMAL,
)


@dataclass(frozen=True)
class Solved:
    stock_word: ClassVar[str]
    name: str
    method: str
    cut_list: Any
    status: Status
    plan: Any
    """As the method sees it: each length includes one kerf. With several materials, each of `groups` has its own."""
    lower_bound: int | None
    """In bars. None where bars are not the cost, or there is no plan at all."""
    seconds: float | None
    message: str | None = None
    improvements: tuple[TracePoint, ...] = field(default=(), repr=False)
    metrics: Mapping[str, float | None] = field(default_factory=dict, repr=False, hash=False)
    output: str | None = field(default=None, repr=False)
    """The end of what the method printed."""
    traceback: str | None = field(default=None, repr=False)
    whole_bound: int | None = field(default=None, repr=False)
    """In the cut list's cost unit."""
    material: str = ""
    min_offcut: float | None = field(default=None, repr=False)
    """Scaled, as the cut list's lengths are."""
    groups: tuple[Self, ...] = field(default=(), repr=False)
    """One for each material, where there are several."""
    tradeoff: tuple[Self, ...] = field(default=(), repr=False)
    """If it was asked for: this plan, and then dearer ones with ever fewer patterns."""
    remarks: tuple[str, ...] = field(default=(), repr=False)
    """What whoever saws the plan must know of how its list was read."""
    is_ordered: bool = field(default=False, repr=False)
    """Its layouts come in the order that keeps the fewest stacks open."""

    @classmethod
    def of_all(cls, groups: Sequence[Self]) -> Self:
        first, bounds = groups[0], [group.lower_bound for group in groups]
        if len(groups) == 1:
            return first
        return cls(
            *(
                first.name,
                first.method,
                first.cut_list,
                min((group.status for group in groups), key=_WORST_FIRST.index),
                None,
            ),
            None if None in bounds else sum(filter(None, bounds)),
            sum(group.seconds or 0.0 for group in groups),
            "; ".join(f"{group.material}: {group.message}" for group in groups if group.message) or None,
            traceback=next((group.traceback for group in groups if group.traceback), None),
            groups=tuple(groups),
        )

    @property
    def parts(self) -> tuple[Self, ...]:
        return self.groups or (self,)

    @property
    def trace(self) -> list[dict[str, Any]]:
        """Each improvement of the plan or the bound, as the view `traces` has it."""
        unit = self.cut_list.cost_unit
        return [
            {"seconds": seconds, "cost": in_money(cost, unit), "cost_bound": in_money(bound, unit)}
            for seconds, cost, bound in self.improvements
        ]

    @property
    def bars(self) -> int | None:
        plans = [part.plan for part in self.parts]
        return sum(plan.bars for plan in plans if plan) if all(plans) else None

    @property
    def size_unit(self) -> str | None:
        """Where stock costs its size, the unit of that."""
        raise NotImplementedError

    def _item_types(self) -> Patterns:
        """Of each pattern, before they are ordered."""
        raise NotImplementedError

    @cached_property
    def _cutting_order(self) -> CuttingOrder:
        return (fewest_open_stacks if self.is_ordered else as_given)(self._item_types() if self.plan else [])

    @property
    def open_stacks(self) -> int | None:
        """The most item types that are begun and unfinished at once. Materials are cut one after another."""
        return self.bars and max(part._cutting_order.open_stacks for part in self.parts)

    @property
    def open_stacks_proved(self) -> bool:
        """No order of the same patterns has fewer."""
        orders = [part._cutting_order for part in self.parts] if self.bars else []
        return any(order.is_proved and order.open_stacks == self.open_stacks for order in orders)

    def stacks_in_words(self) -> list[str]:
        """A line, where there is an order to choose."""
        if not (self.bars and any(part.is_ordered and len(part._cutting_order.positions) > 1 for part in self.parts)):
            return []
        least = "proved least" if self.open_stacks_proved else "not proved least"
        return [f"In this order, {count_of(self.open_stacks or 0, 'open stack')}: {least} for these patterns"]

    def _total(self, costs: list[int | None]) -> Exact | None:
        """None where a material has none, or where they do not all count the same thing."""
        kinds = {(part.cut_list.is_priced, part.size_unit is None) for part in self.parts}
        if len(kinds) > 1 or any(cost is None or cost >= NO_PLAN for cost in costs):
            return None
        return sum((cost or 0) * part.cut_list.cost_unit for cost, part in zip(costs, self.parts, strict=True))

    @cached_property
    def _cost(self) -> Exact | None:
        return self._total([part.plan.cost(part.cut_list.to_instance()) if part.plan else None for part in self.parts])

    @property
    def _cost_bound(self) -> Exact | None:
        return self._total([part.lower_bound if part.whole_bound is None else part.whole_bound for part in self.parts])

    @property
    def cost(self) -> float | None:
        """The price of its bars; with no prices their length, or on one length their number. Set-ups are added."""
        return as_number(self._cost)

    @property
    def cost_bound(self) -> float | None:
        return as_number(self._cost_bound)

    def extent(self) -> str:
        """Its bars and, if they are not the cost, that too."""
        words = count_of(self.bars or 0, self.stock_word)
        if self._cost is None or all(part.cut_list.counts_bars for part in self.parts):
            return words
        if self.size_unit is not None and not getattr(self.cut_list, "setup_cost", 0):
            return f"{words} of {show_amount(self._cost)} {self.size_unit}".rstrip() + " in all"
        return f"{words} at a cost of {show_money(self._cost)}"

    def headline(self) -> str:
        if not self.bars:
            lacking = [repr(group.material) for group in self.groups if not group.plan]
            which = f" for {some_of(lacking)}" if lacking else ""
            return f"No plan{which} ({self.status}): {self.message or 'no reason was given'}"
        words, bound = self.extent(), self._cost_bound
        counts_bars = all(part.cut_list.counts_bars for part in self.parts)
        if self.status not in WITH_PLAN:
            return f"{words}, found before the job ended as {self.status}; it does not count"
        if self.status is Status.OPTIMAL:
            return f"{words}, proved least"
        least = (
            ""
            if bound is None
            else f": at least {int(bound):,} {'is' if bound == 1 else 'are'} needed"
            if counts_bars
            else f": the bound is {show_money(bound)}"
        )
        return f"{words}, not proved least{least}"


def bound_in_bars(cut_list: Any, bound: int) -> int | None:
    return bound if cut_list.counts_bars and bound < NO_PLAN else None
