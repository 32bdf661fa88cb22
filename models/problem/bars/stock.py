"""The stock that pieces are cut from."""

from collections.abc import Iterable
from dataclasses import dataclass
from operator import index

from models.errors import InputError

MAX_STOCK_TYPES = 2_000


@dataclass(frozen=True, slots=True)
class Stock:
    """A stock type: bars of one `length`, at a whole `cost` each. With no `count` there are as many as needed."""

    length: int
    cost: int = 1
    count: int | None = None

    def __post_init__(self) -> None:
        if self.length < 1 or self.cost < 0 or (self.count is not None and self.count < 1):
            raise InputError(f"{self} needs a positive length and count, and a cost of 0 or more")


def merged(stocks: Iterable[Stock]) -> tuple[Stock, ...]:
    """Longest first, and then cheapest. Those of equal length and cost become one."""
    counts: dict[tuple[int, int], int | None] = {}
    for stock in stocks:
        before = counts.get(key := (-index(stock.length), index(stock.cost)), 0)
        counts[key] = None if before is None or stock.count is None else before + index(stock.count)
    return tuple([Stock(-length, cost, counts[length, cost]) for length, cost in sorted(counts)])
