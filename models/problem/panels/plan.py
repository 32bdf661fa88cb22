"""A plan for panels, which says only where each piece lies, and its check."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import index
from typing import NamedTuple, Self

from models.problem.panels.cuts import Piece, Uncuttable, find_cuts, show_piece
from models.problem.panels.instance import MAX_PIECES, MAX_PIECES_PER_PANEL, Item, PanelInstance
from models.problem.panels.matching import match

UNCHOSEN = -1
"""As a layout's panel, it leaves the choice to `on_cheapest_panels`."""
_LARGEST = 2**63


class Layout(NamedTuple):
    repeat: int
    panel: int
    """A position in `instance.panels`."""
    pieces: tuple[Piece, ...]


@dataclass(frozen=True, slots=True)
class PanelPlan:
    """Each layout is cut from `repeat` panels. A piece is `(x, y, length, width)`, with its length along x."""

    layouts: tuple[Layout, ...]

    @classmethod
    def from_layouts(cls, layouts: Iterable[tuple[int, int, Iterable[Sequence[int]]]]) -> Self:
        """Build from `(repeat, panel, pieces)`. Equal layouts merge; empty and unused ones are dropped."""
        repeats = Counter[tuple[int, tuple[Piece, ...]]]()
        for repeat, panel, pieces in layouts:
            placed = sorted([(index(x), index(y), index(length), index(width)) for x, y, length, width in pieces])
            if max(map(abs, (repeat, panel, *chain.from_iterable(placed)))) >= _LARGEST:
                raise ValueError("a number is far too large")
            if placed and repeat:
                repeats[index(panel), tuple(placed)] += index(repeat)
        return cls(tuple([Layout(repeats[key], *key) for key in sorted(repeats)]))

    @classmethod
    def from_panels(cls, panels: Iterable[Iterable[Sequence[int]]]) -> Self:
        """Build from one list of pieces for each panel."""
        return cls.from_layouts((1, UNCHOSEN, pieces) for pieces in panels)

    @classmethod
    def from_json(cls, text: str) -> Self:
        return cls(tuple(Layout(n, panel, tuple(map(tuple, pieces))) for n, panel, pieces in json.loads(text)))

    def to_json(self) -> str:
        return json.dumps(self.layouts, separators=(",", ":"))

    @property
    def bars(self) -> int:
        """Its panels, by the name that results have for stock."""
        return sum([layout.repeat for layout in self.layouts])

    def cost(self, instance: PanelInstance) -> int:
        return sum([repeat * instance.panels[panel].cost for repeat, panel, _ in self.layouts])

    def on_cheapest_panels(self, instance: PanelInstance) -> Self:
        """A layout for which no panel is left gets the largest, so that the check says what is wrong."""
        panels, chosen = instance.panels, [each for each in self.layouts if each.panel != UNCHOSEN]
        if not (waiting := [each for each in self.layouts if each.panel == UNCHOSEN]):
            return self
        reaches, repeats = [_reach(each.pieces) for each in waiting], [each.repeat for each in waiting]
        holds = [[at for at, (a, b) in enumerate(reaches) if a <= each.length and b <= each.width] for each in panels]
        left = [
            (panel.count or MAX_PIECES) - sum(each.repeat for each in chosen if each.panel == at)
            for at, panel in enumerate(panels)
        ]
        cheapest = sorted(range(len(panels)), key=lambda at: (panels[at].cost, panels[at].area))
        for (_, _, pieces), repeat, taken in zip(waiting, repeats, match(repeats, holds, left, cheapest), strict=True):
            chosen += [Layout(times, at, pieces) for at, times in taken.items()]
            chosen.append(Layout(repeat - taken.total(), 0, pieces))
        return self.from_layouts(chosen)


def _reach(pieces: Sequence[Piece]) -> tuple[int, int]:
    return max(x + length for x, _, length, _ in pieces), max(y + width for _, y, _, width in pieces)


def find_flaw(instance: PanelInstance, plan: PanelPlan) -> str | None:
    """Why the plan cannot be cut, or does not give exactly the demand; None if all is well."""
    panels, taken, made = instance.panels, Counter[int](), Counter[tuple[int, int]]()
    extents = {extent for item in instance.items for extent in item.extents}
    for repeat, panel, pieces in plan.layouts:
        if type(repeat) is not int or repeat < 1 or not 0 < len(pieces) <= MAX_PIECES_PER_PANEL:
            return f"a layout has {len(pieces):,} pieces and a repeat of {repeat!r}"
        if type(panel) is not int or not 0 <= panel < len(panels):
            return f"the instance has no panel at position {panel!r}"
        size, taken[panel] = panels[panel], taken[panel] + repeat
        for piece in pieces:
            if len(piece) != 4 or any(type(number) is not int for number in piece):
                return f"a piece is {piece!r}, and not (x, y, length, width) in whole numbers"
            x, y, length, width = piece
            if (length, width) not in extents:
                cause = "is rotated, and may not be" if (width, length) in extents else "is none of the items"
                return f"{show_piece(piece)} {cause}"
            if x < 0 or y < 0 or x + length > size.length or y + width > size.width:
                return f"{show_piece(piece)} reaches outside its panel of {size.length} × {size.width}"
            made[length, width] += repeat
        try:
            find_cuts(pieces, instance.stages, instance.first_cut)
        except Uncuttable as flaw:
            return str(flaw)
    for panel, count in taken.items():
        if count > ((size := panels[panel]).count or count):
            return f"it takes {count} panels of {size.length} × {size.width}, and the stock has {size.count}"
    return _flaw_in_demand(instance, made)


def _flaw_in_demand(instance: PanelInstance, made: Counter[tuple[int, int]]) -> str | None:
    wanted = Counter[tuple[int, int]]()
    for item in instance.items:
        wanted[max(item[:2]), min(item[:2])] += item.demand
    for (length, width), demand in wanted.items():
        if (count := sum(made[extent] for extent in {(length, width), (width, length)})) != demand:
            return f"it cuts {count} pieces of {length} × {width}, lying either way, and the demand is {demand}"
    for length, width, demand, rotate in instance.items:
        if not rotate and made[length, width] < demand:
            return f"{made[length, width]} pieces lie as {length} × {width}, and {demand} may not rotate"
    return None


def with_items(plan: PanelPlan, items: Sequence[Item]) -> Iterator[tuple[Layout, list[int]]]:
    """Says which of `items` each piece of a valid plan is. Several may share a size, and a layout is then split."""
    missing = [item.demand for item in items]
    candidates = defaultdict[tuple[int, int], list[int]](list)
    for at in sorted(range(len(items)), key=lambda at: items[at].rotate):  # the others can take any that are left
        for extent in set(items[at].extents):
            candidates[extent].append(at)
    for repeat, panel, pieces in plan.layouts:
        while repeat:
            used, named = Counter[int](), []
            for piece in pieces:
                named.append(next(at for at in candidates[piece[2:]] if missing[at] > used[at]))
                used[named[-1]] += 1
            times = min(repeat, *(missing[at] // count for at, count in used.items()))
            for at, count in used.items():
                missing[at] -= times * count
            repeat -= times
            yield Layout(times, panel, pieces), named
