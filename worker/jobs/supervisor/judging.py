"""Deciding a job's result from what its method found and when, with none of the method's code."""

import math
from collections.abc import Callable

from models.job import Limits
from models.problem.allowance import Allowance, NotChecked
from models.problem.contract import CutList, Instance, Plan
from models.problem.costs import NO_PLAN, show_amount
from models.problem.outcome import MAX_CERTIFICATE_BYTES, WITH_PLAN, Outcome, Status, size_of
from models.problem.problems import problem_of
from models.problem.result import Result, TracePoint
from models.text import printable, shorten
from worker.jobs.protocol import Finding
from worker.jobs.supervisor.output import without_secrets
from worker.settings import checking_seconds

_MOST_CERTIFICATE_BYTES_HELD = 3 * MAX_CERTIFICATE_BYTES
_LONGEST_MESSAGE = 2000
_FAILED = (Status.ERROR, Status.INVALID)


class _Invalid(Exception):
    pass


def failure(instance: Instance, status: Status, message: str | None) -> Result:
    return Result(status, problem_of(instance).simple_bound(instance), "material", message=_storable(message))


def too_little_stock(instance: Instance, cut_list: CutList | None) -> Result | None:
    """Where counting shows that there is no plan, no method is asked for one."""
    if not (words := problem_of(instance).shortage(instance, cut_list)):
        return None
    result = failure(instance, Status.INFEASIBLE, f"proved: {words}")
    result.enumerate_s = result.rank_s = result.solve_s = result.total_s = result.cpu_s = result.wait_s = 0.0
    return result


