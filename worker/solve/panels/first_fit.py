"""First-fit decreasing by width, a panel at a time. Its work does not grow with the demands."""

from collections import Counter
from collections.abc import Sequence

from models.problem.outcome import Outcome, Status
from models.problem.panels.instance import PanelInstance
from models.problem.panels.orientation import OrientedItem, OrientedPanel
from worker.solve.panels.layouts import Order, Strip, StripLayout

TWO_STAGES_ONLY = "it uses two of the three stages"


def solve(instance: PanelInstance) -> Outcome:
    layouts = completed(order := Order(instance), [])
    if any(order.missing(layouts)):
        return Outcome(status=Status.INFEASIBLE, message="it ran out of panels")
    return Outcome(order.plan(layouts), message=TWO_STAGES_ONLY if instance.stages > 2 else None)


def completed(order: Order, begun: Sequence[StripLayout]) -> list[StripLayout]:
    """With layouts for the missing pieces, as far as the stock goes. The most area for the money comes first."""
    layouts, missing, left = list(begun), order.missing(begun), order.stock_left(begun)
    fitting = [list(panel.items) for panel in order.oriented]
    while True:
        offers = []
        for at, panel in enumerate(order.oriented):
            fitting[at] = [each for each in fitting[at] if missing[each.item]]
            if fitting[at] and left[panel.panel]:
                offers.append(StripLayout(1, at, _filled(panel, fitting[at], list(missing))))
        if not offers:
            return layouts
        best = min(offers, key=lambda offer: (order.costs[offer.oriented] / offer.area, -offer.area))
        used, stock = Counter(piece.item for piece in best.pieces), order.oriented[best.oriented].panel
        times = min(left[stock], *(missing[item] // count for item, count in used.items()))
        for item, count in used.items():
            missing[item] -= times * count
        left[stock] -= times
        layouts.append(best._replace(repeat=times))


def _filled(panel: OrientedPanel, items: list[OrientedItem], missing: list[int]) -> list[Strip]:
    """A piece that may rotate leads a strip only lying flat, and joins one either way."""
    flat = {each.item: each for each in items}
    strips, free, shortest = [], panel.across, min(each.along for each in items)
    for first, leader in enumerate(items):
        while flat[leader.item] is leader and missing[leader.item] and leader.across <= free:
            strip, room = list[list[OrientedItem]](), panel.along
            for each in items[first:]:
                if each.along <= room and (count := min(missing[each.item], room // each.along)):
                    strip += [[each]] * count
                    missing[each.item] -= count
                    if (room := room - count * each.along) < shortest:
                        break
            strips.append(strip)
            free -= leader.across
    return strips
