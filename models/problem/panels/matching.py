"""Giving layouts the cheapest panels that hold them, where stock is limited."""

from collections import Counter, deque
from collections.abc import Sequence


def match(
    repeats: Sequence[int], holds: Sequence[Sequence[int]], stock: Sequence[int], cheapest_first: Sequence[int]
) -> list[Counter[int]]:
    """For each layout, how many of each panel it gets. `holds` lists the layouts that fit each panel.

    Each panel type in turn takes all that it can, if need be by exchanges that leave the earlier types as full. That is
    best, since the cost depends on the panel alone.
    """
    missing, taken = list(repeats), [Counter[int]() for _ in repeats]
    for panel in cheapest_first:
        left = stock[panel]
        for layout in holds[panel]:
            if (times := min(left, missing[layout])) > 0:
                taken[layout][panel], missing[layout], left = times, missing[layout] - times, left - times
        while left > 0 and (chain := _exchanges(panel, holds, missing, taken)):
            times = min(left, *(missing[layout] if old is None else taken[layout][old] for layout, old, _ in chain))
            for layout, old, new in chain:
                taken[layout][new] += times
                if old is None:
                    missing[layout] -= times
                else:
                    taken[layout][old] -= times
            left -= times
    return taken


Exchange = tuple[int, int | None, int]
"""A layout, the panel that it leaves if it has one, and the panel that it gets."""


def _exchanges(
    first: int, holds: Sequence[Sequence[int]], missing: list[int], taken: list[Counter[int]]
) -> list[Exchange]:
    """A shortest chain that ends by placing a layout with no panel."""
    chains: dict[int, list[Exchange]] = {first: []}
    waiting = deque([first])
    while waiting:
        for layout in holds[panel := waiting.popleft()]:
            if missing[layout] > 0:
                return [*chains[panel], (layout, None, panel)]
            for old, count in taken[layout].items():
                if count and old not in chains:
                    chains[old] = [*chains[panel], (layout, old, panel)]
                    waiting.append(old)
    return []
