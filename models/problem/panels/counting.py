"""From what each panel can be worth to a bound on the cost."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, gcd

from models.problem.costs import NO_PLAN
from models.problem.panels.instance import PanelInstance


def least_cost(instance: PanelInstance, worths: Sequence[int], needed: int) -> int:
    """Of panels that are worth `needed` in all, if they could be bought in fractions. NO_PLAN if too few exist."""
    offers = [(panel, worth) for panel, worth in zip(instance.panels, worths, strict=True) if worth > 0]
    cost, pieces = Fraction(0), instance.pieces
    for panel, worth in sorted(offers, key=lambda offer: Fraction(offer[0].cost, offer[1])):
        if needed > 0:
            bought = min(needed, worth * min(panel.count or pieces, pieces))
            cost, needed = cost + Fraction(bought * panel.cost, worth), needed - bought
    step = gcd(*[panel.cost for panel in instance.panels]) or 1
    return NO_PLAN if needed > 0 else ceil(cost / step) * step


def area_bound(instance: PanelInstance) -> int:
    return least_cost(instance, [panel.area for panel in instance.panels], instance.total_area)
