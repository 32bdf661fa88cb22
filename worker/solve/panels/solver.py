"""LNS and BP for panels: how their time is shared between ruin and recreate, dives and bounds."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count

from models.problem.allowance import Allowance
from models.problem.outcome import Outcome
from models.problem.panels.instance import Panel, PanelInstance
from models.problem.panels.proofs.strips import StripChecker
from worker.solve.api.context import Context
from worker.solve.arrays import OutOfTime
from worker.solve.panels import knapsack, scales
from worker.solve.panels.dive import Dive
from worker.solve.panels.incumbent import Incumbent
from worker.solve.panels.layouts import Order
from worker.solve.panels.master import Master, is_within_reach, whole
from worker.solve.panels.tree import Tree

_FIRST_STEPS, _STEPS_A_TURN, _STEPS_AFTER_A_DIVE = 5_000, 20_000, 15_000
_PATIENCE = 2_000
"""Steps for each pair of pieces. A short list whose bound is too low must not take the whole time limit."""
_LONGEST_SCALES_S, _LONGEST_DIVE_S = 20.0, 20.0


def warm_up() -> None:
    knapsack.warm_up()
    small = PanelInstance.of([Panel(10, 10)], [(6, 6, 3), (3, 2, 2)])
    branch_and_price(small, Context(60))
    ruin_and_recreate(small, Context(60))


def ruin_and_recreate(instance: PanelInstance, context: Context) -> Outcome:
    (best := Incumbent(Order(instance), context)).search(_FIRST_STEPS)
    return _search_to_the_end(best)


def _search_to_the_end(best: Incumbent, patience: float = math.inf) -> Outcome:
    """It stops at a bound, or after `patience` steps with no better plan."""
    allowed = Context(min(_LONGEST_SCALES_S, 0.2 * best.context.time_left()))
    for bound, certificate in () if best.is_over else scales.bounds(best.order.instance, allowed):
        best.prove(bound, certificate)
        best.search(_FIRST_STEPS)
        if best.is_over:
            break
    idle_steps = 0
    while not best.is_over:
        if best.layouts and idle_steps > patience:
            return Outcome(message="stopped early, since the search had long found nothing better; LNS would go on")
        before = best.cost
        best.search(_STEPS_A_TURN)
        idle_steps = idle_steps + _STEPS_A_TURN if best.cost == before else 0
    return best.outcome()


def branch_and_price(instance: PanelInstance, context: Context) -> Outcome:
    order = Order(replace(instance, stages=2))
    if not is_within_reach(order):
        context.report(Outcome(message="the sizes are too fine or too many for column generation, so LNS ran"))
        return replace(ruin_and_recreate(instance, context), message=None)
    if instance.stages == 2:
        _two_stages(best := Incumbent(order, context), context)
        return best.outcome()
    # The best plan of two stages is a fine start. Its bound says only when to stop looking for it.
    _two_stages(two := Incumbent(order, context, reports_bounds=False), context.share(0.5))
    (best := Incumbent(Order(instance), context)).offer(two.layouts)
    return _search_to_the_end(best, _PATIENCE * instance.pieces**2)


def _two_stages(best: Incumbent, clock: Context) -> None:
    """Dives, ruin and recreate, and the tree each get a third of the time."""
    best.search(_FIRST_STEPS // 5)
    if best.is_over:
        return
    with suppress(OutOfTime):
        master, checker = Master(best.order, clock), StripChecker(best.order.instance, Allowance())
        duals = whole(master.solve(cutoff=best.budget + 1e-6, seconds=clock.time_left() / 2))[0]
        best.prove(checker.bound(duals), tuple(duals))
        tree, dives = Tree(Master(best.order, clock), best, checker), count()

        def dive() -> None:
            master.purge()
            noise, seconds = min(0.1 * next(dives), 1.0), min(_LONGEST_DIVE_S, clock.time_left() / 3)
            best.offer(layouts := Dive(master, best.budget, best.rng, noise, seconds).run())
            best.repair(layouts, _STEPS_AFTER_A_DIVE)

        def branch() -> None:
            tree.advance()
            best.context.metric("nodes", tree.nodes)

        spent: dict[Callable[[], None], float] = {dive: 0.0, partial(best.search, _STEPS_A_TURN): 0.0, branch: 0.05}
        while not best.is_over and not clock.expired():
            began, turn = time.monotonic(), min(spent, key=spent.__getitem__)
            turn()
            spent[turn] += time.monotonic() - began
            if not tree.is_open:
                spent.pop(branch, None)
