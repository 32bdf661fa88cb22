"""A result in the author's own units, with labels on the pieces: its figures, and those in words."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from cutbench.solving.bars.labelling import Layout, describe_pieces, lay_out
from cutbench.solving.bars.worksheet import Portion
from models.problem.bars.cut_list import CutList
from models.problem.bars.plan import Plan
from models.problem.bars.wording import show_length
from models.problem.costs import NO_PLAN, Exact, as_number, in_money, show_amount, show_money
from models.problem.outcome import WITH_PLAN, Status
from models.problem.result import TracePoint
from models.text import count_of, some_of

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
    name: str
    method: str
    cut_list: CutList
    status: Status
    plan: Plan | None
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
    def patterns_used(self) -> int | None:
        return self.bars and sum(len(part.plan.cuts) for part in self.parts if part.plan)

    def _total(self, costs: list[int | None]) -> Exact | None:
        """None where a material has none, or where they do not all count the same thing."""
        kinds = {
            (part.cut_list.is_priced, not part.cut_list.is_priced and part.cut_list.has_several_lengths)
            for part in self.parts
        }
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

    def _length(self, of: str) -> Exact:
        return sum(Fraction(getattr(part.cut_list, of)(part.plan), part.cut_list.scale) for part in self.parts)

    @property
    def waste(self) -> float | None:
        """All that does not end up in a piece: offcuts, kerf and trim."""
        return as_number(self._length("waste")) if self.bars else None

    @property
    def yield_pct(self) -> float | None:
        return float(100 - 100 * self._length("waste") / self._length("material_used")) if self.bars else None

    @cached_property
    def layouts(self) -> list[Layout]:
        """The longest stock first, and then the most repeated pattern."""
        return lay_out(self.cut_list, self.plan) if self.plan else []

    @property
    def remnants(self) -> Counter[int]:
        """The offcuts that are worth keeping, by scaled length."""
        kept: Counter[int] = Counter()
        for layout in filter(self.portion().is_remnant, self.layouts):
            kept[layout.offcut] += layout.repeat
        return kept

    def show(self, length: int) -> str:
        """A scaled length as a tape measure has it."""
        return show_length(self.cut_list, length)

    def describe(self, layout: Layout) -> str:
        return describe_pieces(self.cut_list, layout)

    def extent(self) -> str:
        """Its bars and, if they are not the cost, that too."""
        words, cut_list = count_of(self.bars or 0, "bar"), self.cut_list
        if self._cost is None or all(part.cut_list.counts_bars for part in self.parts):
            return words
        if not cut_list.is_priced and cut_list.has_several_lengths and not cut_list.setup_cost:
            return f"{words} of {show_amount(self._cost)} {cut_list.unit}".rstrip() + " in all"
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
            else f": at least {int(bound):,} are needed"
            if counts_bars
            else f": the bound is {show_money(bound)}"
        )
        return f"{words}, not proved least{least}"

    def facts(self) -> list[str]:
        cut_list, unit = self.cut_list, f" {self.cut_list.unit}".rstrip()
        saw = [] if self.groups or cut_list.has_several_lengths else [f"bar {self.show(cut_list.stock_length)}{unit}"]
        saw += [f"kerf {self.show(cut_list.kerf)}{unit}"] if cut_list.kerf else []
        saw += [f"trim {self.show(cut_list.trim)}{unit} at each end"] if cut_list.trim else []
        saw += [f"at most {count_of(cut_list.max_pieces, 'piece')} a bar"] if cut_list.max_pieces else []
        saw += [f"{show_amount(cut_list.setup_cost)} a set-up"] if cut_list.setup_cost else []
        saw += [f"material {self.material}"] if self.material else []
        line = ", ".join(saw)
        return [*([line[0].upper() + line[1:]] if saw else []), *([self.sizes()] if self.bars else [])]

    def sizes(self) -> str:
        pieces = count_of(sum(demand for part in self.parts for _, demand, _ in part.cut_list.rows), "piece")
        exact = self._length("waste")
        waste = show_length(
            CutList(1, (), scale=exact.denominator, unit=self.cut_list.unit), exact.numerator, with_unit=True
        )
        return f"{pieces} in {count_of(self.patterns_used or 0, 'pattern')}, yield {self.yield_pct:.1f}%, waste {waste}"

    def portion(self, *heading: str) -> Portion:
        return Portion(list(heading), self.cut_list, self.layouts, self.min_offcut)


def bound_in_bars(cut_list: CutList, bound: int) -> int | None:
    return bound if cut_list.counts_bars and bound < NO_PLAN else None
