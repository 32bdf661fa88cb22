"""The compiled loop of ruin and recreate.

A step copies a few panels into a draft and takes pieces out. It puts those and the unplaced ones back where they spoil
the least free space. Strips and stacks have no fixed size: each is as large as its pieces make it. Arrays of two
dimensions are tables, whose columns are named below.
"""

from typing import NamedTuple

import numpy as np

from worker.solve.arrays import Floats, Ints
from worker.solve.kernels import Compiled, kernel

ITEM, ROTATED, STRIP, STACK, NEXT = range(5)
ORIENTED, FIRST, SIZE = range(3)
ALONG, ACROSS, IS_TURNED, COST, STOCK = range(5)
PANELS, UNPLACED, MONEY = range(3)
_ROTATES = 2
_PIECE = ITEM
_OWNER, _LONG, _WIDE = range(3)
_STRIPS, _STACKS, _PLACED, _LOOSE, _MONEY = range(1, 6)
_MOST_PANELS, _MOST_TRIED = 6, 30
"""Panels and unplaced pieces that take part in one step."""
_HEAT = 0.02
"""By about this share of a mean piece, a step may make things worse."""
_WEIGHT_GAIN, _WEIGHT_DECAY = 0.05, 0.1
_SCATTERED, _BLINK, _NOISE = 4.0, 0.03, 0.5


class Sizes(NamedTuple):
    items: Ints
    """Length, width, and whether it rotates."""
    oriented: Ints
    """ALONG to STOCK, for each oriented panel."""
    stages: int
    per_area: float
    """Areas are shares of the largest panel's."""


class State(NamedTuple):
    pieces: Ints
    """ITEM to NEXT. Strips and stacks are numbers that hold within one panel, and NEXT chains a panel's pieces."""
    panels: Ints
    """ORIENTED, the FIRST piece, and the SIZE of the chain."""
    unplaced: Ints
    totals: Ints
    """PANELS in use, UNPLACED pieces, and the MONEY that is left for more panels."""
    stock: Ints
    spaces: Floats
    """What each panel's free space is worth."""
    weights: Floats
    """The penalty for leaving out a piece of each item. It grows while one is left out."""


class Draft(NamedTuple):
    """A stack's owner is a strip, a strip's a panel, and a panel's its oriented panel."""

    panels: Ints
    strips: Ints
    stacks: Ints
    placed: Ints
    loose: Ints
    counts: Ints
    """How many of each of those, in that order, and then the money."""
    stock: Ints
    numbers: Floats
    copies: Ints
    """For each strip and stack of the state: when it was last copied, and to where."""


def draft_for(state: State) -> Draft:
    room = len(state.pieces) + _MOST_PANELS
    tables = [np.zeros(shape, np.int64) for shape in (*[(room, 3)] * 3, (room, 4), room, 6)]
    return Draft._make((*tables, state.stock.copy(), np.zeros(room), np.zeros((room, 4), np.int64)))


def _helper(function: Compiled) -> Compiled:
    """With no counting of references, which would take most of a step's time."""
    return kernel(function, _nrt=False, error_model="numpy")


@kernel
def search(sizes: Sizes, state: State, draft: Draft, steps: int, seed: int, for_offcut: bool) -> int:
    """Returns the steps taken. It stops once all pieces are placed, unless it works `for_offcut`."""
    np.random.seed(seed)
    draft.copies.fill(-1)
    chosen, areas = np.empty(_MOST_PANELS, np.int64), np.empty(len(sizes.items))
    mean_area = 0.0
    for item in range(len(areas)):
        areas[item] = sizes.items[item, 0] * sizes.items[item, 1] * sizes.per_area
    for piece in range(len(state.pieces)):
        mean_area += areas[state.pieces[piece, ITEM]] / len(state.pieces)
    for step in range(steps):
        if state.totals[UNPLACED] == 0 and not for_offcut:
            return step
        for at in range(state.totals[UNPLACED] if step % 64 == 0 else 0):
            item = state.pieces[state.unplaced[at], ITEM]
            state.weights[item] += _WEIGHT_GAIN * areas[item]
        for item in range(len(areas) if step % 1024 == 0 else 0):
            state.weights[item] += _WEIGHT_DECAY * (areas[item] - state.weights[item])
        _step(sizes, state, draft, chosen, step, 0.0 if for_offcut else _HEAT * mean_area, for_offcut)
    return steps


@_helper
def _chance() -> float:
    return np.random.random()


@_helper
def _below(count: float) -> int:
    return int(_chance() * count)


