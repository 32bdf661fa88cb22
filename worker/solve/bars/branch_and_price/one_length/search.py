"""The method BP: cheap bounds and heuristics, the root LP, then a search for a plan that meets the bound."""

import contextlib
from collections.abc import Callable

import numpy as np

from models.problem.bars.instance import Instance
from models.problem.bars.plan import Plan
from models.problem.outcome import Outcome
from worker.solve.api.context import Context
from worker.solve.arrays import IndexedPattern, IndexedPlan, Ints, OutOfTime, count_bars, renamed, still_missing
from worker.solve.bars.branch_and_price.incumbent import Incumbent
from worker.solve.bars.branch_and_price.one_length.dive import dive
from worker.solve.bars.branch_and_price.one_length.grid import Grid
from worker.solve.bars.branch_and_price.one_length.node import Node, complete_greedily
from worker.solve.bars.branch_and_price.one_length.tree import Tree
from worker.solve.bars.branch_and_price.reduction import dominant_bars
from worker.solve.bars.branch_and_price.separation import violated_subset_rows
from worker.solve.bars.branch_and_price.zero_waste.search import ZeroWasteSearch
from worker.solve.bars.branch_and_price.zero_waste.search import warm_up as warm_up_zero_waste
from worker.solve.bars.columns.dual_bounds import Bound, cheap_bound
from worker.solve.bars.columns.generation import generate, is_close
from worker.solve.bars.columns.master import Master
from worker.solve.bars.heuristics.fullest_bar import BARS_TRIED, fill_bars
from worker.solve.bars.heuristics.subset_sum import NO_TRAIL, largest_sum
from worker.solve.bars.proof import Argument, Proof
from worker.solve.bars.scaled import Problem, to_plan
from worker.solve.lp import linear_programme

_WORK_BEFORE_FIRST_ROUNDING = 10**7
_MOST_STALLS = 30
_FEWEST_TYPES_TO_REDUCE = 50
_FEWEST_TYPES_FOR_A_GRID, _LEAST_GAP_FOR_A_GRID = 700, 3
_MOST_SHARE_LEFT = 0.9


class _NothingMoreToLearn(Exception):
    """A reduced instance has told all that it can about the whole."""


def branch_and_price(instance: Instance, context: Context) -> Outcome:
    """An optimal plan and its proof or, at the time limit, the best plan and bound so far."""

    plans: dict[int, Plan] = {}  # by their bars, since most news is of the bound

    def outcome(incumbent: Incumbent) -> Outcome:
        if incumbent.cost not in plans:
            plans.clear()
            plans[incumbent.cost] = to_plan(instance, incumbent.plan)
        proof = incumbent.proof
        certificate = tuple(proof.duals.tolist()) if isinstance(proof, Bound) else proof.text if proof else None
        return Outcome(plans[incumbent.cost], incumbent.lower_bound, certificate)

    def report(incumbent: Incumbent) -> None:
        if not incumbent.solved:
            context.report(outcome(incumbent))

    problem = Problem.of(instance)
    incumbent, patterns = _start(problem, report)
    with contextlib.suppress(OutOfTime):
        if not incumbent.solved and problem.item_types >= _FEWEST_TYPES_TO_REDUCE and not problem.is_capped:
            _solve_without_dominant_bars(problem, incumbent, context)
        _close_gap(problem, incumbent, patterns, context)
    return outcome(incumbent)


def _start(problem: Problem, on_news: Callable[[Incumbent], None]) -> tuple[Incumbent, list[IndexedPattern]]:
    """What can be had with no LP, and the patterns that were met on the way."""
    bound = cheap_bound(problem)
    plans = [fill_bars(problem, problem.demands, effort=0)]
    if count_bars(plans[0]) > bound.cost:
        plans.append(fill_bars(problem, problem.demands, BARS_TRIED, problem.spare_length(problem.demands, bound.cost)))
    incumbent = Incumbent(problem, bound.cost, on_news, on_news, proof=bound)
    incumbent.offer(min(plans, key=count_bars))
    return incumbent, [pattern for bars in plans for _, pattern in bars]


def _solve_without_dominant_bars(problem: Problem, incumbent: Incumbent, context: Context) -> None:
    """Where the bound leaves less to waste than any piece, set the dominant bars aside and solve what is left."""
    target = incumbent.lower_bound
    if (spare := problem.spare_length(problem.demands, target)) >= problem.lengths[-1]:
        return
    set_aside = dominant_bars(problem, spare, context)
    fixed = [(bars.repeat, bars.pattern) for bars in set_aside]
    smaller, names = problem.only(still_missing(problem.demands, fixed))

    def take_over(rest: Incumbent) -> None:
        incumbent.offer(fixed + renamed(rest.plan, names))
        # The bars were dominant for the target only, so the rest can rule out that and no more.
        if (least := count_bars(fixed) + rest.lower_bound) > target == incumbent.lower_bound:
            proof, bars = rest.proof, target - count_bars(fixed)
            assert proof
            root = proof.root if isinstance(proof, Proof) else Argument(proof.as_leaf(smaller.demands, bars))
            incumbent.raise_bound(target + 1, Proof(root, problem.item_types, set_aside, names))
        if incumbent.solved or least > incumbent.lower_bound:
            raise _NothingMoreToLearn

    if not names:
        incumbent.offer(fixed)
    elif _is_worth_reducing(problem, smaller, fixed):
        with contextlib.suppress(_NothingMoreToLearn):
            _close_gap(smaller, *_start(smaller, take_over), context)


