"""One instance: what it is, what is known of its optimum and why, and its jobs."""

from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from models.job import State
from models.problem.contract import CutList
from models.problem.costs import NO_PLAN
from models.problem.problems import decode, problem_of
from models.store.database import Database
from models.store.tables import (
    BoundsRow,
    ExperimentRow,
    InstanceRow,
    JobRow,
    PublishedRow,
    ReportedRow,
    ResultRow,
    VariantRow,
)
from models.store.views import FEATURES, INSTANCE_TABLES

_GROUNDS = {
    "material": "by counting the material",
    "certificate": "with a certificate that `cutbench verify` checks",
    "search": "by a search, which only a solver can repeat",
}
Claim = tuple[str, int | None]
"""A sentence, and the job that bears it out."""


@dataclass(frozen=True)
class StoredInstance:
    name: str
    instance_set: str
    experiment_id: int
    experiment: str
    cut_list: CutList
    features: dict[str, Any]
    best_bound: int | None
    claims: list[Claim]
    job_ids: list[int]
    """The finished ones, in the order of the file."""
    other_jobs: dict[str, int]
    """By state."""
    reported: list[Any]


def read_instance(database: Database, instance_id: int) -> StoredInstance | None:
    own = (InstanceRow.name, InstanceRow.instance_set, InstanceRow.experiment_id, InstanceRow.cut_list)
    query = sa.select(
        BoundsRow, *own, ExperimentRow.name.label("experiment"), *map(sa.label, FEATURES, FEATURES.values())
    )
    query = query.select_from(INSTANCE_TABLES).join(ExperimentRow, ExperimentRow.id == InstanceRow.experiment_id)
    jobs = (
        sa.select(JobRow.id, JobRow.state)
        .filter_by(instance_id=instance_id)
        .order_by(JobRow.repetition, JobRow.variant_id)
    )
    with database.read() as connection:
        if not (row := connection.execute(query.where(InstanceRow.id == instance_id)).one_or_none()):
            return None
        cut_list, states = decode(row.cut_list), connection.execute(jobs).all()
        claims = _claims(connection, row, cut_list)
        reported = connection.execute(sa.select(ReportedRow).filter_by(instance_id=instance_id)).all()
    counts = {state.value: sum(own == state for _, own in states) for state in State if state != State.DONE}
    return StoredInstance(
        *(row.name, row.instance_set, row.experiment_id, row.experiment, cut_list),
        features={name: getattr(row, name) for name in FEATURES},
        best_bound=row.best_bound,
        claims=claims,
        job_ids=[job_id for job_id, state in states if state == State.DONE],
        other_jobs={state: count for state, count in counts.items() if count},
        reported=list(reported),
    )


def _claims(connection: sa.Connection, row: Any, cut_list: CutList) -> list[Claim]:
    instance = cut_list.to_instance()

    def cost(amount: int) -> str:
        return "no plan at all" if amount >= NO_PLAN else problem_of(cut_list).show_cost(amount, instance, cut_list)

    def witness(condition: Any) -> Any:
        """The best ground first, and then this experiment's."""
        query = sa.select(JobRow.id, VariantRow.label, ResultRow.proof).join_from(InstanceRow, JobRow).join(ResultRow)
        query = query.join(VariantRow, VariantRow.id == JobRow.variant_id).where(
            InstanceRow.bounds_id == row.id, condition
        )
        order = (ResultRow.proof == "search", JobRow.experiment_id != row.experiment_id, JobRow.id)
        return connection.execute(query.order_by(*order).limit(1)).first()

    claims: list[Claim] = [
        ("The optimum is not known." if row.optimum is None else f"The optimum is {cost(row.optimum)}.", None)
    ]
    if row.lower_bound >= NO_PLAN:
        claims = [("It has no plan.", None)]
    if row.contradiction:
        claims.append(
            ("CONTRADICTION: a result contradicts a published value or another result. See `cutbench verify`.", None)
        )
    if row.upper_bound is not None:
        found = witness(ResultRow.cost == row.upper_bound)
        origin = f"from {found.label}" if found else "which was copied here without its job"
        claims.append((f"The best checked plan has {cost(row.upper_bound)}, {origin}.", found and found.id))
    if row.lower_bound:
        found = witness(ResultRow.lower_bound == row.lower_bound)
        origin = (
            f"{found.label} shows that {_GROUNDS.get(found.proof, '')}"
            if found
            else "That was copied here without its job"
        )
        claims.append((f"The best bound is {cost(row.lower_bound)}. {origin}.", found and found.id))
    published = {"bound": row.published_lower, "plan": row.published_upper}
    if values := " and ".join(f"a {kind} of {cost(value)}" for kind, value in published.items() if value is not None):
        source = connection.scalar(sa.select(PublishedRow.source).filter_by(bounds_id=row.id).limit(1))
        claims.append((f"Published{f' in {source}' if source else ''}, and not checked here: {values}.", None))
    return claims
