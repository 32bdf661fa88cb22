"""Why there is no plan with so few bars of one length, kept as the search goes and written as a proof at its end."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from worker.solve.arrays import IndexedPattern, Ints, renamed
from worker.solve.bars.branch_and_price.reduction import FullBars
from worker.solve.bars.columns.dual_bounds import Bound
from worker.solve.bars.proof_writer import Transcript


class Leaf(NamedTuple):
    duals: Ints
    subsets: np.ndarray
    subset_duals: Ints
    ceiling: int

    @classmethod
    def of(cls, bound: Bound, demands: Ints, bars: int, capped_bars: int = 0) -> "Leaf":
        """With duals as short as the bound's margin over `bars` allows, and a ceiling that is quick to check."""
        priced = np.flatnonzero(bound.subset_duals)
        subsets = bound.subsets[priced].astype(np.bool_) if len(priced) else np.zeros((0, len(demands)), np.bool_)
        margin = bound.worth - bars * bound.ceiling - 1
        # Rounding takes less than one unit from each piece, each pair in a set and each capped bar.
        roundings = int(demands.sum()) + sum((subsets @ demands).tolist()) + capped_bars + 1
        shift = max(0, (margin // (2 * roundings)).bit_length() - 1)
        ceiling = (bound.ceiling + margin // (2 * max(1, bars))) >> shift
        return cls(bound.duals >> shift, subsets, -(-bound.subset_duals[priced] >> shift), ceiling)


@dataclass(slots=True)
class Argument:
    """For one node. With neither a leaf nor a split, its pieces are longer than its bars."""

    leaf: Leaf | None = None
    split: tuple[IndexedPattern, int] | None = None
    halves: list["Argument"] = field(default_factory=list)
    """The pattern capped, and then cut more often if there is room for that."""


@dataclass(frozen=True)
class Refutation:
    root: Argument
    item_types: int
    set_aside: list[FullBars] = field(default_factory=list)
    names: list[int] | None = None
    """What the item types of `root` are called in the whole instance, where it is about the rest."""

    @cached_property
    def text(self) -> str | None:
        """None if it is too long."""
        transcript, stack, types = Transcript(), [self.root], self.item_types
        names = list(range(types)) if self.names is None else self.names
        for repeat, pieces in self.set_aside:
            transcript.full_bars(pieces, repeat)
        while stack and not transcript.is_too_long:
            argument = stack.pop()
            stack += reversed(argument.halves)
            if argument.split:
                transcript.split_pattern(renamed([(1, argument.split[0])], names)[0][1], argument.split[1])
            elif leaf := argument.leaf:
                duals, subsets = np.zeros(types, np.int64), np.zeros((len(leaf.subsets), types), np.bool_)
                duals[names], subsets[:, names] = leaf.duals, leaf.subsets
                transcript.leaf(duals, subsets, leaf.subset_duals, [leaf.ceiling], [], 0)
            else:
                transcript.too_few_bars()
        return transcript.text()
