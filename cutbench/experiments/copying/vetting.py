"""Checking what comes from another database, before it becomes anyone's optimum."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from cutbench.experiments.verification.results import UNREADABLE, Stored, bound_fault, plan_faults
from models.problem.allowance import NotChecked
from models.problem.contract import CutList, Instance
from models.problem.outcome import Outcome, Status
from models.problem.problems import problem_of


class Doubt(NamedTuple):
    kind: str
    """`refused` for what is false, and `unconfirmed` for a bound that may be true."""
    cause: str


@dataclass(frozen=True)
class Scrutiny:
    seconds: float
    """For one bound."""
    trusts_searches: bool = False


@dataclass
class Arrival:
    """An instance of the origin, and what it is in the target."""

    name: str
    cut_list: CutList
    instance: Instance
    fingerprint: str
    scrutiny: Scrutiny
    id: int = 0
    bounds_id: int = 0
    proved: int = 0
    """By what the target holds."""
    in_other_unit: CutList | None = None
    """The target's, if it measures the same instance differently."""
    _doubts: dict[tuple[int, int], Doubt | None] = field(default_factory=dict)

    def doubt(self, result: Stored) -> Doubt | None:
        try:
            Status(result.status)
            if fault := next(plan_faults(result, self.cut_list, self.instance), None):
                return Doubt("refused", fault)
            return self.doubt_of_bound(result.lower_bound, result.certificate, by_search=result.proof == "search")
        except UNREADABLE as error:
            return Doubt("refused", f"what is stored cannot be read ({error})")

    def doubt_of_bound(self, bound: int, certificate: str | None, *, by_search: bool) -> Doubt | None:
        if by_search and not certificate:
            return None if self.scrutiny.trusts_searches or bound <= self.proved else self._doubt_of_search(bound)
        if (key := (bound, hash(certificate))) not in self._doubts:
            try:
                fault = bound_fault(self.cut_list, self.instance, bound, certificate, self.scrutiny.seconds)
                self._doubts[key] = Doubt("refused", fault) if fault else None
            except NotChecked as cause:
                self._doubts[key] = Doubt("unconfirmed", f"its certificate is not checked, since {cause}")
        self.proved = self.proved if self._doubts[key] else max(self.proved, bound)
        return self._doubts[key]

    def _doubt_of_search(self, bound: int) -> Doubt | None:
        """A search leaves nothing to check, so BP is asked."""
        found = self._second_opinion
        if found.plan and found.plan.cost(self.instance) < bound:
            return Doubt("refused", "BP finds a plan below its bound")
        if max(found.lower_bound or 0, problem_of(self.instance).simple_bound(self.instance)) < bound:
            return Doubt("unconfirmed", "its bound rests on a search that BP does not confirm in time")
        return None

    @cached_property
    def _second_opinion(self) -> Outcome:
        from worker.solve.api.context import Context
        from worker.solve.api.registry import Configured
        from worker.solve.methods.bp import bp

        exact = Configured(bp, bp.parameters())
        if (problem := problem_of(self.instance).name) not in exact.method.problems:
            return Outcome()
        exact.method.prepare(exact.parameters, problem)
        return exact.method.run(self.instance, Context(self.scrutiny.seconds), exact.parameters)

    def converted(self, plan_text: str) -> tuple[str, float]:
        """The plan and its waste in the target's unit."""
        theirs = self.in_other_unit or self.cut_list
        problem, instance = problem_of(theirs), theirs.to_instance()
        plan = problem.convert(problem.plan_type.from_json(plan_text), self.instance, instance)
        return plan.to_json(), problem.figures(theirs, instance, plan).waste
