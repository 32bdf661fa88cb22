"""Checking stored results again, from nothing but what is stored and with no solver."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import sqlalchemy as sa

from models.errors import InputError
from models.problem.counting import counted_bound
from models.problem.cut_list import CutList
from models.problem.instance import NO_PLAN, Instance
from models.problem.outcome import WITH_PLAN, Status, certificate_from_json
from models.problem.plan import Plan, find_flaw
from models.problem.wording import show_amount
from models.store.database import Database
from models.store.tables import BoundsRow, EvidenceRow, InstanceRow, JobRow, PlanRow, ResultRow, VariantRow
from worker.solve.proofs.certificates import find_gap

Stored = sa.Row[*tuple[Any, ...]]
UNREADABLE = (ValueError, TypeError, LookupError, ArithmeticError, RecursionError, InputError)


@dataclass
class Audit:
    total: int = 0
    results: int = 0
    plans: int = 0
    certificates: int = 0
    """Those whose check ran to its end."""
    by_search: int = 0
    faults: int = 0
    unfinished: int = 0


def verify_experiment(
    database: Database,
    experiment_id: int,
    report: Callable[[str], None],
    seconds_a_proof: float = math.inf,
    on_progress: Callable[[Audit], None] = lambda _: None,
) -> Audit:
    """`report` hears of each fault, and of each proof that took too long."""
    columns = (
        *(ResultRow.job_id, ResultRow.status, ResultRow.bars, ResultRow.cost, ResultRow.waste, ResultRow.lower_bound),
        *(
            ResultRow.proof,
            ResultRow.patterns_used,
            InstanceRow.name,
            InstanceRow.cut_list,
            InstanceRow.cost_numerator,
            InstanceRow.cost_denominator,
        ),
        *(VariantRow.label, PlanRow.plan, PlanRow.certificate, BoundsRow.fingerprint, BoundsRow.optimum),
        *(BoundsRow.contradiction, BoundsRow.published_lower, BoundsRow.published_upper),
    )
    mine = ResultRow.experiment_id == experiment_id
    query = sa.select(*columns).join_from(ResultRow, JobRow).join(InstanceRow).join(VariantRow).join(BoundsRow)
    query = query.outerjoin(PlanRow, PlanRow.job_id == ResultRow.job_id).where(mine)
    own = InstanceRow.experiment_id == experiment_id
    borrowed: sa.Select[*tuple[Any, ...]] = (
        sa.select(EvidenceRow, BoundsRow.fingerprint, InstanceRow.name)
        .join_from(EvidenceRow, BoundsRow)
        .join(InstanceRow)
        .where(own)
    )

    def check(which: str, faults: Iterator[str], has_certificate: bool) -> None:
        found: list[str] = []
        try:
            found.extend(faults)
            audit.certificates += has_certificate
        except TimeoutError:
            audit.unfinished += 1
            report(f"{which}: its certificate is NOT checked, since that took more than {seconds_a_proof:g} s")
        except UNREADABLE as error:
            found.append(f"what is stored cannot be read ({error})")
        for fault in found:
            report(f"{which}: {fault}")
        audit.faults += len(found)

    with database.read() as connection:
        audit = Audit(connection.execute(sa.select(sa.func.count()).where(mine)).scalar_one())
        for row in connection.execute(query.execution_options(yield_per=20)):
            check(
                f"job {row.job_id} ({row.name}, {row.label})",
                _faults(row, seconds_a_proof),
                row.certificate is not None,
            )
            audit.results, audit.plans = audit.results + 1, audit.plans + (row.plan is not None)
            audit.by_search += row.proof == "search"
            on_progress(audit)
        for row in connection.execute(borrowed.execution_options(yield_per=20)):
            check(
                f"the copied {row.kind} of {row.name}",
                _evidence_faults(row, seconds_a_proof),
                row.kind == "bound" and bool(row.witness),
            )
            audit.plans, audit.by_search = audit.plans + (row.kind == "plan"), audit.by_search + (not row.witness)
    return audit


def _faults(row: Stored, seconds: float) -> Iterator[str]:
    cut_list = CutList.from_json(row.cut_list)
    instance, amount = cut_list.to_instance(), partial(_amount, cut_list)
    if (
        cut_list.fingerprint(instance) != row.fingerprint
        or cut_list.cost_unit * row.cost_denominator != row.cost_numerator
    ):
        yield "the instance does not match its fingerprint"
    yield from plan_faults(row, cut_list, instance, row.optimum)
    if row.contradiction:
        published = f"published bounds {amount(row.published_lower)} to {amount(row.published_upper)}"
        other = published if row.published_lower or row.published_upper else "another result"
        found = (
            f"{'bars' if cut_list.counts_bars else 'cost'} {amount(row.cost)}, lower bound {amount(row.lower_bound)}"
        )
        yield f"CONTRADICTION on this instance: {found}, against {other}"
    if row.certificate or row.proof != "search":
        yield from filter(None, [bound_fault(cut_list, instance, row.lower_bound, row.certificate, seconds)])


def _amount(cut_list: CutList, cost: int | None) -> str:
    return "none" if cost is None else "no plan at all" if cost >= NO_PLAN else show_amount(cost * cut_list.cost_unit)


def bound_fault(cut_list: CutList, instance: Instance, bound: int, stored: str | None, seconds: float) -> str | None:
    """With no stored certificate, counting must show the bound. Raises TimeoutError."""
    if certificate := certificate_from_json(stored):
        return find_gap(instance, certificate, bound, seconds)
    if (shown := counted_bound(instance)) < bound:
        return f"its proof shows a bound of {_amount(cut_list, shown)}, not {_amount(cut_list, bound)}"
    return None


def plan_faults(row: Stored, cut_list: CutList, instance: Instance, optimum: int | None = None) -> Iterator[str]:
    """Of a result's plan, and of the figures that follow from it."""
    if row.plan and row.bars is row.cost is None and row.status in (Status.ERROR, Status.INVALID):  # only on record
        if flaw := find_flaw(instance, Plan.from_json(row.plan)):
            yield f"its earlier plan fails the check: {flaw}"
    elif len({not row.plan, row.status not in WITH_PLAN, row.bars is None, row.cost is None}) > 1:
        yield f"its status is {row.status}, yet it has {'a' if row.plan or row.bars else 'no'} plan"
    elif row.plan:
        plan, amount = Plan.from_json(row.plan), partial(_amount, cut_list)
        if flaw := find_flaw(instance, plan):
            yield f"the plan fails the check: {flaw}"
        if plan.bars != row.bars:
            yield f"the plan has {plan.bars} bars, and the result says {row.bars}"
        elif plan.cost(instance) != row.cost:
            yield f"the plan costs {amount(plan.cost(instance))}, and the result says {amount(row.cost)}"
        if not math.isclose(waste := cut_list.waste(plan, instance) / cut_list.scale, row.waste):
            yield f"the plan wastes {waste}, and the result says {row.waste}"
        if len(plan.cuts) != row.patterns_used:
            yield f"the plan has {len(plan.cuts)} patterns, and the result says {row.patterns_used}"
        if row.cost < max(row.lower_bound, optimum or 0) or (row.status == Status.OPTIMAL) != (
            row.cost == row.lower_bound
        ):
            yield f"its status is {row.status}, at {amount(row.cost)} against a bound of {amount(row.lower_bound)}"


def evidence_fault(
    kind: str, cost: int, cut_list: CutList, fingerprint: str, witness: str | None, seconds: float
) -> str | None:
    instance = cut_list.to_instance()
    if cut_list.fingerprint(instance) != fingerprint:
        return "the instance does not match its fingerprint"
    if kind == "bound":
        return bound_fault(cut_list, instance, cost, witness, seconds)
    plan = Plan.from_json(witness or "[]")
    return find_flaw(instance, plan) or (None if plan.cost(instance) == cost else "the plan has another cost")


def _evidence_faults(row: Stored, seconds: float) -> Iterator[str]:
    if row.witness:
        cut_list = CutList.from_json(row.cut_list)
        yield from filter(None, [evidence_fault(row.kind, row.cost, cut_list, row.fingerprint, row.witness, seconds)])
