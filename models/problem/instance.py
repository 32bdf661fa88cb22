"""The problem as a method sees it: whole numbers only."""

from collections.abc import Iterable
from dataclasses import dataclass
from hashlib import blake2b
from math import gcd
from operator import gt, index, mul
from typing import Self

from models.errors import InputError

# Set so that every sum of lengths fits a 64-bit integer and every count of bars is exact as a float.
MAX_LENGTH = 10**12
MAX_PIECES = 10**12
MAX_TOTAL_LENGTH = 10**18
MAX_ITEM_TYPES = 20_000
MAX_PIECES_PER_BAR = 10**6
NO_PLAN = 2**62
"""As a lower bound, it says that the instance has no plan at all."""


@dataclass(frozen=True, slots=True)
class Instance:
    """Bars of `stock_length`, to be cut into `demands[i]` pieces of `lengths[i]`. Distinct lengths, longest first."""

    stock_length: int
    lengths: tuple[int, ...]
    demands: tuple[int, ...]

    def __post_init__(self) -> None:
        lengths, demands = self.lengths, self.demands
        if not lengths or len(lengths) != len(demands):
            raise InputError("an instance needs at least one item type, and one demand for each length")
        if not all(map(gt, lengths, lengths[1:])):
            raise InputError("lengths must be distinct and longest first; Instance.from_items sorts and merges them")
        if lengths[-1] <= 0 or min(demands) <= 0:
            raise InputError(f"lengths and demands must be positive, not {min(lengths[-1], *demands)}")
        if lengths[0] > self.stock_length:
            raise InputError(f"a piece of {lengths[0]} is longer than the bar of {self.stock_length}")
        for what, size, limit in (
            ("the bar, counted in its finest unit,", self.stock_length, MAX_LENGTH),
            ("the number of item types", len(lengths), MAX_ITEM_TYPES),
            ("the number of pieces", self.pieces, MAX_PIECES),
            ("the total length of the pieces", self.total_length, MAX_TOTAL_LENGTH),
            ("the number of pieces on one bar", min(self.stock_length // lengths[-1], self.pieces), MAX_PIECES_PER_BAR),
        ):
            if size > limit:
                raise InputError(
                    f"{what} is {size:,}, past the limit of {limit:,}; round the lengths or split the list"
                )

    @classmethod
    def from_items(cls, stock_length: int, items: Iterable[tuple[int, int]]) -> Self:
        """Build from `(length, demand)` pairs in any order. Equal lengths become one item type."""
        merged: dict[int, int] = {}
        for length, demand in items:
            if demand <= 0:
                raise InputError(f"the demand for length {length} must be positive, not {demand}")
            merged[index(length)] = merged.get(length, 0) + index(demand)
        lengths = tuple(sorted(merged, reverse=True))
        return cls(index(stock_length), lengths, tuple(map(merged.__getitem__, lengths)))

    @property
    def item_types(self) -> int:
        return len(self.lengths)

    @property
    def items(self) -> list[tuple[int, int]]:
        return list(zip(self.lengths, self.demands, strict=True))

    @property
    def pieces(self) -> int:
        return sum(self.demands)

    @property
    def total_length(self) -> int:
        return sum(map(mul, self.lengths, self.demands))

    @property
    def material_bound(self) -> int:
        """The bars needed if nothing were wasted."""
        return -(-self.total_length // self.stock_length)

    @property
    def most_per_bar(self) -> tuple[int, ...]:
        """For each item type, the most pieces that a pattern can hold."""
        return tuple(min(demand, self.stock_length // length) for length, demand in self.items)

    @property
    def fingerprint(self) -> str:
        """Equal for instances that differ only in their unit. Stored in databases, so it must never change."""
        unit = gcd(self.stock_length, *self.lengths)
        numbers = [self.stock_length // unit, *[length // unit for length in self.lengths], *self.demands]
        return blake2b(",".join(map(str, numbers)).encode(), digest_size=16).hexdigest()
