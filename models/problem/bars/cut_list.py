"""An instance as its author wrote it: in their unit and their money, with labels, kerf and trim."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from hashlib import blake2b
from math import gcd, lcm
from typing import Any, NamedTuple, Self

from models.problem.bars.instance import Instance
from models.problem.bars.plan import Plan
from models.problem.bars.stock import Stock
from models.problem.costs import Exact

Length = int | float | str
"""As a user gives it, perhaps with a unit."""
_ONE = Fraction(1)


class StockRow(NamedTuple):
    length: Any
    """Exact, and whole once it is in a cut list."""
    price: Fraction | None = None
    count_: int | None = None
    label: str = ""


@dataclass(frozen=True, slots=True)
class CutList:
    """Every length is a whole number of `1 / scale` units, so decimals and fractions stay exact."""

    stock_length: int
    """The longest."""
    rows: tuple[tuple[int, int, str], ...]
    """`(length, demand, label)`. Rows may share a length."""
    kerf: int = 0
    """Lost between two neighbouring pieces."""
    trim: int = 0
    """Lost at each end of a bar."""
    scale: int = 1
    unit: str = ""
    stock_rows: tuple[StockRow, ...] = ()
    """Empty for `stock_length` alone, with no price and no count. Either all have a price, or none has."""
    max_pieces: int | None = None
    setup_cost: Exact = 0
    surplus: tuple[int, ...] = ()
    """For each row, how many pieces may be cut beyond its demand. Empty for none."""
    max_offcut: int | None = None

    @classmethod
    def from_exact(
        cls,
        stock: Exact | Sequence[StockRow],
        rows: Iterable[tuple[Exact, int, str]],
        kerf: Exact = 0,
        trim: Exact = 0,
        unit: str = "",
        *,
        max_offcut: Exact | None = None,
        **rest: Any,
    ) -> Self:
        rows, stocks = list(rows), list(stock) if isinstance(stock, Sequence) else [StockRow(stock)]
        scale = lcm(
            kerf.denominator,
            trim.denominator,
            *{row[0].denominator for row in rows},
            *{row.length.denominator for row in stocks},
        )
        scaled = tuple([(int(length * scale), demand, label) for length, demand, label in rows])
        stocks = [row._replace(length=int(row.length * scale)) for row in stocks]
        longest = max(row.length for row in stocks)
        stock_rows = () if set(stocks) == {StockRow(longest)} else tuple(stocks)
        rest["max_offcut"] = None if max_offcut is None else int(max_offcut * scale)  # every offcut is whole
        return cls(longest, scaled, int(kerf * scale), int(trim * scale), scale, unit, stock_rows, **rest)

    @classmethod
    def from_json(cls, text: str) -> Self:
        stock_length, rows, *rest = json.loads(text)
        if len(rest) > 4:
            stocks, max_pieces, setup_cost = rest[4:7]
            stocks = tuple(StockRow(length, price and Fraction(price), *more) for length, price, *more in stocks)
            rest[4:8] = stocks, max_pieces, Fraction(setup_cost), tuple(rest[7] if rest[7:] else ())
        return cls(stock_length, tuple(map(tuple, rows)), *rest)

    def to_json(self) -> str:
        fields = [self.stock_length, self.rows, self.kerf, self.trim, self.scale, self.unit]
        tolerances = (self.surplus, self.max_offcut) if self.surplus or self.max_offcut is not None else ()
        if any(more := (self.stock_rows, self.max_pieces, self.setup_cost)) or tolerances:
            return json.dumps([*fields, *more, *tolerances], default=str)
        return json.dumps(fields)

    @property
    def stock(self) -> tuple[StockRow, ...]:
        return self.stock_rows or (StockRow(self.stock_length),)

    @property
    def is_priced(self) -> bool:
        return bool(self.stock_rows) and self.stock_rows[0].price is not None

    @property
    def has_several_lengths(self) -> bool:
        return any(row.length != self.stock_length for row in self.stock_rows)

    @property
    def counts_bars(self) -> bool:
        """The cost of a plan is its number of bars."""
        return not (self.setup_cost or self.is_priced or self.has_several_lengths)

    def bar_costs(self) -> list[Fraction]:
        """For each row of `stock`: its price, or else its length where they differ, or else 1."""
        by_length = self.has_several_lengths
        return [
            row.price if row.price is not None else Fraction(row.length, self.scale) if by_length else _ONE
            for row in self.stock
        ]

    @property
    def cost_unit(self) -> Fraction:
        """The largest amount that goes into every cost. An `Instance` counts its costs in it."""
        if self.counts_bars:
            return _ONE
        costs = [*self.bar_costs(), self.setup_cost]
        return Fraction(gcd(*[cost.numerator for cost in costs]) or 1, lcm(*[cost.denominator for cost in costs]))

    def usable(self, length: int) -> int:
        """A bar as a method sees it. n pieces need n − 1 kerfs, so each piece grows by one kerf and so does the bar."""
        return length - 2 * self.trim + self.kerf

    def stock_types(self) -> list[Stock | None]:
        """For each row of `stock`, what it is to a method. None if the trim leaves nothing of it."""
        unit = self.cost_unit
        return [
            Stock(self.usable(row.length), int(cost / unit), row.count_) if row.length > 2 * self.trim else None
            for row, cost in zip(self.stock, self.bar_costs(), strict=True)
        ]

    def to_instance(self) -> Instance:
        instance, kerf = self._without_tolerances(), self.kerf
        if not self.surplus and self.max_offcut is None:
            return instance
        surplus = [(row[0] + kerf, pieces) for row, pieces in zip(self.rows, self.surplus, strict=False)]
        # Freeing the last piece takes one more kerf.
        return instance.with_tolerances(surplus, None if self.max_offcut is None else self.max_offcut + kerf)

    def _without_tolerances(self) -> Instance:
        kerf = self.kerf
        items = [(length + kerf, demand) for length, demand, _ in self.rows]
        if not (self.stock_rows or self.max_pieces or self.setup_cost) or self.stock_length <= 2 * self.trim:
            return Instance.from_items(self.usable(self.stock_length), items)
        setup_cost = int(self.setup_cost / self.cost_unit)
        return Instance.from_stocks(filter(None, self.stock_types()), items, self.max_pieces, setup_cost)

    def fingerprint(self, instance: Instance | None = None) -> str:
        """Its instance's, and where costs are not bars, that of their unit too: so equal ones have equal costs."""
        of_instance = (instance or self.to_instance()).fingerprint
        if self.counts_bars:
            return of_instance
        return blake2b(f"{of_instance};{self.cost_unit}".encode(), digest_size=16).hexdigest()

    def material_used(self, plan: Plan, instance: Instance | None = None) -> int:
        """The length of all its bars."""
        if not plan.stocks:
            return plan.bars * self.stock_length
        stocks = (instance or self.to_instance()).stocks
        usable = sum([repeat * stocks[stock].length for repeat, _, stock in plan.with_stocks()])
        return usable - plan.bars * self.usable(0)

    def waste(self, plan: Plan, instance: Instance | None = None) -> int:
        """All of the plan's bars that does not end up in a piece that is in demand: offcuts, kerf, trim and surplus."""
        return self.material_used(plan, instance) - sum([length * demand for length, demand, _ in self.rows])

    def in_units(self, length: int) -> int | float:
        """A scaled length as the author would write it."""
        whole, rest = divmod(length, self.scale)
        return length / self.scale if rest else whole

    def in_money(self, cost: int) -> int | float:
        """An instance's cost as the author would write it."""
        exact = cost * self.cost_unit
        return int(exact) if exact.denominator == 1 else float(exact)
