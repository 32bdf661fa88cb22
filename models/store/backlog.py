"""Which queued job comes next. Producers and workers must agree on that."""

from collections.abc import Collection

import sqlalchemy as sa
from sqlalchemy.orm import aliased

from models.job import State
from models.store.tables import ExperimentRow, JobRow


def in_index_order(state: State, experiment_id: object, *, latest_first: bool = False) -> sa.Select[int]:
    """The ids of an experiment's jobs in one state.

    The experiment is a range of one. With `=`, the order would reduce to the id alone, and PostgreSQL might then
    walk the primary key past a million jobs in other states.
    """
    order = [column.desc() if latest_first else column for column in (JobRow.experiment_id, JobRow.id)]
    within = JobRow.experiment_id.between(experiment_id, experiment_id)
    return sa.select(JobRow.id).where(JobRow.state == state, within).order_by(*order)


_own = aliased(ExperimentRow)
_IN_TURN = (
    sa.select(ExperimentRow.id)
    .where(in_index_order(State.QUEUED, ExperimentRow.id).limit(1).scalar_subquery().is_not(None))
    .order_by(ExperimentRow.priority.desc(), ExperimentRow.id)
)
_FOCUS = sa.bindparam("focus", type_=sa.BigInteger)
_IN_TURN_FOR_FOCUS = _IN_TURN.where(
    (ExperimentRow.id == _FOCUS)
    | (ExperimentRow.priority > sa.select(_own.priority).where(_own.id == _FOCUS).scalar_subquery())
)
NEXT_IN_LINE = (
    in_index_order(State.QUEUED, sa.bindparam("experiment"))
    .where(JobRow.variant_id.not_in(sa.bindparam("refused", expanding=True)))
    .limit(sa.bindparam("count"))
)


def line_values(experiment_id: int, count: int, refused_variants: Collection[int]) -> dict[str, object]:
    """For NEXT_IN_LINE. No variant has the id 0."""
    return {"experiment": experiment_id, "count": count, "refused": [0, *refused_variants]}


def experiments_in_turn(connection: sa.Connection, focus: int | None = None) -> list[int]:
    """Those with queued jobs, by priority and then by age. With a `focus`, only that one and those that outrank it."""
    if focus is None:
        return list(connection.scalars(_IN_TURN))
    return list(connection.scalars(_IN_TURN_FOR_FOCUS, {"focus": focus}))


def first_job_ids(
    connection: sa.Connection, count: int, focus: int | None = None, refused_variants: Collection[int] = ()
) -> list[int]:
    """The jobs that the next messages should name."""
    ids: list[int] = []
    for experiment_id in experiments_in_turn(connection, focus):
        ids += connection.scalars(NEXT_IN_LINE, line_values(experiment_id, count - len(ids), refused_variants))
        if len(ids) == count:
            break
    return ids
