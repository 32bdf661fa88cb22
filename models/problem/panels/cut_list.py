"""An instance for panels as its author wrote it: in their unit and their money, with labels, grain, kerf and trim."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from hashlib import blake2b
from math import gcd, lcm
from typing import Any, Literal, NamedTuple, Self

from models.problem.costs import Exact
from models.problem.panels.instance import FirstCut, Item, Panel, PanelInstance
from models.problem.panels.plan import PanelPlan

Grain = Literal["length", "width", ""]
"""The side of a part that must lie along the panel's length. With none, it may rotate."""


class PartRow(NamedTuple):
    length: Any
    """Exact, and whole once it is in a cut list."""
    width: Any
    demand: int
    label: str = ""
    grain: Grain = "length"


class PanelRow(NamedTuple):
    length: Any
    width: Any
    price: Fraction | None = None
    count_: int | None = None
    label: str = ""


@dataclass(frozen=True, slots=True)
class PanelCutList:
    """Every size is a whole number of `1 / scale` units. Either all of `stock` has a price, or none has."""

    stock: tuple[PanelRow, ...]
    rows: tuple[PartRow, ...]
    kerf: int = 0
    trim: int = 0
    """Lost at each of a panel's four edges."""
    scale: int = 1
    unit: str = ""
    stages: int = 2
    first_cut: FirstCut = "any"

    @classmethod
    def from_exact(
        cls, stock: Sequence[PanelRow], rows: Sequence[PartRow], kerf: Exact, trim: Exact, *rest: Any
    ) -> Self:
        sides = [side for row in (*stock, *rows) for side in row[:2]]
        scale = lcm(*{Fraction(each).denominator for each in (kerf, trim, *sides)})

        def whole(listed: Sequence[Any]) -> tuple[Any, ...]:
            return tuple(row._replace(length=int(row.length * scale), width=int(row.width * scale)) for row in listed)

        return cls(whole(stock), whole(rows), int(kerf * scale), int(trim * scale), scale, *rest)

    @classmethod
    def from_json(cls, text: str) -> Self:
        stock, rows, *rest = json.loads(text)["fields"]
        panels = tuple(PanelRow(a, b, price and Fraction(price), *more) for a, b, price, *more in stock)
        return cls(panels, tuple(PartRow(*row) for row in rows), *rest)

    def to_json(self) -> str:
        fields = [self.stock, self.rows, self.kerf, self.trim, self.scale, self.unit, self.stages, self.first_cut]
        return json.dumps({"problem": "panels", "fields": fields}, default=str)

    @property
    def is_priced(self) -> bool:
        return self.stock[0].price is not None

    @property
    def has_several_sizes(self) -> bool:
        return len({row[:2] for row in self.stock}) > 1

    @property
    def counts_bars(self) -> bool:
        """The cost of a plan is its number of panels."""
        return not (self.is_priced or self.has_several_sizes)

    def _costs(self) -> list[Fraction]:
        """For each row of `stock`: its price, or else its area where the sizes differ, or else 1."""
        if self.counts_bars:
            return [Fraction(1)] * len(self.stock)
        return [Fraction(a * b, self.scale**2) if price is None else price for a, b, price, *_ in self.stock]

    @property
    def cost_unit(self) -> Fraction:
        """The largest amount that goes into every cost. An instance counts its costs in it."""
        costs = self._costs()
        return Fraction(gcd(*[cost.numerator for cost in costs]) or 1, lcm(*[cost.denominator for cost in costs]))

    def usable(self, side: int) -> int:
        """As a method sees it. n pieces need n − 1 kerfs, so each piece grows by one kerf and so does the panel."""
        return side - 2 * self.trim + self.kerf

    def panel_types(self) -> list[Panel | None]:
        """For each row of `stock`, what it is to a method. None if the trim leaves nothing of it."""
        unit = self.cost_unit
        return [
            Panel(self.usable(a), self.usable(b), int(cost / unit), count) if min(a, b) > 2 * self.trim else None
            for (a, b, _, count, _), cost in zip(self.stock, self._costs(), strict=True)
        ]

    def item_of(self, row: PartRow) -> Item:
        length, width = (row.width, row.length) if row.grain == "width" else row[:2]
        return Item(length + self.kerf, width + self.kerf, row.demand, not row.grain)

    def to_instance(self) -> PanelInstance:
        panels, items = filter(None, self.panel_types()), map(self.item_of, self.rows)
        return PanelInstance.of(panels, items, self.stages, self.first_cut)

    def fingerprint(self, instance: PanelInstance | None = None) -> str:
        """Its instance's, and where costs are not panels, that of their unit too: so equal ones have equal costs."""
        of_instance = (instance or self.to_instance()).fingerprint
        if self.counts_bars:
            return of_instance
        return blake2b(f"{of_instance};{self.cost_unit}".encode(), digest_size=16).hexdigest()

    def size_of(self, panel: Panel) -> tuple[int, int]:
        """As it is bought."""
        return panel.length - self.usable(0), panel.width - self.usable(0)

    def area_used(self, plan: PanelPlan, instance: PanelInstance) -> Fraction:
        """Of all its panels, in the author's unit squared."""
        sizes = [self.size_of(panel) for panel in instance.panels]
        return Fraction(sum([n * sizes[panel][0] * sizes[panel][1] for n, panel, _ in plan.layouts]), self.scale**2)

    def waste(self, plan: PanelPlan, instance: PanelInstance) -> Fraction:
        """All that does not end up in a piece: offcuts, kerf and trim."""
        parts = sum([row.length * row.width * row.demand for row in self.rows])
        return self.area_used(plan, instance) - Fraction(parts, self.scale**2)

    def in_units(self, length: int) -> int | float:
        """A scaled length as the author would write it."""
        whole, rest = divmod(length, self.scale)
        return length / self.scale if rest else whole
