"""An instance as its author wrote it: in their unit, with labels, kerf and trim."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from typing import Self

from models.problem.instance import Instance

Exact = int | Fraction
Length = int | float | str
"""As a user gives it, perhaps with a unit."""


@dataclass(frozen=True, slots=True)
class CutList:
    """Every length is a whole number of `1 / scale` units, so decimals and fractions stay exact."""

    stock_length: int
    rows: tuple[tuple[int, int, str], ...]
    """`(length, demand, label)`. Rows may share a length."""
    kerf: int = 0
    """Lost between two neighbouring pieces."""
    trim: int = 0
    """Lost at each end of a bar."""
    scale: int = 1
    unit: str = ""

    @classmethod
    def from_exact(
        cls, stock: Exact, rows: Iterable[tuple[Exact, int, str]], kerf: Exact = 0, trim: Exact = 0, unit: str = ""
    ) -> Self:
        rows = list(rows)
        scale = lcm(stock.denominator, kerf.denominator, trim.denominator, *{row[0].denominator for row in rows})
        scaled = tuple([(int(length * scale), demand, label) for length, demand, label in rows])
        return cls(int(stock * scale), scaled, int(kerf * scale), int(trim * scale), scale, unit)

    @classmethod
    def from_json(cls, text: str) -> Self:
        stock_length, rows, *rest = json.loads(text)
        return cls(stock_length, tuple(map(tuple, rows)), *rest)

    def to_json(self) -> str:
        return json.dumps([self.stock_length, self.rows, self.kerf, self.trim, self.scale, self.unit])

    def to_instance(self) -> Instance:
        """n pieces need n − 1 kerfs, so each piece grows by one kerf and so does the bar."""
        kerf = self.kerf
        items = [(length + kerf, demand) for length, demand, _ in self.rows]
        return Instance.from_items(self.stock_length - 2 * self.trim + kerf, items)

    def waste(self, bars: int) -> int:
        """All of `bars` that does not end up in a piece: offcuts, kerf and trim."""
        return bars * self.stock_length - sum([length * demand for length, demand, _ in self.rows])

    def in_units(self, length: int) -> int | float:
        """A scaled length as the author would write it."""
        whole, rest = divmod(length, self.scale)
        return length / self.scale if rest else whole
