"""Checking stored results again, from nothing but what is stored and with no solver."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from models.problem.counting import counted_bound
from models.problem.cut_list import CutList
from models.problem.instance import NO_PLAN, Instance
from models.problem.outcome import WITH_PLAN, Status, certificate_from_json
from models.problem.plan import Plan, find_flaw
from models.problem.wording import show_amount
from models.store.database import Database
from models.store.tables import BoundsRow, InstanceRow, JobRow, PlanRow, ResultRow, VariantRow
from worker.solve.proofs.certificates import find_gap

Row = sa.Row[*tuple[Any, ...]]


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
    with database.read() as connection:
        audit = Audit(connection.execute(sa.select(sa.func.count()).where(mine)).scalar_one())
        for row in connection.execute(query.execution_options(yield_per=20)):
            faults: list[str] = []
            which = f"job {row.job_id} ({row.name}, {row.label})"
            try:
                faults.extend(_faults(row, seconds_a_proof))
                audit.certificates += row.certificate is not None
            except TimeoutError:
                audit.unfinished += 1
                report(f"{which}: its certificate is NOT checked, since that took more than {seconds_a_proof:g} s")
            except (ValueError, TypeError, IndexError, ZeroDivisionError) as error:
                faults.append(f"what is stored cannot be read ({error})")
            for fault in faults:
                report(f"{which}: {fault}")
            audit.results, audit.plans = audit.results + 1, audit.plans + (row.plan is not None)
            audit.by_search, audit.faults = audit.by_search + (row.proof == "search"), audit.faults + len(faults)
            on_progress(audit)
    return audit


def _faults(row: Row, seconds: float) -> Iterator[str]:
    cut_list = CutList.from_json(row.cut_list)
    instance, unit = cut_list.to_instance(), cut_list.cost_unit

    def amount(cost: int | None) -> str:
        return "none" if cost is None else "no plan at all" if cost >= NO_PLAN else show_amount(cost * unit)

    if cut_list.fingerprint(instance) != row.fingerprint or unit * row.cost_denominator != row.cost_numerator:
        yield "the instance does not match its fingerprint"
    if row.plan and row.bars is None and row.status in (Status.ERROR, Status.INVALID):  # only on record
        if flaw := find_flaw(instance, Plan.from_json(row.plan)):
            yield f"its earlier plan fails the check: {flaw}"
    elif len({row.plan is None, row.status not in WITH_PLAN, row.bars is None, row.cost is None}) > 1:
        yield f"its status is {row.status}, yet it has {'a' if row.plan or row.bars else 'no'} plan"
    elif row.plan:
        yield from _plan_faults(row, cut_list, instance, amount)
    if row.contradiction:
        published = f"published bounds {amount(row.published_lower)} to {amount(row.published_upper)}"
        other = published if row.published_lower or row.published_upper else "another result"
        found = (
            f"{'bars' if cut_list.counts_bars else 'cost'} {amount(row.cost)}, lower bound {amount(row.lower_bound)}"
        )
        yield f"CONTRADICTION on this instance: {found}, against {other}"
    if certificate := certificate_from_json(row.certificate):
        if gap := find_gap(instance, certificate, row.lower_bound, seconds):
            yield gap
    elif row.proof != "search" and (shown := counted_bound(instance)) < row.lower_bound:
        yield f"its proof shows a bound of {amount(shown)}, not {amount(row.lower_bound)}"


def _plan_faults(row: Row, cut_list: CutList, instance: Instance, amount: Callable[[int], str]) -> Iterator[str]:
    plan = Plan.from_json(row.plan)
    if flaw := find_flaw(instance, plan):
        yield f"the plan fails the check: {flaw}"
    if plan.bars != row.bars:
        yield f"the plan has {plan.bars} bars, and the result says {row.bars}"
    elif plan.cost(instance) != row.cost:
        yield f"the plan costs {amount(plan.cost(instance))}, and the result says {amount(row.cost)}"
    if not math.isclose(waste := cut_list.waste(plan, instance) / cut_list.scale, row.waste):
        yield f"the plan wastes {waste}, and the result says {row.waste}"
    if row.cost < max(row.lower_bound, row.optimum or 0) or (row.status == Status.OPTIMAL) != (
        row.cost == row.lower_bound
    ):
        yield f"its status is {row.status}, at {amount(row.cost)} against a bound of {amount(row.lower_bound)}"
