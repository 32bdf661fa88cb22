"""Cutting what an LP's solution rounds down to, and solving what is left again."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Self, TypeVar

import numpy as np

from worker.solve.arrays import Floats, IndexedPattern, IndexedPlan, Ints, still_missing

WHOLE = 1e-4
"""LP values this near a whole number count as whole."""
Solution = tuple[list[IndexedPattern], Floats]
"""Of an LP: its patterns, and how often it cuts each."""


@dataclass(frozen=True, slots=True)
class PartialPlan:
    """The plans that cut `fixed`, and then exactly `demands` with no pattern beyond its cap."""

    demands: Ints
    fixed: IndexedPlan = field(default_factory=list, kw_only=True)
    caps: Mapping[IndexedPattern, int] = field(default_factory=dict, kw_only=True)

    def after(self, whole: IndexedPlan) -> Self:
        demands, repeats = still_missing(self.demands, whole), {pattern: repeat for repeat, pattern in whole}
        caps = {
            pattern: max(0, cap - repeats.get(pattern, 0))
            for pattern, cap in self.caps.items()
            if all(demands[item_type] >= count for item_type, count in pattern)
        }
        return replace(self, demands=demands, fixed=self.fixed + whole, caps=caps)

    def split(self, pattern: IndexedPattern, most: int) -> list[Self]:
        """Those with the pattern on `most` more bars at most and, if the demand has room for any, the others."""
        capped = replace(self, caps={**self.caps, pattern: most})
        has_room = all((most + 1) * count <= int(self.demands[item_type]) for item_type, count in pattern)
        return [capped, self.after([(most + 1, pattern)])] if has_room else [capped]


AnyNode = TypeVar("AnyNode", bound=PartialPlan)


def rounded_down(patterns: list[IndexedPattern], values: Floats) -> IndexedPlan:
    repeats = np.floor(values + WHOLE).astype(np.int64).tolist()
    return [(repeat, pattern) for repeat, pattern in zip(repeats, patterns, strict=True) if repeat > 0]


def rounded_greedily(node: PartialPlan, patterns: list[IndexedPattern], values: Floats) -> IndexedPlan:
    """Poldi and Arenales (2006): the most used pattern first, each rounded up, then lowered until none is surplus."""
    missing, whole = node.demands.tolist(), []
    for at in np.argsort(-values, kind="stable").tolist():
        repeat = min(math.ceil(values[at] - WHOLE), *(missing[kind] // count for kind, count in patterns[at]))
        if repeat > 0:
            whole.append((repeat, patterns[at]))
            for kind, count in patterns[at]:
                missing[kind] -= repeat * count
    return whole


def round_repeatedly(
    node: AnyNode,
    solve: Callable[[AnyNode], Solution | None],
    choose: Callable[[Floats], np.intp] | None = None,
    *,
    greedy: bool = False,
) -> Iterator[AnyNode]:
    """Yields the node after each step, until nothing is left or `solve` gives up.

    Where all rounds down to nothing it ends too, or cuts one bar of the pattern that `choose` picks by its value.
    """
    while node.demands.any() and (solution := solve(node)):
        patterns, values = solution
        whole = rounded_greedily(node, patterns, values) if greedy else rounded_down(patterns, values)
        if not whole and choose:
            whole = [(1, patterns[choose(values)])]
        if not whole:
            return
        yield (node := node.after(whole))
