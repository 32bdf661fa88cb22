"""BP for several stock types: heuristics, the root LP, then dives and the tree in turns."""

import contextlib
import time

from models.problem.bars.counting import stock_cost_bound
from models.problem.bars.instance import Instance
from models.problem.bars.plan import Plan
from models.problem.costs import NO_PLAN
from models.problem.outcome import Outcome
from worker.solve.api.context import Context
from worker.solve.arrays import IndexedPlan, OutOfTime
from worker.solve.bars.branch_and_price.incumbent import Incumbent
from worker.solve.bars.branch_and_price.several_lengths.dive import Diver
from worker.solve.bars.branch_and_price.several_lengths.tree import MixTree, complete_greedily
from worker.solve.bars.columns.stock_generation import Root
from worker.solve.bars.scaled import to_plan

_WORK_BEFORE_FIRST_ROUNDING = 10**7
_WORK_BEFORE_FIRST_DIVE = 2 * 10**6
_WRITING_A_NODE_S = 1e-4
_SHARE_FOR_PROOFS = 0.03


def least_cost(instance: Instance, context: Context, *, with_proof: bool = True) -> Outcome:
    """An optimal plan and its proof or, at the time limit, the best plan and bound so far."""

    def plan_of(bars: IndexedPlan) -> Plan | None:
        return to_plan(instance, bars).on_cheapest_stock(instance) if bars else None

    root, counted, tree = Root(instance, context), stock_cost_bound(instance), None
    next_proof_at = 0.0

    def proved(plan: Plan | None) -> Outcome:
        if (bound := best.lower_bound) <= counted or not with_proof:
            return Outcome(plan)
        if not tree or bound <= root.bound.cost:
            return root.outcome(plan)
        words = "too little stock; the pieces do not fit it" if bound == NO_PLAN else None
        return Outcome(plan, bound, tree.proof(bound).text, message=words)

    def report_bound(_: Incumbent) -> None:
        """Only with its proof, since the job may be cut off at any time. So only as often as that is cheap."""
        nonlocal next_proof_at
        if (began := time.monotonic()) >= next_proof_at and not best.solved:
            context.report(proved(None))
            next_proof_at = began + (time.monotonic() - began) / _SHARE_FOR_PROOFS

    best = Incumbent(
        root.problem, counted, lambda news: context.report(Outcome(plan_of(news.plan))), report_bound, root.supply
    )
    for bars in root.starts:
        best.offer(bars)
    with contextlib.suppress(OutOfTime):
        if not best.solved:
            _solve_root(root, best)
        if not best.solved:
            next_proof_at = 0.0
            report_bound(best)
            _search(root, tree := MixTree(root.master, best, root.bound), best, context)
    return proved(plan_of(best.plan))


def _solve_root(root: Root, best: Incumbent) -> None:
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


def _search(root: Root, tree: MixTree, best: Incumbent, context: Context) -> None:
    """It ends early enough to write down the proof of the bound that it has."""
    diver, work = Diver(root.master, tree, best), _WORK_BEFORE_FIRST_DIVE
    while not best.solved and tree.can_go_on and context.time_left() > _WRITING_A_NODE_S * tree.nodes:
        tree.search(work + 1)
        work = 0 if best.solved else diver.take_turn()
