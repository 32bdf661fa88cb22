"""Checking stored results again, from nothing but what is stored and with no solver."""

import json
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from models.problem.cut_list import CutList
from models.problem.instance import Instance
from models.problem.outcome import WITH_PLAN, Status
from models.problem.plan import Plan, find_flaw
from models.store.database import Database
from models.store.tables import InstanceRow, PlanRow
from models.store.views import results
from worker.solve.proofs.prices import certified_bound


@dataclass
class Audit:
    results: int = 0
    plans: int = 0
    certificates: int = 0
    by_search: int = 0
    faults: int = 0


def verify_experiment(database: Database, experiment_id: int, report: Callable[[str], None]) -> Audit:
    """`report` hears of each fault."""
    query = (
        sa.select(results, InstanceRow.cut_list, PlanRow.plan, PlanRow.certificate)
        .join_from(results, InstanceRow, InstanceRow.id == results.c.instance_id)
        .outerjoin(PlanRow, PlanRow.job_id == results.c.job_id)
        .where(InstanceRow.experiment_id == experiment_id)
    )
    audit = Audit()
    with database.read() as connection:
        for row in connection.execute(query.execution_options(yield_per=1000)):
            audit.results += 1
            audit.plans += row.plan is not None
            audit.certificates += row.certificate is not None
            audit.by_search += row.proof == "search"
            try:
                faults = list(_faults(row))
            except (ValueError, TypeError) as error:
                faults = [f"what is stored cannot be read ({error})"]
            for fault in faults:
                report(f"job {row.job_id} ({row.instance}, {row.variant}): {fault}")
            audit.faults += len(faults)
    return audit


def _faults(row: sa.Row[*tuple[Any, ...]]) -> Iterator[str]:
    cut_list = CutList.from_json(row.cut_list)
    instance = cut_list.to_instance()
    if instance.fingerprint != row.fingerprint:
        yield "the instance does not match its fingerprint"
    if row.plan and row.bars is None and row.status in (Status.ERROR, Status.INVALID):  # only on record
        if flaw := find_flaw(instance, Plan.from_json(row.plan)):
            yield f"its earlier plan fails the check: {flaw}"
    elif (row.plan is not None) != (row.status in WITH_PLAN) or (row.plan is None) != (row.bars is None):
        yield f"its status is {row.status}, yet it has {'a' if row.plan or row.bars else 'no'} plan"
    elif row.plan:
        yield from _plan_faults(row, cut_list, instance)
    if row.proof != "search":
        shown = certified_bound(instance, json.loads(row.certificate)) if row.certificate else instance.material_bound
        if shown < row.lower_bound:
            yield f"its proof shows a bound of {shown}, not {row.lower_bound}"
    if row.contradiction:
        published = f"published bounds {row.published_lower} to {row.published_upper}"
        other = published if row.published_lower or row.published_upper else "another result"
        yield f"CONTRADICTION on this instance: bars {row.bars}, lower bound {row.lower_bound}, against {other}"


def _plan_faults(row: sa.Row[*tuple[Any, ...]], cut_list: CutList, instance: Instance) -> Iterator[str]:
    plan = Plan.from_json(row.plan)
    if flaw := find_flaw(instance, plan):
        yield f"the plan fails the check: {flaw}"
    if plan.bars != row.bars:
        yield f"the plan has {plan.bars} bars, and the result says {row.bars}"
    if not math.isclose(waste := cut_list.waste(plan.bars) / cut_list.scale, row.waste):
        yield f"the plan wastes {waste}, and the result says {row.waste}"
    if row.bars < max(row.lower_bound, row.optimum or 0) or (row.status == Status.OPTIMAL) != (
        row.bars == row.lower_bound
    ):
        yield f"its status is {row.status}, with {row.bars} bars against a bound of {row.lower_bound}"