class Judge:
    """Only what arrives within the time limit and its grace counts.

    A bound counts if its certificate holds or its method is `trusted`. Any other is kept as a claim.
    """

    def __init__(
        self,
        instance: Instance,
        limits: Limits,
        *,
        trusted: bool,
        cut_list: CutList | None = None,
        tick: Callable[[], None] = lambda: None,
    ) -> None:
        """`tick` is called during a long check, and may raise to give up."""
        self._tick, self._certificate_bytes, self._problem = tick, 0, problem_of(instance)
        self._instance, self._limits, self._trusted, self._cut_list = instance, limits, trusted, cut_list
        self._obstacle = self._problem.what_may_allow_no_plan(instance)
        self._counts_until = limits.time_limit + limits.grace_s
        self._plan: Plan | None = None
        self._costs: list[tuple[float, int]] = []
        self._bounds: list[Finding] = []
        self._flaw = ""
        self._late_plan: tuple[float, int] | None = None
        self._late_bound: tuple[float, int] | None = None

    def hear(self, finding: Finding) -> None:
        seconds, fields, bound, _ = finding
        late = seconds > self._counts_until
        if fields is not None:
            self._hear_plan(seconds, self._problem.plan_type(*fields), late)
        if bound is not None and late:
            self._late_bound = (seconds, bound)
        elif bound is not None:
            self._bounds.append((seconds, None, bound, finding[3]))
            self._certificate_bytes += size_of(finding[3])
            if self._certificate_bytes > _MOST_CERTIFICATE_BYTES_HELD:
                self._forget_certificates()

    def _forget_certificates(self) -> None:
        """Those of the lowest bounds, which would only have added points to the trace."""
        self._bounds.sort(key=lambda claim: claim[2] or 0)
        for at, (seconds, _, bound, certificate) in enumerate(self._bounds):
            if self._certificate_bytes > _MOST_CERTIFICATE_BYTES_HELD:
                self._bounds[at] = (seconds, None, bound, None)
                self._certificate_bytes -= size_of(certificate)

    def _hear_plan(self, seconds: float, plan: Plan, late: bool) -> None:
        if flaw := self._problem.find_flaw(self._instance, plan):
            self._flaw = self._flaw or ("" if late else f"the plan fails the check: {flaw}")
            return
        cost, best = plan.cost(self._instance), self._costs[-1][1] if self._costs else math.inf
        if late:
            if cost < min(best, self._late_plan[1] if self._late_plan else best):
                self._late_plan = (seconds, cost)
        elif cost <= best:
            self._plan = plan
            if cost < best:
                self._costs.append((max(seconds, self._costs[-1][0]) if self._costs else seconds, cost))

    def decide(self, notes: Outcome, seconds: float, ignored: str = "") -> Result:
        """`notes` say how the method ended, after `seconds`. `ignored` is about reported plans that were flawed."""
        result = Result(Status.FEASIBLE, counted := self._problem.simple_bound(self._instance), "material")
        status, words, proved = notes.status, [notes.message], []
        try:
            if self._flaw:
                raise _Invalid(self._flaw)
            proved = self._prove(result, words) if self._bounds else []
        except _Invalid as flaw:
            result = failure(self._instance, Status.INVALID, None)
            status, words = Status.INVALID, [str(flaw)]
        else:
            if seconds > self._counts_until and status is not Status.MEMORY:  # how it ended came too late to count
                words = [f"after its time it ended as {status}: {notes.message}"] if status in _FAILED else words
                status = Status.TIMEOUT
        if self._plan is not None and status not in _FAILED:
            result.plan, (result.time_to_best_s, result.cost) = self._plan, self._costs[-1]
            result.status = Status.OPTIMAL if result.cost == result.lower_bound else Status.FEASIBLE
        elif self._plan is not None:
            result.status, result.earlier_plan = status or Status.ERROR, self._plan
            words.append(f"its earlier plan of {self._describe(self._costs[-1][1])} is on record")
        elif result.lower_bound == NO_PLAN:
            result.status, words[0] = Status.INFEASIBLE, f"proved: {words[0] or f'{self._obstacle} allows no plan'}"
        else:
            result.status = self._without_plan(status, seconds, words, ignored)
        result.trace = _trace(self._costs, proved, counted)
        if any(words) or ignored or self._late_plan or self._late_bound:
            result.message = _storable("; ".join(filter(None, [*words, ignored, self._what_came_late(result)])) or None)
        result.patterns_total, result.patterns_kept = notes.patterns_total, notes.patterns_kept
        result.ranking_reused = bool(notes.ranking_reused)
        return result

    def _without_plan(self, status: Status | None, seconds: float, words: list[str | None], ignored: str) -> Status:
        if ignored and status is not Status.ERROR:
            return Status.INVALID
        if status is Status.INFEASIBLE and self._obstacle:
            words.append(f"not proved: {self._obstacle} may still allow a plan")
        if status and status not in WITH_PLAN:
            return status
        if seconds >= self._limits.time_limit:
            words.append("stopped at the time limit")
            return Status.TIMEOUT
        words.append("the method gave no plan; return one, or an Outcome whose status says why there is none")
        return Status.INVALID

    def _prove(self, result: Result, words: list[str | None]) -> list[tuple[float, int]]:
        """Put the best bound that counts in `result`. Returns all that count, with their times."""
        claims = sorted(self._bounds, key=lambda claim: (-(claim[2] or 0), claim[3] is None, claim[0]))
        highest, material = claims[0][2] or 0, result.lower_bound
        most = self._costs[-1][1] if self._costs else self._instance.dearest_plan
        if highest > most and (self._costs or not self._obstacle):
            raise _Invalid(f"the lower bound of {self._amount(highest)} is above a plan of {self._describe(most)}")
        result.claimed_bound = None if self._trusted else highest
        proved: list[tuple[float, int]] = []
        allowed_s = checking_seconds(self._limits.time_limit)
        allowance, chances = Allowance(allowed_s, self._tick), 0 if self._trusted else 1
        for seconds, _, bound, certificate in claims:
            if bound is None or bound <= material:
                break
            bound, proof = NO_PLAN if bound > most else bound, "search" if self._trusted else None
            # Of ours, the best bound vouches for the lower ones.
            if certificate is not None and chances >= 0 and not (self._trusted and proved):
                try:
                    if fault := self._problem.check_certificate(self._instance, certificate, bound, allowance):
                        raise _Invalid(fault)
                    proof = "certificate"
                except NotChecked as cause:
                    allowance, chances = Allowance(allowed_s, self._tick), chances - 1  # for a lower, simpler one
                    if not proved and not result.unchecked_certificate:
                        words.append(f"its certificate is kept for `cutbench verify` to check, since {cause}")
                        if not self._trusted:
                            result.unchecked_certificate, result.claimed_bound = certificate, bound
            if proof and not proved:
                result.lower_bound, result.certificate, result.proof = bound, certificate, proof
            if proof:
                proved.append((seconds, bound))
        return proved

    def _what_came_late(self, result: Result) -> str:
        late = [(self._late_plan[0], f"a plan of {self._describe(self._late_plan[1])}")] if self._late_plan else []
        if self._late_bound and self._late_bound[1] > result.lower_bound:
            late.append((self._late_bound[0], f"a bound of {self._describe(self._late_bound[1])}"))
        if not late:
            return ""
        limit, grace = self._limits.time_limit, self._limits.grace_s
        return (
            f"{' and '.join(what for _, what in late)} came late, at {max(late)[0]:.2f} s, and did not count: "
            f"the limit is {limit:g} s with {grace:g} s of grace"
        )

    def _describe(self, cost: int) -> str:
        return "no plan at all" if cost == NO_PLAN else self._problem.show_cost(cost, self._instance, self._cut_list)

    def _amount(self, cost: int) -> str:
        return show_amount(cost * self._cut_list.cost_unit if self._cut_list else cost)


def _trace(costs: list[tuple[float, int]], bounds: list[tuple[float, int]], bound: int) -> list[TracePoint]:
    if not bounds:
        return [TracePoint(seconds, cost, bound) for seconds, cost in costs]
    points: dict[float, TracePoint] = {}
    cost = None
    for seconds, is_bound, value in sorted([*((s, False, c) for s, c in costs), *((s, True, b) for s, b in bounds)]):
        if not is_bound or value > bound:
            cost, bound = (cost, value) if is_bound else (value, bound)
            points[seconds] = TracePoint(seconds, cost, bound)
    return list(points.values())


def _storable(message: str | None) -> str | None:
    return message and shorten(printable(without_secrets(message[: 2 * _LONGEST_MESSAGE])), _LONGEST_MESSAGE)
