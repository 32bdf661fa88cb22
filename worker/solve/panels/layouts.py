"""The form that plans take inside the solvers: strips of stacks of pieces, with no positions."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from models.problem.panels.cuts import Piece, Uncuttable, X, Y, sections
from models.problem.panels.instance import PanelInstance
from models.problem.panels.orientation import OrientedItem, OrientedPanel, oriented_panels
from models.problem.panels.plan import PanelPlan, with_items

Stack = list[OrientedItem]
Strip = list[Stack]


class StripLayout(NamedTuple):
    repeat: int
    oriented: int
    """A position among the oriented panels."""
    strips: list[Strip]

    @property
    def pieces(self) -> list[OrientedItem]:
        return [piece for strip in self.strips for stack in strip for piece in stack]

    @property
    def area(self) -> int:
        return sum([along * across for _, along, across in self.pieces])


class Order:
    """An instance, with what every solver works out from it."""

    def __init__(self, instance: PanelInstance) -> None:
        self.instance, self.oriented = instance, oriented_panels(instance)
        self.costs = [instance.panels[each.panel].cost for each in self.oriented]

    def cost(self, layouts: Iterable[StripLayout]) -> int:
        return sum([layout.repeat * self.costs[layout.oriented] for layout in layouts])

    def missing(self, layouts: Iterable[StripLayout]) -> list[int]:
        missing = list(self.instance.demands)
        for layout in layouts:
            for piece in layout.pieces:
                missing[piece.item] -= layout.repeat
        return missing

    def stock_left(self, layouts: Iterable[StripLayout]) -> list[int]:
        left = [panel.count or self.instance.pieces for panel in self.instance.panels]
        for layout in layouts:
            left[self.oriented[layout.oriented].panel] -= layout.repeat
        return left

    def plan(self, layouts: Iterable[StripLayout]) -> PanelPlan:
        return PanelPlan.from_layouts(
            (repeat, self.oriented[at].panel, _placed(self.oriented[at], strips)) for repeat, at, strips in layouts
        )

    def layouts(self, plan: PanelPlan) -> list[StripLayout]:
        """Of a valid plan."""
        return [
            next(self._as_strips(repeat, panel, dict(zip(pieces, items, strict=True))))
            for (repeat, panel, pieces), items in with_items(plan, self.instance.items)
        ]

    def _as_strips(self, repeat: int, panel: int, items: dict[Piece, int]) -> Iterator[StripLayout]:
        for at, oriented in enumerate(self.oriented):
            if oriented.panel == panel:
                along, across = (Y, X) if oriented.is_turned else (X, Y)
                with suppress(Uncuttable):
                    strips = [
                        [[OrientedItem(items[p], p[2 + along], p[2 + across]) for p in each.pieces] for each in parts]
                        for *_, parts in sections(list(items), across, self.instance.stages)
                    ]
                    yield StripLayout(repeat, at, strips)


def _height(stack: Stack) -> int:
    return sum([piece.across for piece in stack])


def _placed(panel: OrientedPanel, strips: Sequence[Strip]) -> Iterator[Piece]:
    """The widest first at every stage, so that equal layouts come out equal and the waste lies together."""
    ordered = [sorted([(_height(stack), sorted(stack, key=_by_size)) for stack in strip])[::-1] for strip in strips]
    y = 0
    for strip in sorted(ordered, reverse=True):
        x = 0
        for _, stack in strip:
            top = y
            for _, along, across in stack:
                yield (top, x, across, along) if panel.is_turned else (x, top, along, across)
                top += across
            x += stack[0].along
        y += strip[0][0]


def _by_size(piece: OrientedItem) -> tuple[int, int]:
    return -piece.along, -piece.across


def fill_panels(times: int, places: Sequence[tuple[list[tuple[int, Strip]], int]]) -> Iterator[tuple[int, list[Strip]]]:
    """Up to `times` panels, with their repeats. Each has so many places for each list of `(repeat, strip)`.

    The lists lose the strips that find a place.
    """
    while times > 0:
        taken = []
        for waiting, free in places:
            for at, (left, _) in enumerate(waiting):
                if count := min(left, free):
                    taken.append((waiting, at, count))
                    free -= count
        if not taken:
            return
        repeat = min(times, *(waiting[at][0] // count for waiting, at, count in taken))
        for waiting, at, count in taken:
            waiting[at] = (waiting[at][0] - repeat * count, waiting[at][1])
        times -= repeat
        yield repeat, [strip for waiting, at, count in taken for strip in [waiting[at][1]] * count]


def without_surplus(order: Order, layouts: Iterable[StripLayout]) -> Iterator[StripLayout]:
    """Of two stages, in which each stack is one piece."""
    missing = list(order.instance.demands)
    for repeat, oriented, strips in layouts:
        while repeat:
            used, kept = Counter[int](), list[Strip]()
            for strip in strips:
                kept.append([])
                for stack in strip:
                    if used[item := stack[0].item] < missing[item]:
                        used[item] += 1
                        kept[-1].append(stack)
            if not used:
                break
            times = min(repeat, *(missing[item] // count for item, count in used.items()))
            for item, count in used.items():
                missing[item] -= times * count
            repeat -= times
            yield StripLayout(times, oriented, list(filter(None, kept)))
