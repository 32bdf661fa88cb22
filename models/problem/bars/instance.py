"""The problem as a method sees it: whole numbers only."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from hashlib import blake2b
from math import gcd
from operator import add, gt, index, mul
from typing import Self

from models.errors import InputError
from models.problem.bars.stock import MAX_STOCK_TYPES, Stock, merged
from models.problem.costs import MAX_COST

# Set so that every sum of lengths fits a 64-bit integer and every count of bars is exact as a float.
MAX_LENGTH = 10**12
MAX_PIECES = 10**12
MAX_TOTAL_LENGTH = 10**18
MAX_ITEM_TYPES = 20_000
MAX_PIECES_PER_BAR = 10**6
ANY_SURPLUS = MAX_PIECES


@dataclass(frozen=True, slots=True)
class Instance:
    """Bars to be cut into `demands[i]` pieces of `lengths[i]`. Distinct lengths, longest first."""

    stock_length: int
    """Of the longest stock type, where there are several."""
    lengths: tuple[int, ...]
    demands: tuple[int, ...]
    stock_list: tuple[Stock, ...] = ()
    """Empty for as many bars of `stock_length` as needed, at a cost of 1. Read `stocks`, which has that one too."""
    max_pieces: int | None = None
    """On one bar."""
    setup_cost: int = 0
    """For each distinct pattern. The same pieces on two stock types are two patterns."""
    surplus: tuple[int, ...] = ()
    """For each item type, how many pieces may be cut beyond its demand. Empty for none."""
    max_offcut: int | None = None
    """The most that a bar may leave."""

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
        if self.stock_list or self.max_pieces is not None or self.setup_cost:
            self._check_stock()
        if self.has_tolerances:
            self._check_tolerances()

    def _check_tolerances(self) -> None:
        if self.surplus and not (len(self.surplus) == self.item_types and 0 <= min(self.surplus) <= max(self.surplus)):
            raise InputError("give each item type a surplus of 0 or more; Instance.with_tolerances does that")
        if not 0 < max(self.surplus, default=1) <= ANY_SURPLUS or (self.max_offcut or 0) < 0:
            raise InputError("surplus and max_offcut are out of range; Instance.with_tolerances sets them")
        if (pieces := min(self.stock_length // self.lengths[-1], sum(self.max_demands))) > MAX_PIECES_PER_BAR:
            raise InputError(
                f"with the surplus, the number of pieces on one bar is {pieces:,}, past the limit of "
                f"{MAX_PIECES_PER_BAR:,}; allow less"
            )

    def _check_stock(self) -> None:
        stocks = self.stocks
        if len(stocks) > MAX_STOCK_TYPES:
            raise InputError(f"{len(stocks):,} stock types are past the limit of {MAX_STOCK_TYPES:,}; leave some out")
        if (
            stocks != merged(stocks)
            or stocks[0].length != self.stock_length
            or self.stock_list == (Stock(self.stock_length),)
        ):
            raise InputError("the stock must be distinct and in order; Instance.from_stocks sorts and merges it")
        if (self.max_pieces is not None and self.max_pieces < 1) or self.setup_cost < 0:
            raise InputError("max_pieces must be 1 or more, and setup_cost 0 or more")
        if self.dearest_plan > MAX_COST:
            raise InputError(
                f"a plan could cost {self.dearest_plan:,} of the prices' finest unit, past the limit of {MAX_COST:,}; "
                "round the prices"
            )

    @classmethod
    def from_items(cls, stock_length: int, items: Iterable[tuple[int, int]]) -> Self:
        """Build from `(length, demand)` pairs in any order. Equal lengths become one item type."""
        return cls(index(stock_length), *_lengths_and_demands(items))

    @classmethod
    def from_stocks(
        cls,
        stocks: Iterable[Stock],
        items: Iterable[tuple[int, int]],
        max_pieces: int | None = None,
        setup_cost: int = 0,
    ) -> Self:
        """Like `from_items`, with stock types in any order."""
        if not (listed := merged(stocks)):
            raise InputError("an instance needs at least one stock type")
        longest, cap = listed[0].length, None if max_pieces is None else index(max_pieces)
        listed = () if listed == (Stock(longest),) else listed
        return cls(longest, *_lengths_and_demands(items), listed, cap, index(setup_cost))

    def with_tolerances(self, surplus: Iterable[tuple[int, int]] = (), max_offcut: int | None = None) -> Self:
        """`surplus` has `(length, pieces)` pairs, in any order. With no arguments, this takes both away."""
        allowed = dict.fromkeys(self.lengths, 0)
        for length, pieces in surplus:
            if length not in allowed:
                raise InputError(f"there is a surplus for the length {length}, and no demand")
            allowed[length] = min(ANY_SURPLUS, allowed[length] + index(pieces))
        widest = None if max_offcut is None else index(max_offcut)
        return replace(self, surplus=tuple(allowed.values()) if any(allowed.values()) else (), max_offcut=widest)

    @property
    def has_tolerances(self) -> bool:
        """A surplus is allowed, or the offcut is limited. Whatever bounds the cost without them does so with them."""
        return bool(self.surplus) or self.max_offcut is not None

    @property
    def max_demands(self) -> tuple[int, ...]:
        """For each item type, the most pieces that a plan may cut."""
        return tuple(map(add, self.demands, self.surplus)) if self.surplus else self.demands

    @property
    def stocks(self) -> tuple[Stock, ...]:
        """Longest first, and then cheapest."""
        return self.stock_list or (Stock(self.stock_length),)

    @property
    def is_plain(self) -> bool:
        """One endless length, no cap on pieces, and a cost that is the number of bars."""
        return not (self.stock_list or self.max_pieces or self.setup_cost)

    @property
    def has_one_endless_length(self) -> bool:
        """And no cap on pieces. Any plan that fits `stock_length` is then allowed."""
        return len(self.stock_list) < 2 and not self.max_pieces and self.stocks[0].count is None

    @property
    def may_lack_stock(self) -> bool:
        """No endless stock type holds the longest piece."""
        return all(stock.count is not None for stock in self.stocks if stock.length >= self.lengths[0])

    @property
    def most_bars(self) -> int:
        """Each holds a piece that is in demand, and is filled to within `max_offcut`."""
        if self.max_offcut is None:
            return self.pieces
        least_used = max(
            1, min(stock.length for stock in self.stocks if stock.length >= self.lengths[-1]) - self.max_offcut
        )
        return min(self.pieces, sum(map(mul, self.lengths, self.max_demands)) // least_used)

    @property
    def dearest_plan(self) -> int:
        """No plan costs more."""
        return self.most_bars * (max(stock.cost for stock in self.stocks) + self.setup_cost)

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
        """The bars of the longest stock that are needed if nothing is wasted."""
        return -(-self.total_length // self.stock_length)

    @property
    def most_per_bar(self) -> tuple[int, ...]:
        """For each item type, the most pieces that a pattern can hold."""
        cap = self.max_pieces or MAX_PIECES
        pairs = zip(self.lengths, self.max_demands, strict=True)
        return tuple(min(most, self.stock_length // length, cap) for length, most in pairs)

    @property
    def fingerprint(self) -> str:
        """Equal for instances that differ only in their unit. Stored in databases, so it must never change."""
        unit = gcd(self.stock_length, *self.lengths, *[stock.length for stock in self.stock_list])
        numbers = [self.stock_length // unit, *[length // unit for length in self.lengths], *self.demands]
        text = ",".join(map(str, numbers))
        if not self.is_plain:
            stocks = [f"{stock.length // unit}x{stock.count or 0}@{stock.cost}" for stock in self.stocks]
            text += f";{','.join(stocks)};{self.max_pieces or 0};{self.setup_cost}"
        if self.has_tolerances:
            text += f";+{','.join(map(str, self.surplus))};{'' if self.max_offcut is None else self.max_offcut // unit}"
        return blake2b(text.encode(), digest_size=16).hexdigest()


def _lengths_and_demands(items: Iterable[tuple[int, int]]) -> tuple[tuple[int, ...], tuple[int, ...]]:
    demands: dict[int, int] = {}
    for length, demand in items:
        if demand <= 0:
            raise InputError(f"the demand for length {length} must be positive, not {demand}")
        demands[index(length)] = demands.get(length, 0) + index(demand)
    lengths = tuple(sorted(demands, reverse=True))
    return lengths, tuple(map(demands.__getitem__, lengths))