@_helper
def _step(sizes: Sizes, state: State, draft: Draft, chosen: Ints, step: int, heat: float, for_offcut: bool) -> None:
    """It is kept if the penalty, less the free space, is not much higher than before."""
    totals, counts = state.totals, draft.counts
    taken, old_space, old_penalty = min(totals[PANELS], 1 + _below(_MOST_PANELS)), 0.0, 0.0
    for at in range(_MONEY):
        counts[at] = 0
    counts[_MONEY] = totals[MONEY]
    for at in range(len(state.stock)):
        draft.stock[at] = state.stock[at]
    for at in range(taken):
        chosen[at] = _another(chosen, at, totals[PANELS])
        old_space += state.spaces[chosen[at]]
        _copy(sizes, state, draft, chosen[at], at < 2 or _chance() < 0.1, step * _MOST_PANELS + at)
    tried = min(totals[UNPLACED], _MOST_TRIED)
    for at in range(tried):  # they move to the end of the list, where those that fail will replace them
        last, other = totals[UNPLACED] - 1 - at, _below(totals[UNPLACED] - at)
        state.unplaced[last], state.unplaced[other] = state.unplaced[other], state.unplaced[last]
        draft.loose[counts[_LOOSE]] = state.unplaced[last]
        counts[_LOOSE] += 1
        old_penalty += state.weights[state.pieces[state.unplaced[last], ITEM]]

    slack = -heat * np.log(1.0 - _chance())
    penalty = _recreate(sizes, state, draft, 0.0 if for_offcut else 1.5 * old_penalty + slack)
    if penalty < np.inf:
        space = _value_free_space(sizes, draft, for_offcut)
        is_whole = counts[_LOOSE] == 0 and 0 < tried == totals[UNPLACED]
        if is_whole or penalty - space <= old_penalty - old_space + slack:
            totals[UNPLACED] -= tried
            _store(state, draft, chosen, taken)


@_helper
def _another(chosen: Ints, count: int, among: int) -> int:
    while True:
        pick, is_new = _below(among), True
        for at in range(count):
            is_new &= chosen[at] != pick
        if is_new:
            return pick


@_helper
def _extent(sizes: Sizes, item: int, rotated: int, oriented: int) -> tuple[int, int]:
    """Along the strip, and across it."""
    side = rotated ^ sizes.oriented[oriented, IS_TURNED]
    return sizes.items[item, side], sizes.items[item, 1 - side]


@_helper
def _open(draft: Draft, table: Ints, kind: int, owner: int) -> int:
    row = draft.counts[kind]
    table[row, _OWNER], table[row, _LONG], table[row, _WIDE] = owner, 0, 0
    draft.counts[kind] += 1
    return row


@_helper
def _place(draft: Draft, piece: int, rotated: int, stack: int, along: int, across: int) -> None:
    stacks, strips, row = draft.stacks, draft.strips, draft.counts[_PLACED]
    strip = stacks[stack, _OWNER]
    longer = max(0, along - stacks[stack, _LONG])
    stacks[stack, _LONG] += longer
    stacks[stack, _WIDE] += across
    wider = max(0, stacks[stack, _WIDE] - strips[strip, _WIDE])
    strips[strip, _LONG] += longer
    strips[strip, _WIDE] += wider
    draft.panels[strips[strip, _OWNER], _WIDE] += wider
    draft.placed[row, _PIECE], draft.placed[row, ROTATED], draft.placed[row, STACK] = piece, rotated, stack
    draft.counts[_PLACED] += 1


@_helper
def _copy(sizes: Sizes, state: State, draft: Draft, panel: int, ruin: bool, stamp: int) -> None:
    """With `ruin`, it loses a few scattered pieces, or a strip or two, or all. An empty one is sold back."""
    pieces, copies, oriented = state.pieces, draft.copies, state.panels[panel, ORIENTED]
    size, scattered, lost, also_lost = state.panels[panel, SIZE], 0.0, -1, -1
    if ruin:
        mode = _chance()
        scattered = 1.0 if mode < 0.5 / size else _SCATTERED * _chance() / size
        if mode > 0.5:
            piece, first, second = state.panels[panel, FIRST], _below(size), _below(3 * size)
            for at in range(size):
                lost = pieces[piece, STRIP] if at == first else lost
                also_lost = pieces[piece, STRIP] if at == second else also_lost
                piece = pieces[piece, NEXT]
            scattered *= 0.3
    own, piece = -1, state.panels[panel, FIRST]
    for _ in range(size):
        strip, stack, rotated = pieces[piece, STRIP], pieces[piece, STACK], pieces[piece, ROTATED]
        if strip == lost or strip == also_lost or (ruin and _chance() < scattered):  # noqa: SIM109
            draft.loose[draft.counts[_LOOSE]] = piece
            draft.counts[_LOOSE] += 1
        else:
            own = _open(draft, draft.panels, PANELS, oriented) if own < 0 else own
            if copies[strip, 0] != stamp:
                copies[strip, 0], copies[strip, 1] = stamp, _open(draft, draft.strips, _STRIPS, own)
            if copies[stack, 2] != stamp:
                copies[stack, 2], copies[stack, 3] = stamp, _open(draft, draft.stacks, _STACKS, copies[strip, 1])
            along, across = _extent(sizes, pieces[piece, ITEM], rotated, oriented)
            _place(draft, piece, rotated, copies[stack, 3], along, across)
        piece = pieces[piece, NEXT]
    if own < 0:
        _sell_back(sizes, draft, oriented)


