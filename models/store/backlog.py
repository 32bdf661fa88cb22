"""Which queued job comes next. Producers and workers must agree on that."""

from collections.abc import Collection

import sqlalchemy as sa
from sqlalchemy.orm import aliased

from models.job import State
from models.store.tables import ExperimentRow, JobRow


def experiments_in_turn(connection: sa.Connection, focus: str | None = None) -> list[int]:
    """Those with queued jobs, by priority and then by age. With a `focus`, only that one and those that outrank it."""
    first_job = in_index_order(State.QUEUED, ExperimentRow.id).limit(1).scalar_subquery()
    query = sa.select(ExperimentRow.id).where(first_job.is_not(None))
    if focus is not None:
        own = aliased(ExperimentRow)
        own_priority = sa.select(own.priority).where(own.name == focus).scalar_subquery()
        query = query.where(sa.or_(ExperimentRow.name == focus, ExperimentRow.priority > own_priority))
    return list(connection.scalars(query.order_by(ExperimentRow.priority.desc(), ExperimentRow.id)))


def next_in_line(experiment_id: int, count: int, refused_variants: Collection[int] = ()) -> sa.Select[int]:
    query = in_index_order(State.QUEUED, experiment_id).limit(count)
    return query.where(JobRow.variant_id.not_in(refused_variants)) if refused_variants else query


def in_index_order(state: State, experiment_id: object, *, latest_first: bool = False) -> sa.Select[int]:
    """The ids of an experiment's jobs in one state.

    The experiment is a range of one. With `=`, the order would reduce to the id alone, and PostgreSQL might then
    walk the primary key past a million jobs in other states.
    """
    order = [column.desc() if latest_first else column for column in (JobRow.experiment_id, JobRow.id)]
    within = JobRow.experiment_id.between(experiment_id, experiment_id)
    return sa.select(JobRow.id).where(JobRow.state == state, within).order_by(*order)


def first_job_ids(
    connection: sa.Connection, count: int, focus: str | None = None, refused_variants: Collection[int] = ()
) -> list[int]:
    """The jobs that the next messages should name."""
    for experiment_id in experiments_in_turn(connection, focus):
        if ids := list(connection.scalars(next_in_line(experiment_id, count, refused_variants))):
            return ids
    return []
