"""What is wrong with one stored result, or with a plan or a bound that was copied without its job."""

import json
import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import sqlalchemy as sa

from models.errors import InputError
from models.problem.allowance import Allowance
from models.problem.contract import CutList, Instance
from models.problem.costs import NO_PLAN, show_amount
from models.problem.outcome import WITH_PLAN, Status, certificate_from_json
from models.problem.problems import decode, problem_of
from worker.solve.methods import METHODS

Stored = sa.Row[*tuple[Any, ...]]
UNREADABLE = (ValueError, TypeError, LookupError, ArithmeticError, RecursionError, InputError)
_OURS = {method.name for method in METHODS}
_TIMES = ("enumerate_s", "rank_s", "solve_s", "total_s", "time_to_best_s", "cpu_s", "wait_s")
_SLACK_S = 0.5  # the end of a job that is killed is on the clock of another process


def result_faults(row: Stored, trace: Sequence[Stored], seconds: float) -> Iterator[str]:
    """Raises NotChecked, after all else."""
    cut_list = decode(row.cut_list)
    instance, _ = cut_list.to_instance(), (Status(row.status), json.loads(row.params))
    if (
        cut_list.fingerprint(instance) != row.fingerprint
        or cut_list.cost_unit * row.cost_denominator != row.cost_numerator
        or (instance.item_types, instance.pieces) != (row.item_types, row.pieces)
    ):
        yield "the instance does not match its fingerprint"
    yield from plan_faults(row, cut_list, instance)
    yield from _time_faults(row)
    if trace:
        kept = problem_of(instance).plan_type.from_json(row.plan).cost(instance) if row.plan else None
        yield from (f"its trace {fault}" for fault in _trace_faults(row, trace, kept))
    if row.proof == "search" and not row.certificate and row.code_hash and row.method not in _OURS:
        yield "its bound rests on a search, which counts only for our own methods"
    elif row.certificate or row.proof != "search":
        yield from filter(None, [bound_fault(cut_list, instance, row.lower_bound, row.certificate, seconds)])


def _time_faults(row: Stored) -> Iterator[str]:
    if any(not 0 <= (getattr(row, name) or 0) < math.inf for name in _TIMES) or not row.time_limit > 0:
        yield "one of its times is below 0, or has no end"
    elif row.cost is not None and (row.total_s is None or (row.time_to_best_s or 0) > row.total_s + _SLACK_S):
        yield "its plan came after its end"
    elif row.grace is not None and (row.time_to_best_s or 0) > row.time_limit + row.grace:
        yield "its plan came after its time limit"


def _trace_faults(row: Stored, trace: Sequence[Stored], cost: int | None) -> Iterator[str]:
    """`cost` is that of the stored plan, which a job that failed may have too."""
    costs = [math.inf if point.cost is None else point.cost for point in trace]
    times, bounds = ([getattr(point, name) for point in trace] for name in ("seconds", "cost_bound"))
    if [point.number for point in trace] != list(range(len(trace))):
        yield "lacks points"
    if times != sorted(times) or times[0] < 0 or costs != sorted(costs, reverse=True) or bounds != sorted(bounds):
        yield "goes back in time, or gets worse"
    if (trace[-1].cost, bounds[-1]) != (cost, row.lower_bound):
        yield "does not end at its plan and its bound"
    elif row.cost is not None and times[costs.index(row.cost)] != row.time_to_best_s:
        yield "has its plan at another time than the result"
    if times[-1] > (row.total_s or 0) + _SLACK_S:
        yield "goes on after its end"


def amount_of(cut_list: CutList, cost: int | None) -> str:
    return "none" if cost is None else "no plan at all" if cost >= NO_PLAN else show_amount(cost * cut_list.cost_unit)


def bound_fault(cut_list: CutList, instance: Instance, bound: int, stored: str | None, seconds: float) -> str | None:
    """With no stored certificate, counting must show the bound. Raises NotChecked."""
    if certificate := certificate_from_json(stored):
        return problem_of(instance).check_certificate(instance, certificate, bound, Allowance(seconds))
    if (shown := problem_of(instance).simple_bound(instance)) < bound:
        return f"its proof shows a bound of {amount_of(cut_list, shown)}, not {amount_of(cut_list, bound)}"
    return None


def plan_faults(row: Stored, cut_list: CutList, instance: Instance) -> Iterator[str]:
    """Of a result's plan, and of the figures that follow from it."""
    problem = problem_of(instance)
    if row.plan and row.bars is row.cost is None and row.status in (Status.ERROR, Status.INVALID):  # only on record
        if flaw := problem.find_flaw(instance, problem.plan_type.from_json(row.plan)):
            yield f"its earlier plan fails the check: {flaw}"
    elif len({not row.plan, row.status not in WITH_PLAN, row.bars is None, row.cost is None}) > 1:
        yield f"its status is {row.status}, yet it has {'a' if row.plan or row.bars else 'no'} plan"
    elif row.plan:
        plan, amount = problem.plan_type.from_json(row.plan), partial(amount_of, cut_list)
        if flaw := problem.find_flaw(instance, plan):
            yield f"the plan fails the check: {flaw}"
        bars, patterns, waste = problem.figures(cut_list, instance, plan)
        if bars != row.bars:
            yield f"the plan has {bars} {problem.stock_word}s, and the result says {row.bars}"
        elif plan.cost(instance) != row.cost:
            yield f"the plan costs {amount(plan.cost(instance))}, and the result says {amount(row.cost)}"
        if not math.isclose(waste, row.waste):
            yield f"the plan wastes {waste}, and the result says {row.waste}"
        if patterns != row.patterns_used:
            yield f"the plan has {patterns} patterns, and the result says {row.patterns_used}"
        if row.cost < row.lower_bound or (row.status == Status.OPTIMAL) != (row.cost == row.lower_bound):
            yield f"its status is {row.status}, at {amount(row.cost)} against a bound of {amount(row.lower_bound)}"


def evidence_fault(
    kind: str, cost: int, cut_list: CutList, fingerprint: str, witness: str | None, seconds: float
) -> str | None:
    instance = cut_list.to_instance()
    if cut_list.fingerprint(instance) != fingerprint:
        return "the instance does not match its fingerprint"
    if kind == "bound":
        return bound_fault(cut_list, instance, cost, witness, seconds)
    plan = (problem := problem_of(instance)).plan_type.from_json(witness or "[]")
    return problem.find_flaw(instance, plan) or (None if plan.cost(instance) == cost else "the plan has another cost")
