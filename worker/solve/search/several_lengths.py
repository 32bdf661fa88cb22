"""BP for several stock types: heuristics, the root LP, then dives and the tree in turns."""

import contextlib

from models.problem.counting import stock_cost_bound
from models.problem.instance import NO_PLAN, Instance
from models.problem.outcome import Outcome
from models.problem.plan import Plan
from worker.solve.arrays import IndexedPlan, OutOfTime, to_plan
from worker.solve.columns.stock_generation import Root
from worker.solve.context import Context
from worker.solve.search.cheapest import Cheapest
from worker.solve.search.mix_dive import Diver
from worker.solve.search.mix_proof import proof_of
from worker.solve.search.mix_tree import MixTree, complete_greedily

_WORK_BEFORE_FIRST_ROUNDING = 10**7
_WORK_BEFORE_FIRST_DIVE = 2 * 10**6
_WRITING_A_NODE_S = 1e-4


def least_cost(instance: Instance, context: Context, *, with_proof: bool = True) -> Outcome:
    """An optimal plan and its proof or, at the time limit, the best plan and bound so far."""

    def plan_of(bars: IndexedPlan) -> Plan | None:
        return to_plan(instance, bars).on_cheapest_stock(instance) if bars else None

    root, counted, tree = Root(instance, context), stock_cost_bound(instance), None
    best = Cheapest(
        root.problem,
        root.supply,
        counted,
        lambda bars: context.report(Outcome(plan_of(bars))),
        lambda bound: context.report(Outcome(lower_bound=bound)),
    )
    for bars in root.starts:
        best.offer(bars)
    with contextlib.suppress(OutOfTime):
        if not best.solved:
            _solve_root(root, best)
        if not best.solved:
            _search(root, tree := MixTree(root.master, best, root.bound), best, context)
    plan, bound = plan_of(best.bars), best.lower_bound
    if bound <= counted or not with_proof:
        return Outcome(plan)
    if not tree or bound <= root.bound.cost:
        return root.outcome(plan)
    words = "too little stock; the pieces do not fit it" if bound == NO_PLAN else None
    return Outcome(plan, bound, proof_of(tree.root, root.master, bound), message=words)


def _solve_root(root: Root, best: Cheapest) -> None:
    """A slow LP is rounded now and then on the way."""
    next_rounding = _WORK_BEFORE_FIRST_ROUNDING

    def on_round() -> None:
        nonlocal next_rounding
        best.raise_bound(root.bound.cost)
        if root.master.work > next_rounding:
            complete_greedily(root.master, best)
            next_rounding = root.master.work * 3 // 2

    root.solve(best.cost - 1, on_round)
    best.raise_bound(root.bound.cost)
    if not best.solved:
        complete_greedily(root.master, best)


def _search(root: Root, tree: MixTree, best: Cheapest, context: Context) -> None:
    """It ends early enough to write down the proof of the bound that it has."""
    diver, work = Diver(root.master, tree, best), _WORK_BEFORE_FIRST_DIVE
    while not best.solved and tree.can_go_on and context.time_left() > _WRITING_A_NODE_S * tree.nodes:
        tree.search(work + 1)
        work = 0 if best.solved else diver.take_turn()
