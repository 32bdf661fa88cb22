"""A panel with the direction of its first cut, and the items as they lie in its strips. Certificates use this order."""

from typing import NamedTuple

from models.problem.panels.instance import PanelInstance


class OrientedItem(NamedTuple):
    item: int
    """A position in `instance.items`."""
    along: int
    """The strip."""
    across: int


class OrientedPanel(NamedTuple):
    panel: int
    """A position in `instance.panels`."""
    is_turned: bool
    """Its strips run along its width."""
    along: int
    across: int
    items: tuple[OrientedItem, ...]
    """All that fit, widest first and then longest. The first of them that a strip holds is its leader."""


def oriented_panels(instance: PanelInstance) -> list[OrientedPanel]:
    """By panel, and then with strips along the length first."""
    found = []
    for position, panel in enumerate(instance.panels):
        for is_turned in {"length": (False,), "width": (True,), "any": (False, True)}[instance.first_cut]:
            items = [
                OrientedItem(at, *((width, length) if is_turned else (length, width)))
                for at, item in enumerate(instance.items)
                for length, width in item.extents
                if length <= panel.length and width <= panel.width
            ]
            items.sort(key=lambda each: (-each.across, -each.along, each.item))
            along, across = (panel.width, panel.length) if is_turned else (panel.length, panel.width)
            found.append(OrientedPanel(position, is_turned, along, across, tuple(items)))
    return found
