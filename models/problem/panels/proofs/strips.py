"""The bound for two stages: duals value the best strip of each leader, and those the best panel. See docs/proofs.md."""

from collections.abc import Sequence
from typing import NamedTuple

from models.problem.allowance import Allowance
from models.problem.costs import NO_PLAN
from models.problem.panels.counting import least_cost
from models.problem.panels.instance import PanelInstance
from models.problem.panels.orientation import oriented_panels
from models.problem.panels.proofs.knapsack import best_by_leader, best_filling

MOST_CONDITIONS = 500


class Condition(NamedTuple):
    """On the strips of one oriented panel that its first `leaders` items lead. With 0 leaders, on those panels."""

    oriented: int
    leaders: int
    sign: int
    """1 for at least `limit` of them, and -1 for at most."""
    limit: int


class StripChecker:
    def __init__(self, instance: PanelInstance, allowance: Allowance) -> None:
        if instance.stages != 2:
            raise ValueError("duals bound two stages only")
        self._instance, self._allowance, self._oriented = instance, allowance, oriented_panels(instance)

    def bound(self, duals: Sequence[int], conditions: Sequence[Condition] = (), weights: Sequence[int] = ()) -> int:
        """On the cost of the plans that meet the conditions. `weights` are the duals of those."""
        instance, demands = self._instance, self._instance.demands
        require_whole(duals, len(demands), "dual for each item type")
        require_whole(weights, len(conditions), "dual for each condition")
        weighted = [(each, each.sign * weight) for each, weight in zip(conditions, weights, strict=True) if weight]
        worths = [0] * len(instance.panels)
        for position, panel in enumerate(self._oriented):
            own = [(each.leaders, weight) for each, weight in weighted if each.oriented == position]
            most, values = [demands[each.item] for each in panel.items], [duals[each.item] for each in panel.items]
            strips = best_by_leader([each.along for each in panel.items], values, most, panel.along, self._allowance)
            for leaders, weight in own:
                strips[:leaders] = [value + weight for value in strips[:leaders]]
            worth = best_filling([each.across for each in panel.items], strips, most, panel.across, self._allowance)
            worth += sum(weight for leaders, weight in own if not leaders)
            worths[panel.panel] = max(worths[panel.panel], worth)
        needed = sum(map(int.__mul__, duals, demands)) + sum(each.limit * weight for each, weight in weighted)
        return least_cost(instance, worths, needed)

    def bound_of_tree(self, steps: Sequence[dict[str, list[int]]]) -> int:
        """The least of its leaves. The steps are in depth-first order, with `at most` before `more`."""
        least, waiting = NO_PLAN, [tuple[Condition, ...]()]
        for step in steps:
            if not waiting:
                raise ValueError("it has steps after its last leaf")
            conditions = waiting.pop()
            if "split" not in step:
                least = min(least, self.bound(step["duals"], conditions, step["weights"]))
                continue
            require_whole(step["split"], 3, "part of a split")
            oriented, leaders, limit = step["split"]
            if oriented >= len(self._oriented) or len(conditions) >= MOST_CONDITIONS:
                raise ValueError(f"a split names no oriented panel, or lies more than {MOST_CONDITIONS} deep")
            waiting.append((*conditions, Condition(oriented, leaders, 1, limit + 1)))
            waiting.append((*conditions, Condition(oriented, leaders, -1, limit)))
        if waiting:
            raise ValueError("it leaves a case open")
        return least


def require_whole(numbers: Sequence[int], count: int, what: str) -> None:
    is_listed = isinstance(numbers, list | tuple) and len(numbers) == count
    if not is_listed or any(type(number) is not int or number < 0 for number in numbers):
        raise ValueError(f"it needs a whole number from 0 up as the {what}, {count} in all")