@_helper
def _sell_back(sizes: Sizes, draft: Draft, oriented: int) -> None:
    draft.counts[_MONEY] += sizes.oriented[oriented, COST]
    draft.stock[sizes.oriented[oriented, STOCK]] += 1


@_helper
def _recreate(sizes: Sizes, state: State, draft: Draft, most_penalty: float) -> float:
    """The penalty for the pieces that stay loose, or infinity as soon as it is too much."""
    _sort_loose(sizes, state, draft)
    penalty, failed = 0.0, 0
    for at in range(draft.counts[_LOOSE]):
        piece = draft.loose[at]
        item = state.pieces[piece, ITEM]
        if _insert(sizes, draft, piece, item, _BLINK):
            continue
        if _buy_panel(sizes, draft, item):
            _insert(sizes, draft, piece, item, 0.0)
            bought = draft.counts[PANELS] - 1
            if draft.panels[bought, _WIDE] == 0:  # a place had only been missed
                draft.counts[PANELS] = bought
                _sell_back(sizes, draft, draft.panels[bought, _OWNER])
        else:
            draft.loose[failed], failed, penalty = piece, failed + 1, penalty + state.weights[item]
            if penalty > most_penalty:
                return np.inf
    draft.counts[_LOOSE] = failed
    return penalty


@_helper
def _sort_loose(sizes: Sizes, state: State, draft: Draft) -> None:
    """Roughly, and by one of several keys, so that the same ruin need not lead to the same plan."""
    keys, loose, noise, by = draft.numbers, draft.loose, _NOISE * _chance(), _chance()
    across = 1 - sizes.oriented[draft.panels[0, _OWNER], IS_TURNED]
    for at in range(draft.counts[_LOOSE]):
        piece, item = loose[at], state.pieces[loose[at], ITEM]
        key = state.weights[item] if by < 0.6 else sizes.items[item, across if by < 0.8 else 1 - across]
        key *= 1.0 + noise * _chance()
        place = at
        while place and keys[place - 1] < key:
            keys[place], loose[place] = keys[place - 1], loose[place - 1]
            place -= 1
        keys[place], loose[place] = key, piece


@_helper
def _insert(sizes: Sizes, draft: Draft, piece: int, item: int, blink: float) -> bool:
    """Where it takes least from the squared areas of the free rectangles. A better place is missed with `blink`."""
    panels, strips, stacks = draft.panels, draft.strips, draft.stacks
    least, level, where, turned = np.inf, -1, -1, 0
    for rotated in range(1 + sizes.items[item, _ROTATES]):
        for row in range(draft.counts[_STRIPS] + draft.counts[PANELS] + draft.counts[_STACKS] * (sizes.stages > 2)):
            panel, kind, at = row - draft.counts[_STRIPS], PANELS, row - draft.counts[_STRIPS]
            strip_long = strip_wide = stack_long = stack_wide = 0
            if not 0 <= panel < draft.counts[PANELS]:
                strip, kind, at = row, _STRIPS, row
                if panel >= 0:
                    kind, at = _STACKS, panel - draft.counts[PANELS]
                    strip, stack_long, stack_wide = stacks[at, _OWNER], stacks[at, _LONG], stacks[at, _WIDE]
                panel, strip_long, strip_wide = strips[strip, _OWNER], strips[strip, _LONG], strips[strip, _WIDE]
            oriented = panels[panel, _OWNER]
            along, across = _extent(sizes, item, rotated, oriented)
            length, free = sizes.oriented[oriented, ALONG], sizes.oriented[oriented, ACROSS] - panels[panel, _WIDE]
            longer, wider = max(0, along - stack_long), max(0, stack_wide + across - strip_wide)
            if strip_long + longer > length or wider > free:
                continue
            end, top = float(length - strip_long), float(strip_wide - stack_wide)
            loss = float(length) ** 2 * wider * (2 * free - wider)
            loss += (end * strip_wide) ** 2 - ((end - longer) * (strip_wide + wider)) ** 2
            if sizes.stages > 2:
                loss += (stack_long * top) ** 2 - ((stack_long + longer) * (top + wider - across)) ** 2
            if loss < least and _chance() >= blink:
                least, level, where, turned = loss, kind, at, rotated
    if level < 0:
        return False
    where = _open(draft, strips, _STRIPS, where) if level == PANELS else where
    where = _open(draft, stacks, _STACKS, where) if level != _STACKS else where
    along, across = _extent(sizes, item, turned, panels[strips[stacks[where, _OWNER], _OWNER], _OWNER])
    _place(draft, piece, turned, where, along, across)
    return True


