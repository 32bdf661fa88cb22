"""A packing within a budget, as ruin and recreate works on it."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from models.problem.panels.orientation import OrientedItem
from worker.solve.api.context import Context
from worker.solve.panels import ruin_recreate as loop
from worker.solve.panels.layouts import Order, Stack, StripLayout

MOST_PIECES = 3000
"""Of a larger plan, only the emptiest panels and a sample of the others take part."""
_PANELS_FOR_AN_OFFCUT = 12
"""The emptiest. More would turn repeated layouts into many different ones."""
_WORK_A_CALL = 2_000_000


class Packing:
    def __init__(
        self,
        order: Order,
        layouts: Sequence[StripLayout],
        budget: int,
        rng: np.random.Generator,
        *,
        for_offcut: bool = False,
    ) -> None:
        """The emptiest panels are given up until the others cost `budget` or less. Missing pieces are unplaced too."""
        self._order, self._rng, self._for_offcut = order, rng, for_offcut
        self.budget, self.steps = budget, 0
        kept = _within_budget(order, layouts, budget)
        missing, items = order.missing(kept), order.instance.items
        self.is_workable = sum(missing) <= 20 * MOST_PIECES
        working, self._fixed = _sample(order, kept, rng, _PANELS_FOR_AN_OFFCUT if for_offcut else MOST_PIECES)
        loose = np.repeat(np.arange(len(items)), missing if self.is_workable else 0)
        pieces, panels = self._tables(working)
        count = len(pieces) + len(loose)
        self._sizes = loop.Sizes(
            np.array([(item.length, item.width, item.rotate) for item in items]),
            np.array(
                [(p.along, p.across, p.is_turned, c, p.panel) for p, c in zip(order.oriented, order.costs, strict=True)]
            ),
            order.instance.stages,
            1 / order.instance.panels[0].area,
        )
        self._state = loop.State(
            np.array([*pieces, *((item, 0, 0, 0, 0) for item in loose.tolist())], np.int64).reshape(-1, 5),
            np.array([*panels, *[(0, 0, 0)] * (count - len(panels))], np.int64).reshape(-1, 3),
            np.concatenate((np.arange(len(pieces), count), np.zeros(len(pieces), np.int64))),
            np.array([len(panels), len(loose), budget - order.cost(kept)]),
            np.array(order.stock_left(kept)),
            np.zeros(count),
            np.array([item.area * self._sizes.per_area for item in items]),
        )
        self._draft = loop.draft_for(self._state)
        # A step takes as long as the square of a panel's pieces, and the clock is read only between calls.
        most_on_a_panel = max([size for _, _, size in panels], default=count)
        self._steps_a_call = max(1, min(2048, _WORK_A_CALL // (1 + most_on_a_panel) ** 2))
        loop.value_panels(self._sizes, self._state, self._draft, for_offcut)

    def _tables(self, layouts: list[StripLayout]) -> tuple[list[tuple[int, ...]], list[tuple[int, ...]]]:
        pieces, panels = list[tuple[int, ...]](), list[tuple[int, ...]]()
        for _, oriented, strips in layouts:
            first, is_turned = len(pieces), self._order.oriented[oriented].is_turned
            for strip in strips:
                strip_number = len(pieces)
                for stack in strip:
                    stack_number = len(pieces)
                    for item, along, across in stack:
                        rotated = (across if is_turned else along) != self._order.instance.items[item].length
                        pieces.append((item, rotated, strip_number, stack_number, len(pieces) + 1))
            panels.append((oriented, first, len(pieces) - first))
        return pieces, panels

    @property
    def is_whole(self) -> bool:
        return self.is_workable and not self._state.totals[loop.UNPLACED]

    def advance(self, steps: int, context: Context) -> bool:
        """Whether all pieces are placed."""
        while steps > 0 and self.is_workable and not context.expired() and (self._for_offcut or not self.is_whole):
            now, seed = min(steps, self._steps_a_call), int(self._rng.integers(2**31))
            self.steps += loop.search(self._sizes, self._state, self._draft, now, seed, self._for_offcut)
            steps -= now
        return self.is_whole

    def layouts(self) -> list[StripLayout]:
        pieces, items, found = self._state.pieces.tolist(), self._order.instance.items, list(self._fixed)
        for oriented, piece, size in self._state.panels[: self._state.totals[loop.PANELS]].tolist():
            strips = defaultdict[int, dict[int, Stack]](lambda: defaultdict(list))
            for _ in range(size):
                item, rotated, strip, stack, piece = pieces[piece]
                side = rotated ^ self._order.oriented[oriented].is_turned
                strips[strip][stack].append(OrientedItem(item, items[item][side], items[item][1 - side]))
            found.append(StripLayout(1, oriented, [list(stacks.values()) for stacks in strips.values()]))
        return found


def emptiest_first(order: Order, layouts: Sequence[StripLayout]) -> list[StripLayout]:
    """By the area that their money buys."""
    return sorted(layouts, key=lambda each: (-order.costs[each.oriented] / each.area, each.area))


def _within_budget(order: Order, layouts: Sequence[StripLayout], budget: int) -> list[StripLayout]:
    kept, excess = [], order.cost(layouts) - budget
    for layout in emptiest_first(order, layouts):
        cost = order.costs[layout.oriented]
        given_up = min(layout.repeat, -(-excess // cost)) if excess > 0 and cost else 0
        excess -= given_up * cost
        kept += [layout._replace(repeat=layout.repeat - given_up)] * (given_up < layout.repeat)
    return kept


def _sample(
    order: Order, layouts: list[StripLayout], rng: np.random.Generator, most_panels: int
) -> tuple[list[StripLayout], list[StripLayout]]:
    """Single panels to work on, and the rest."""
    repeats, sizes = [layout.repeat for layout in layouts], [len(layout.pieces) for layout in layouts]
    working, room = list[StripLayout](), MOST_PIECES
    turn = list(range(len(layouts)))
    if order.instance.pieces > MOST_PIECES:
        turn.sort(key=lambda at: at * rng.random())
    while (turn := [at for at in turn if repeats[at]]) and room > 0 and len(working) < most_panels:
        for at in turn:
            if room > 0 and len(working) < most_panels:
                working.append(layouts[at]._replace(repeat=1))
                repeats[at], room = repeats[at] - 1, room - sizes[at]
    return working, [layout._replace(repeat=left) for layout, left in zip(layouts, repeats, strict=True) if left]
