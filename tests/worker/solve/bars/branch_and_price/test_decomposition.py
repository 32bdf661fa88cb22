import random

from models.problem.bars.plan import find_flaw
from tests.worker.solve.cases import uniform_instance
from worker.solve.api.context import Context
from worker.solve.arrays import count_bars
from worker.solve.bars.branch_and_price.incumbent import Incumbent
from worker.solve.bars.branch_and_price.one_length import decomposition
from worker.solve.bars.branch_and_price.one_length import search as one_length
from worker.solve.bars.columns.dual_bounds import cheap_bound
from worker.solve.bars.heuristics.fullest_bar import fill_bars
from worker.solve.bars.scaled import Problem, to_plan


def test_every_plan_on_the_way_is_whole_and_the_gap_mostly_closes(monkeypatch):
    monkeypatch.setattr(decomposition, "_TYPES_A_PART", 80)
    instance = uniform_instance(random.Random(1), 150, 1000, (0.2, 0.4), 50)
    problem, plans = Problem.of(instance), []
    first_fit = fill_bars(problem, problem.demands, effort=0)
    incumbent = Incumbent(problem, cheap_bound(problem).cost, lambda news: plans.append(to_plan(instance, news.plan)))
    incumbent.offer(first_fit)
    decomposition.improve_in_parts(problem, incumbent, lambda part: one_length._good_plan(part, Context()))
    assert len(plans) > 2
    assert all(find_flaw(instance, plan) is None for plan in plans)
    assert plans[-1].bars - incumbent.lower_bound < (count_bars(first_fit) - incumbent.lower_bound) / 2
