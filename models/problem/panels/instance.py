"""The problem as a method sees it: whole numbers, with the kerf added to every size."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from hashlib import blake2b
from math import gcd
from operator import index
from typing import Literal, NamedTuple, Self

from models.errors import InputError
from models.problem.costs import MAX_COST

MAX_SIDE = 10**7
MAX_PIECES = 10**9
MAX_ITEM_TYPES = 2_000
MAX_PANEL_TYPES = 200
MAX_PIECES_PER_PANEL = 20_000
FirstCut = Literal["length", "width", "any"]


@dataclass(frozen=True, slots=True)
class Panel:
    """A stock type, at a whole `cost` each. With no `count` there are as many as needed."""

    length: int
    width: int
    cost: int = 1
    count: int | None = None

    def __post_init__(self) -> None:
        if min(self.length, self.width) < 1 or self.cost < 0 or (self.count is not None and self.count < 1):
            raise InputError(f"{self} needs positive sizes, a positive count, and a cost of 0 or more")

    @property
    def area(self) -> int:
        return self.length * self.width


class Item(NamedTuple):
    """An item type. Its `length` lies along the panel's, unless it may `rotate`."""

    length: int
    width: int
    demand: int
    rotate: bool = False

    @property
    def area(self) -> int:
        return self.length * self.width

    @property
    def extents(self) -> tuple[tuple[int, int], ...]:
        """The ways in which it may lie."""
        return ((self.length, self.width), (self.width, self.length))[: 1 + self.rotate]

    def fits(self, panel: Panel) -> bool:
        return any(length <= panel.length and width <= panel.width for length, width in self.extents)


@dataclass(frozen=True, slots=True)
class PanelInstance:
    """Build one with `of`, which sorts and merges."""

    panels: tuple[Panel, ...]
    """The largest first, and then the cheapest."""
    items: tuple[Item, ...]
    """Distinct, and the largest first."""
    stages: int = 2
    first_cut: FirstCut = "any"
    """With `length`, strips run the whole length of a panel. With `any`, each panel has its own direction."""

    def __post_init__(self) -> None:
        if not (self.panels and self.items) or min(min(item[:3]) for item in self.items) < 1:
            raise InputError("an instance needs a panel and an item type, with positive sizes and demands")
        if self.stages not in (2, 3) or self.first_cut not in ("length", "width", "any"):
            raise InputError("stages is 2 or 3, and first_cut is length, width or any")
        on_one_panel = min(self.panels[0].area // self.items[-1].area, self.pieces)
        for what, size, limit in (
            ("a side, counted in its finest unit,", max(max(p.length, p.width) for p in self.panels), MAX_SIDE),
            ("the number of item types", len(self.items), MAX_ITEM_TYPES),
            ("the number of panel types", len(self.panels), MAX_PANEL_TYPES),
            ("the number of pieces", self.pieces, MAX_PIECES),
            ("the number of pieces on one panel", on_one_panel, MAX_PIECES_PER_PANEL),
            ("the cost of a plan, counted in its finest unit,", self.dearest_plan, MAX_COST),
        ):
            if size > limit:
                raise InputError(f"{what} can be {size:,}, past the limit of {limit:,}; round it or split the list")
        if (self.panels, self.items) != (_merged_panels(self.panels), _merged_items(self.items)):
            raise InputError("panels and items must be distinct and in order; PanelInstance.of sorts and merges them")
        for item in self.items:
            if not any(map(item.fits, self.panels)):
                raise InputError(f"a piece of {item.length} × {item.width} fits no panel")

    @classmethod
    def of(
        cls, panels: Iterable[Panel], items: Iterable[Sequence[int]], stages: int = 2, first_cut: FirstCut = "any"
    ) -> Self:
        """Each item is `(length, width, demand)`, and perhaps whether it may rotate."""
        listed = [Item(index(each[0]), index(each[1]), index(each[2]), any(each[3:])) for each in items]
        if any(item.demand < 1 for item in listed):
            raise InputError("every demand must be positive")
        return cls(_merged_panels(panels), _merged_items(listed), stages, first_cut)

    @property
    def item_types(self) -> int:
        return len(self.items)

    @property
    def demands(self) -> tuple[int, ...]:
        return tuple([item.demand for item in self.items])

    @property
    def pieces(self) -> int:
        return sum(self.demands)

    @property
    def total_area(self) -> int:
        return sum([item.area * item.demand for item in self.items])

    @property
    def dearest_plan(self) -> int:
        """No plan costs more."""
        return self.pieces * max(panel.cost for panel in self.panels)

    @property
    def may_lack_stock(self) -> bool:
        endless = [panel for panel in self.panels if panel.count is None]
        return not all(any(map(item.fits, endless)) for item in self.items)

    @property
    def unit(self) -> int:
        """The largest length that goes into every size."""
        return gcd(*[side for each in (*self.panels, *self.items) for side in (each.length, each.width)])  # type: ignore[attr-defined]

    @property
    def fingerprint(self) -> str:
        """Equal for instances that differ only in their unit. Stored in databases, so it must never change."""
        unit = self.unit
        panels = [f"{p.length // unit}x{p.width // unit}x{p.count or 0}@{p.cost}" for p in self.panels]
        items = [f"{i.length // unit}x{i.width // unit}x{i.demand}{'r' * i.rotate}" for i in self.items]
        text = f"panels;{self.stages};{self.first_cut};{','.join(panels)};{','.join(items)}"
        return blake2b(text.encode(), digest_size=16).hexdigest()


def _merged_panels(panels: Iterable[Panel]) -> tuple[Panel, ...]:
    counts: dict[tuple[int, int, int], int | None] = {}
    for panel in panels:
        before = counts.get(key := (index(panel.length), index(panel.width), index(panel.cost)), 0)
        counts[key] = None if before is None or panel.count is None else before + index(panel.count)
    merged = [Panel(*key, count) for key, count in counts.items()]
    return tuple(sorted(merged, key=lambda panel: (-panel.area, panel.cost, -panel.length)))


def _merged_items(items: Iterable[Item]) -> tuple[Item, ...]:
    """One that may rotate has its longer side as its length."""
    demands = Counter[tuple[int, int, bool]]()
    for length, width, demand, rotate in items:
        turns = rotate and length != width
        demands[(max(length, width), min(length, width), True) if turns else (length, width, False)] += demand
    merged = [Item(length, width, demand, rotate) for (length, width, rotate), demand in demands.items()]
    return tuple(sorted(merged, key=lambda item: (-item.area, -item.length, item.rotate)))
