"""How bars fulfil the contract of a problem."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

from models.problem.allowance import Allowance
from models.problem.bars.counting import counted_bound, fewest_bars, fewest_patterns, find_shortage, leaves_too_much
from models.problem.bars.cut_list import CutList
from models.problem.bars.instance import Instance
from models.problem.bars.plan import Plan, find_flaw
from models.problem.bars.wording import show_excess, show_shortage
from models.problem.contract import Figures, Malformed, Problem
from models.problem.costs import NO_PLAN
from models.problem.features import shape_of
from models.problem.outcome import Certificate, Outcome
from models.text import count_of, shorten

_EXPECTED = "give one list of piece lengths for each bar, a Plan or an Outcome"


class Bars(Problem):
    name, stock_word = "bars", "bar"
    cut_list_type, instance_type, plan_type = CutList, Instance, Plan

    def describe(self, cut_list: CutList, instance: Instance) -> dict[str, Any]:
        stock = {"stock_length": cut_list.stock_length / cut_list.scale, "stock_types": len(instance.stock_list) or 1}
        return stock | shape_of(instance.lengths, instance.demands, instance.stock_length)

    def read_plan(self, answer: Any) -> Plan:
        try:
            if isinstance(answer, Plan) and answer.stocks:
                return Plan.on_stocks((repeat, dict(pattern), stock) for repeat, pattern, stock in answer.with_stocks())
            if isinstance(answer, Plan):
                return Plan.from_patterns((repeat, dict(pattern)) for repeat, pattern in answer.cuts)
            return Plan.from_bars(answer)
        except Exception as error:
            raise Malformed(_advice(answer) or f"{error}; {_EXPECTED}, all in whole numbers") from None

    def find_flaw(self, instance: Instance, plan: Plan) -> str | None:
        return find_flaw(instance, plan)

    def figures(self, cut_list: CutList, instance: Instance, plan: Plan) -> Figures:
        return Figures(plan.bars, len(plan.cuts), cut_list.waste(plan, instance) / cut_list.scale)

    def simple_bound(self, instance: Instance) -> int:
        return counted_bound(instance)

    def check_certificate(
        self, instance: Instance, certificate: Certificate, bound: int, allowance: Allowance
    ) -> str | None:
        from models.problem.bars.proofs.certificates import check_certificate

        return check_certificate(instance, certificate, bound, allowance)

    def complete(self, instance: Instance, outcome: Outcome, *, any_stock: bool) -> Outcome:
        plan, bound = outcome.plan, outcome.lower_bound
        if instance.is_plain and not (plan and plan.stocks):
            return outcome
        if plan and (not plan.stocks or (len(instance.stocks) == 1 and not any(plan.stocks))):
            plan = plan.on_cheapest_stock(instance)
        if bound is not None and not any_stock:  # such a method counts bars
            bound = min(NO_PLAN, bound * instance.stocks[0].cost + instance.setup_cost * fewest_patterns(instance))
        return replace(outcome, plan=plan, lower_bound=bound)

    def fewer_is_cheaper(self, instance: Instance) -> bool:
        return len(instance.stock_list) < 2 and not instance.setup_cost

    def shortage(self, instance: Instance, cut_list: CutList | None) -> str | None:
        if leaves_too_much(instance):
            return show_excess(instance, fewest_bars(instance))
        if not (instance.stock_list and (shortage := find_shortage(instance))):
            return None
        rows = tuple([(length, demand, "") for length, demand in instance.items])
        cut_list = cut_list or CutList(instance.stock_length, rows, max_pieces=instance.max_pieces)
        return f"too little stock; {show_shortage(cut_list, shortage)}"

    def what_may_allow_no_plan(self, instance: Instance) -> str | None:
        return "the widest offcut" if instance.max_offcut is not None else super().what_may_allow_no_plan(instance)

    def without_tolerances(self, instance: Instance) -> Instance:
        return instance.with_tolerances() if instance.has_tolerances else instance

    def limits_offcut(self, instance: Instance) -> bool:
        return instance.max_offcut is not None

    def unusual_stock(self, instance: Instance) -> str | None:
        if instance.has_one_endless_length:
            return None
        limit = "a cap on the pieces a bar" if instance.max_pieces else "a limited count of bars"
        return "several stock types" if len(instance.stocks) > 1 else limit

    def units_of(self, cut_list: CutList) -> Hashable:
        return replace(cut_list, rows=(), stock_rows=(), surplus=()), cut_list.counts_bars, cut_list.cost_unit

    def convert(self, plan: Plan, origin: Instance, target: Instance) -> Plan:
        lengths = dict(zip(origin.lengths, target.lengths, strict=True))
        cuts = tuple((repeat, tuple((lengths[length], n) for length, n in pattern)) for repeat, pattern in plan.cuts)
        return Plan(cuts, plan.stocks)

    def show_cost(self, cost: int, instance: Instance, cut_list: Any) -> str:
        return (
            count_of(cost, "bar") if instance.is_plain and not cut_list else super().show_cost(cost, instance, cut_list)
        )


def _advice(answer: Any) -> str | None:
    """For the shapes that people try first."""
    if isinstance(answer, Mapping):
        return "a dict is no plan; build one with Plan.from_patterns([(repeat, {length: count})])"
    if not hasattr(answer, "__iter__") or isinstance(answer, str):
        return f"{shorten(repr(answer))} is no plan, and a count of bars cannot be checked; {_EXPECTED}"
    if isinstance(answer, tuple) and len(answer) == 2 and not all(hasattr(part, "__iter__") for part in answer):
        return "a pair is no plan; for a plan with a bound, give Outcome(plan, lower_bound)"
    first = next(iter(answer), None) if isinstance(answer, list | tuple) else None
    if isinstance(first, int | float):
        return "a flat list is no plan; give one list of piece lengths for each bar, such as [[60, 40], [70]]"
    if isinstance(first, list | tuple) and any(isinstance(part, Mapping | list | tuple) for part in first):
        return "a bar holds lengths only; for repeats, build Plan.from_patterns([(repeat, {length: count})])"
    if isinstance(first, list | tuple) and any(isinstance(piece, float) for piece in first):
        return "piece lengths are whole numbers, as instance.lengths has them; convert them with int()"
    return None
