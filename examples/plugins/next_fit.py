"""A method for panels: each piece goes next to the last, and a new strip or panel begins where it does not fit."""

import cutbench


@cutbench.method(problem="panels")
def next_fit(instance: cutbench.PanelInstance, context: cutbench.Context) -> list[list[tuple[int, int, int, int]]]:
    """Next-fit by decreasing width, on the largest panel, with strips along its length and no rotation."""
    panel = instance.panels[0]
    panels: list[list[tuple[int, int, int, int]]] = [[]]
    x = y = strip_width = 0
    for item in sorted(instance.items, key=lambda item: -item.width):
        for _ in range(item.demand):
            if x + item.length > panel.length:
                x, y, strip_width = 0, y + strip_width, 0
            if y + item.width > panel.width:
                panels.append([])
                x = y = strip_width = 0
            panels[-1].append((x, y, item.length, item.width))
            x, strip_width = x + item.length, max(strip_width, item.width)
    return panels
