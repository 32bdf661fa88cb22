"""How panels fulfil the contract of a problem."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from models.problem.allowance import Allowance
from models.problem.contract import Figures, Malformed, Problem
from models.problem.costs import NO_PLAN
from models.problem.features import shape_of
from models.problem.outcome import Certificate, Outcome
from models.problem.panels.counting import area_bound
from models.problem.panels.cut_list import PanelCutList
from models.problem.panels.instance import PanelInstance
from models.problem.panels.plan import PanelPlan, find_flaw


class Panels(Problem):
    name, stock_word = "panels", "panel"
    cut_list_type, instance_type, plan_type = PanelCutList, PanelInstance, PanelPlan

    def describe(self, cut_list: PanelCutList, instance: PanelInstance) -> dict[str, Any]:
        length = max(row.length for row in cut_list.stock) / cut_list.scale
        shape = shape_of([item.area for item in instance.items], instance.demands, instance.panels[0].area)
        return {"stock_length": length, "stock_types": len(instance.panels)} | shape

    def read_plan(self, answer: Any) -> PanelPlan:
        try:
            if isinstance(answer, PanelPlan):
                return PanelPlan.from_layouts(answer.layouts)
            return PanelPlan.from_panels(answer)
        except Exception as error:
            raise Malformed(
                f"{error}; give one list of (x, y, length, width) for each panel, a PanelPlan or an Outcome, "
                "all in whole numbers"
            ) from None

    def find_flaw(self, instance: PanelInstance, plan: PanelPlan) -> str | None:
        return find_flaw(instance, plan)

    def figures(self, cut_list: PanelCutList, instance: PanelInstance, plan: PanelPlan) -> Figures:
        return Figures(plan.bars, len(plan.layouts), float(cut_list.waste(plan, instance)))

    def simple_bound(self, instance: PanelInstance) -> int:
        return area_bound(instance)

    def check_certificate(
        self, instance: PanelInstance, certificate: Certificate, bound: int, allowance: Allowance
    ) -> str | None:
        from models.problem.panels.proofs.certificates import check_certificate

        return check_certificate(instance, certificate, bound, allowance)

    def complete(self, instance: PanelInstance, outcome: Outcome, *, any_stock: bool) -> Outcome:
        return replace(outcome, plan=outcome.plan.on_cheapest_panels(instance)) if outcome.plan else outcome

    def fewer_is_cheaper(self, instance: PanelInstance) -> bool:
        return len(instance.panels) == 1

    def shortage(self, instance: PanelInstance, cut_list: Any) -> str | None:
        words = "too little stock; the pieces have more area than all the panels"
        return words if area_bound(instance) == NO_PLAN else None

    def units_of(self, cut_list: PanelCutList) -> Hashable:
        return replace(cut_list, rows=()), cut_list.cost_unit

    def convert(self, plan: PanelPlan, origin: PanelInstance, target: PanelInstance) -> PanelPlan:
        # Every size is a multiple of the unit, so rounding positions down keeps pieces apart and in line.
        old, new = origin.unit, target.unit
        return PanelPlan.from_layouts(
            (repeat, panel, [[number // old * new for number in piece] for piece in pieces])
            for repeat, panel, pieces in plan.layouts
        )