def _is_worth_reducing(problem: Problem, smaller: Problem, fixed: IndexedPlan) -> bool:
    """Its proof is longer than duals are, so it must remove much, and more than pairs, which suit the LP."""
    beyond_pairs = any(sum(count for _, count in pattern) > 2 for _, pattern in fixed)
    return beyond_pairs and smaller.item_types <= _MOST_SHARE_LEFT * problem.item_types


def _close_gap(problem: Problem, incumbent: Incumbent, patterns: list[IndexedPattern], context: Context) -> None:
    if incumbent.solved:
        return
    zero_waste = ZeroWasteSearch(problem, incumbent, context)
    zero_waste.go_first()
    if not incumbent.solved and problem.item_types >= _FEWEST_TYPES_FOR_A_GRID:
        _solve_on_a_grid(problem, incumbent, context)
        patterns = patterns + [pattern for _, pattern in incumbent.plan]
    if not incumbent.solved:
        master = Master(problem, patterns, context)
        _solve_root(master, incumbent, zero_waste)
        zero_waste.master = master
        _search(master, incumbent, zero_waste)


def _solve_on_a_grid(problem: Problem, incumbent: Incumbent, context: Context) -> None:
    def finish(demands: Ints) -> IndexedPlan:
        smaller, names = problem.only(demands)
        return renamed(_good_plan(smaller, context), names) if names else []

    if incumbent.cost - incumbent.lower_bound >= _LEAST_GAP_FOR_A_GRID:
        bound = (grid := Grid(problem, context)).bound()
        if bound.cost > incumbent.lower_bound:
            incumbent.raise_bound(bound.cost, bound)
        if not incumbent.solved:
            incumbent.offer(grid.plan(finish))


def _good_plan(problem: Problem, context: Context) -> IndexedPlan:
    if context.expired():
        raise OutOfTime
    incumbent, patterns = _start(problem, lambda _: None)
    if not incumbent.solved:
        master = Master(problem, patterns, context)
        _solve_root(master, incumbent)
        dive(Node(problem.demands, incumbent.lower_bound), master, incumbent, np.random.default_rng(0), attempt=0)
    return incumbent.plan


def _solve_root(master: Master, incumbent: Incumbent, zero_waste: ZeroWasteSearch | None = None) -> None:
    """Generate columns until the LP can give no better bound. A slow LP is rounded now and then on the way."""
    next_rounding, work = _WORK_BEFORE_FIRST_ROUNDING, 0
    for bound in generate(master, cheap_bound(master.problem)):
        incumbent.raise_bound(bound.cost, bound)
        if master.work > next_rounding:
            complete_greedily(Node(master.demands, incumbent.lower_bound), master, incumbent)
            next_rounding = master.work * 3 // 2
        if zero_waste:
            zero_waste.lp_bound = bound.value
            zero_waste.take_turn(master.work - work)
            work = master.work
        if incumbent.solved or is_close(master, bound, incumbent.lower_bound):
            return


def _search(master: Master, incumbent: Incumbent, zero_waste: ZeroWasteSearch) -> None:
    """Dive, branch and seek zero-waste plans in turns. Each tree that runs out raises the bound by one."""
    demands, rng = master.problem.demands, np.random.default_rng(master.context.seed % 2**64)
    while not incumbent.solved:
        root = Node(demands, incumbent.lower_bound)
        tree, attempt = Tree(root, master, incumbent), 0
        while not incumbent.solved and not tree.exhausted:
            if tree.stalls > _MOST_STALLS:
                return
            work = dive(root, master, incumbent, rng, attempt)
            if incumbent.cost > root.budget + 1:
                work += dive(Node(demands, (root.budget + incumbent.cost) // 2), master, incumbent, rng, attempt)
            tree.search(work + 1)
            if not tree.exhausted:
                zero_waste.take_turn(2 * work)
            master.pricer.be_more_patient()
            attempt += 1
        if tree.exhausted:
            incumbent.raise_bound(root.budget + 1, Proof(tree.argument, master.problem.item_types))


def warm_up() -> None:
    """Compile every kernel, or load it from Numba's cache, so that no job pays for that."""
    context = Context()
    problem = Problem.of(Instance(132, (44, 33, 12), (2, 3, 6)))
    dominant_bars(problem, 2, context)
    largest_sum(problem.capacity, problem.lengths, problem.demands, 0, NO_TRAIL)
    master = Master(problem, [pattern for _, pattern in fill_bars(problem, problem.demands, effort=0)], context)
    list(generate(master, cheap_bound(problem)))
    violated_subset_rows(*master.solution(), problem.demands, most=1)
    master.replace_subset_rows(np.array([[1, 1, 1]], np.int64))
    warm_up_zero_waste()
    linear_programme.warm_up()
