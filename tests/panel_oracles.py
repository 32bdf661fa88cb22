"""Tiny instances for panels, and brute force that shares no code with the product."""

import functools
import itertools
import math

from models.errors import InputError
from models.problem.panels.instance import Panel, PanelInstance

OPTIONS = list(itertools.product((2, 3), ("length", "width", "any"), ("fixed", "rotating", "mixed"), ("one", "rack")))


def tiny_instance(rng, stages, first_cut, rotation, stock, pieces=6):
    while True:
        panels = [Panel(rng.randint(6, 11), rng.randint(6, 11))]
        if stock == "rack":
            sizes = [(rng.randint(4, 11), rng.randint(4, 11)) for _ in range(rng.randint(1, 3))]
            panels = [Panel(*size, rng.randint(0, 9), rng.choice([None, 1, 2])) for size in sizes]
        items, left = [], rng.randint(pieces - 2, pieces)
        while left:
            turns = {"fixed": False, "rotating": True, "mixed": rng.random() < 0.5}[rotation]
            items.append((rng.randint(2, 7), rng.randint(2, 7), rng.randint(1, min(left, 3)), turns))
            left -= items[-1][2]
        try:
            return PanelInstance.of(panels, items, stages, first_cut)
        except InputError:
            continue


def partitions(things):
    if not things:
        yield []
        return
    for rest in partitions(things[1:]):
        yield [things[:1], *rest]
        for at, group in enumerate(rest):
            yield [*rest[:at], things[:1] + group, *rest[at + 1 :]]


def optimum(instance):
    """The least cost, or infinity: every way to share the pieces among panels, strips and stacks."""
    pieces = tuple((a, b, turns) for a, b, demand, turns in instance.items for _ in range(demand))

    @functools.cache
    def strip_width(group, length):
        best = math.inf
        for lying in itertools.product(*({(a, b), (b, a) if turns else (a, b)} for a, b, turns in group)):
            for stacks in partitions(lying) if instance.stages == 3 else [[(piece,) for piece in lying]]:
                if sum(max(a for a, _ in stack) for stack in stacks) <= length:
                    best = min(best, max(sum(b for _, b in stack) for stack in stacks))
        return best

    def fits_in_strips(group, length, width):
        return any(sum(strip_width(strip, length) for strip in strips) <= width for strips in partitions(group))

    @functools.cache
    def fits(group, panel):
        turned = tuple((b, a, turns) for a, b, turns in group)
        return sum(a * b for a, b, _ in group) <= panel.area and (
            (instance.first_cut != "width" and fits_in_strips(group, panel.length, panel.width))
            or (instance.first_cut != "length" and fits_in_strips(turned, panel.width, panel.length))
        )

    best = math.inf
    for groups in partitions(pieces):
        for chosen in itertools.product(*([each for each in instance.panels if fits(group, each)] for group in groups)):
            if all(chosen.count(panel) <= (panel.count or len(chosen)) for panel in chosen):
                best = min(best, sum(panel.cost for panel in chosen))
    return best


def can_be_cut(pieces, panel, stages, first_cut):
    """By trying a cut at every whole position."""

    @functools.cache
    def cuttable(low, high, axis, left):
        inside = [p for p in pieces if all(p[at] < high[at] and p[at] + p[2 + at] > low[at] for at in (0, 1))]
        if any(p[at] < low[at] or p[at] + p[2 + at] > high[at] for p in inside for at in (0, 1)):
            return False
        if not inside:
            return True
        if not left:  # one more cut may part a piece from its waste
            piece = inside[0]
            is_flush = piece[axis] == low[axis] or piece[axis] + piece[2 + axis] == high[axis]
            return len(inside) == 1 and is_flush and piece[3 - axis] == high[1 - axis] - low[1 - axis]

        def at_position(corner, position):
            return (position, corner[1]) if axis == 0 else (corner[0], position)

        return cuttable(low, high, 1 - axis, left - 1) or any(
            cuttable(low, at_position(high, cut), 1 - axis, left - 1)
            and cuttable(at_position(low, cut), high, axis, left)
            for cut in range(low[axis] + 1, high[axis])
        )

    is_inside = all(x >= 0 and y >= 0 and x + a <= panel.length and y + b <= panel.width for x, y, a, b in pieces)
    axes = {"length": [1], "width": [0], "any": [0, 1]}[first_cut]
    return is_inside and any(cuttable((0, 0), (panel.length, panel.width), axis, stages) for axis in axes)