@_helper
def _buy_panel(sizes: Sizes, draft: Draft, item: int) -> bool:
    """Any that holds the item and can be paid for."""
    bought, offers = -1, 0
    for at in range(len(sizes.oriented)):
        if sizes.oriented[at, COST] <= draft.counts[_MONEY] and draft.stock[sizes.oriented[at, STOCK]] > 0:
            for rotated in range(1 + sizes.items[item, _ROTATES]):
                along, across = _extent(sizes, item, rotated, at)
                if along <= sizes.oriented[at, ALONG] and across <= sizes.oriented[at, ACROSS]:
                    offers += 1
                    bought = at if _below(offers) == 0 else bought
    if bought >= 0:
        draft.counts[_MONEY] -= sizes.oriented[bought, COST]
        draft.stock[sizes.oriented[bought, STOCK]] -= 1
        _open(draft, draft.panels, PANELS, bought)
    return bought >= 0


@_helper
def _value_free_space(sizes: Sizes, draft: Draft, for_offcut: bool) -> float:
    """The squared areas of the free rectangles, or their fourth powers. Each panel's sum is left in `numbers`."""
    panels, strips, stacks, total = draft.panels, draft.strips, draft.stacks, 0.0
    for panel in range(draft.counts[PANELS]):
        oriented = panels[panel, _OWNER]
        free = (sizes.oriented[oriented, ACROSS] - panels[panel, _WIDE]) * sizes.oriented[oriented, ALONG]
        draft.numbers[panel] = _value(free * sizes.per_area, for_offcut)
    for strip in range(draft.counts[_STRIPS]):
        panel = strips[strip, _OWNER]
        free = (sizes.oriented[panels[panel, _OWNER], ALONG] - strips[strip, _LONG]) * strips[strip, _WIDE]
        draft.numbers[panel] += _value(free * sizes.per_area, for_offcut)
    for stack in range(draft.counts[_STACKS] * (sizes.stages > 2)):
        strip = stacks[stack, _OWNER]
        free = (strips[strip, _WIDE] - stacks[stack, _WIDE]) * stacks[stack, _LONG]
        draft.numbers[strips[strip, _OWNER]] += _value(free * sizes.per_area, for_offcut)
    for panel in range(draft.counts[PANELS]):
        total += draft.numbers[panel]
    return total


@_helper
def _value(area: float, for_offcut: bool) -> float:
    return area**4 if for_offcut else area**2


@_helper
def _store(state: State, draft: Draft, chosen: Ints, taken: int) -> None:
    """The chosen panels make way for the draft's, which go last."""
    panels, pieces, totals = state.panels, state.pieces, state.totals
    for at in range(taken):
        totals[PANELS] -= 1
        gap, last = chosen[at], totals[PANELS]
        for column in range(3):
            panels[gap, column] = panels[last, column]
        state.spaces[gap] = state.spaces[last]
        for later in range(at + 1, taken):
            chosen[later] = gap if chosen[later] == last else chosen[later]
    first = totals[PANELS]
    for at in range(draft.counts[PANELS]):
        panels[first + at, ORIENTED], panels[first + at, SIZE] = draft.panels[at, _OWNER], 0
        state.spaces[first + at] = draft.numbers[at]
    for row in range(draft.counts[_PLACED]):
        piece, stack = draft.placed[row, _PIECE], draft.placed[row, STACK]
        strip = draft.stacks[stack, _OWNER]
        panel = first + draft.strips[strip, _OWNER]
        pieces[piece, ROTATED], pieces[piece, STRIP], pieces[piece, STACK] = draft.placed[row, ROTATED], strip, stack
        pieces[piece, NEXT], panels[panel, FIRST] = panels[panel, FIRST], piece
        panels[panel, SIZE] += 1
    for at in range(draft.counts[_LOOSE]):
        state.unplaced[totals[UNPLACED] + at] = draft.loose[at]
    totals[PANELS] += draft.counts[PANELS]
    totals[UNPLACED] += draft.counts[_LOOSE]
    totals[MONEY] = draft.counts[_MONEY]
    for at in range(len(state.stock)):
        state.stock[at] = draft.stock[at]


@kernel
def value_panels(sizes: Sizes, state: State, draft: Draft, for_offcut: bool) -> None:
    """Fill in `state.spaces`."""
    draft.copies.fill(-1)
    for panel in range(state.totals[PANELS]):
        draft.counts.fill(0)
        _copy(sizes, state, draft, panel, False, panel)
        state.spaces[panel] = _value_free_space(sizes, draft, for_offcut)
