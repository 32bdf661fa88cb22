"""Why no plan is cheaper: kept as the search goes, and written in the format of docs/proofs.md at its end."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from models.problem.outcome import MAX_CERTIFICATE_BYTES
from worker.solve.arrays import IndexedPattern, Ints

MAX_PROOF_BYTES = MAX_CERTIFICATE_BYTES - 1000  # the rest is for its frame
_COMPACT_JSON = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


class Leaf(NamedTuple):
    duals: Ints
    subsets: np.ndarray
    """Each row has a 1 for each of its item types."""
    subset_duals: Ints
    ceilings: list[int]
    multipliers: Sequence[tuple[int, int, int]] = ()
    pivot: int = 0


@dataclass(slots=True)
class Argument:
    """For one node. With neither a leaf nor a split, its pieces are longer than its bars."""

    leaf: Leaf | None = None
    split: tuple[IndexedPattern, int] | tuple[int, int, int] | None = None
    """A pattern, or a first and a last stock type, and the most bars of that in the first half."""
    halves: Iterable["Argument"] = ()


@dataclass(frozen=True)
class Proof:
    root: Argument
    item_types: int
    set_aside: Sequence[tuple[int, list[int]]] = ()
    """Full bars, each with its repeats first."""
    names: list[int] | None = None
    """What the item types of `root` are called in the whole instance, where it is about the rest."""

    @cached_property
    def text(self) -> str | None:
        """None if it is too long."""
        steps = [_COMPACT_JSON(("full", pieces, repeat)) for repeat, pieces in self.set_aside]
        stack, size, numbers = [self.root], sum(map(len, steps)), dict[tuple[int, ...], int]()
        names = np.arange(self.item_types) if self.names is None else np.array(self.names)

        def number_of(subset: np.ndarray) -> int:
            nonlocal size
            size += 0 if (members := tuple(names[np.flatnonzero(subset)].tolist())) in numbers else 5 * len(members)
            return numbers.setdefault(members, len(numbers))

        while stack and size <= MAX_PROOF_BYTES:
            argument = stack.pop()
            stack += reversed(list(argument.halves))
            step: tuple[Any, ...] = ("short",)
            if leaf := argument.leaf:
                (duals := np.zeros(self.item_types, np.int64))[names] = leaf.duals
                subsets = zip(leaf.subsets, leaf.subset_duals.tolist(), strict=True)
                step = ("leaf", duals.tolist(), [(number_of(each), dual) for each, dual in subsets if dual], *leaf[3:])
            elif (split := argument.split) and len(split) == 2:
                step = ("pattern", [(int(names[item_type]), count) for item_type, count in split[0]], split[1])
            elif split:
                step = ("bars", *split)
            steps.append(_COMPACT_JSON(step))
            size += len(steps[-1]) + 1
        if size > MAX_PROOF_BYTES:
            return None
        return f'{{"sets":{_COMPACT_JSON(list(numbers))},"steps":[{",".join(steps)}]}}'
