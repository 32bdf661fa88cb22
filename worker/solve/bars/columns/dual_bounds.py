"""Lower bounds as whole duals, and the ones that need no LP."""

from dataclasses import dataclass, field

import numpy as np

from worker.solve.arrays import Ints, exact_dot
from worker.solve.bars.proof import Leaf
from worker.solve.bars.scaled import Problem

_NONE = np.zeros(0, np.int64)


@dataclass(frozen=True, slots=True)
class Bound:
    """At `duals` the demand is worth `worth` and no bar more than `ceiling`, so their ratio bounds the bars."""

    worth: int
    ceiling: int
    duals: Ints
    subset_duals: Ints = field(default_factory=lambda: _NONE)
    subsets: Ints = field(default_factory=lambda: _NONE)

    @property
    def cost(self) -> int:
        return -(-self.worth // self.ceiling)

    @property
    def value(self) -> float:
        return self.worth / self.ceiling

    def exceeds(self, other: "Bound") -> bool:
        return self.worth * other.ceiling > other.worth * self.ceiling

    def as_leaf(self, demands: Ints, bars: int, capped_bars: int = 0) -> Leaf:
        """With duals as short as its margin over `bars` allows, and a ceiling that is quick to check."""
        binding = np.flatnonzero(self.subset_duals)
        subsets = self.subsets[binding].astype(np.bool_) if len(binding) else np.zeros((0, len(demands)), np.bool_)
        margin = self.worth - bars * self.ceiling - 1
        # Rounding takes less than one unit from each piece, each pair in a subset and each capped bar.
        roundings = int(demands.sum()) + sum((subsets @ demands).tolist()) + capped_bars + 1
        shift = max(0, (margin // (2 * roundings)).bit_length() - 1)
        ceiling = (self.ceiling + margin // (2 * max(1, bars))) >> shift
        return Leaf(self.duals >> shift, subsets, -(-self.subset_duals[binding] >> shift), [ceiling])


def material_bound(problem: Problem, demands: Ints) -> Bound:
    return Bound(int(problem.lengths @ demands), problem.capacity, problem.lengths)


def cheap_bound(problem: Problem) -> Bound:
    """The best of the material bound and a few dual feasible functions of the lengths."""
    best = material_bound(problem, problem.demands)
    by_cap = (
        [Bound(int(problem.demands.sum()), problem.max_pieces, np.ones_like(problem.demands))]
        if problem.is_capped
        else []
    )
    for bound in (_threshold_bound(problem), _rounding_bound(problem), *by_cap):
        if bound.exceeds(best):
            best = bound
    return best


def _threshold_bound(problem: Problem) -> Bound:
    """Martello and Toth's L2: pieces under a threshold are free, and those that only they can join cost a bar."""
    capacity, lengths, demands = problem.capacity, problem.lengths, problem.demands
    thresholds = np.append(lengths[2 * lengths <= capacity], capacity // 2 + 1)
    total = np.concatenate(([0.0], np.cumsum(lengths * demands.astype(np.float64))))
    pieces = np.concatenate(([0.0], np.cumsum(demands)))
    alone = np.searchsorted(-lengths, thresholds - capacity)
    counted = np.searchsorted(-lengths, -thresholds, side="right")
    threshold = thresholds[np.argmax(pieces[alone] * capacity + total[counted] - total[alone])]
    duals = np.where(lengths < threshold, 0, np.where(lengths > capacity - threshold, capacity, lengths))
    return Bound(exact_dot(duals, demands), capacity, duals)


def _rounding_bound(problem: Problem) -> Bound:
    """Fekete and Schepers's u(k): a piece counts for the whole (k + 1)-ths of a bar in it, each worth a k-th."""
    parts = np.arange(2, 22)[:, None]
    whole, rest = np.divmod(parts * problem.lengths, problem.capacity)
    duals, ceilings = whole * (parts - (rest == 0)), (parts * (parts - 1)).ravel()
    best = np.argmax(duals @ problem.demands / ceilings)
    return Bound(exact_dot(duals[best], problem.demands), int(ceilings[best]), duals[best])
