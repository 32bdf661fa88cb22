"""The bound for any number of stages, from conservative scales (Fekete and Schepers). See docs/proofs.md."""

from collections.abc import Sequence

from models.problem.allowance import Allowance
from models.problem.panels.counting import least_cost
from models.problem.panels.instance import PanelInstance
from models.problem.panels.proofs.knapsack import best_filling
from models.problem.panels.proofs.strips import require_whole


def extents_of(instance: PanelInstance) -> list[tuple[int, int, int]]:
    """`(item, length, width)` for each way in which each item may lie. Scales are in this order."""
    return [(at, *extent) for at, item in enumerate(instance.items) for extent in item.extents]


def scaled_bound(instance: PanelInstance, lengths: Sequence[int], widths: Sequence[int], allowance: Allowance) -> int:
    """With any new sizes, pieces still fit a panel whose sides are the most that a row of them can now measure."""
    extents, demands = extents_of(instance), instance.demands
    for scale in (lengths, widths):
        require_whole(scale, len(extents), "size of each way in which an item may lie")
    worths, least_areas = [], dict[int, int]()
    for panel in instance.panels:
        fitting = [at for at, (_, a, b) in enumerate(extents) if a <= panel.length and b <= panel.width]
        most = [demands[extents[at][0]] for at in fitting]
        length, width = (
            best_filling([extents[at][side] for at in fitting], [scale[at] for at in fitting], most, room, allowance)
            for side, scale, room in ((1, lengths, panel.length), (2, widths, panel.width))
        )
        worths.append(length * width)
        for at in fitting:
            area, item = lengths[at] * widths[at], extents[at][0]
            least_areas[item] = min(area, least_areas.get(item, area))
    return least_cost(instance, worths, sum(area * demands[item] for item, area in least_areas.items()))
