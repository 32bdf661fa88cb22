"""Rows that are missing, or that disagree with those they belong to."""

from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa

from models.job import State
from models.store.tables import (
    BoundsRow,
    EnvironmentRow,
    ExperimentRow,
    InstanceRow,
    JobRow,
    LogRow,
    MetricRow,
    PlanRow,
    ResultRow,
    TracePointRow,
    VariantRow,
)
from models.text import count_of


def row_faults(connection: sa.Connection, experiment_id: int) -> Iterator[str]:
    def lacks(table: Any, *conditions: Any) -> Any:
        return ~sa.exists().where(*conditions).select_from(table).correlate_except(table)

    def own(table: Any, key: Any) -> Any:
        return lacks(table, table.id == key, table.experiment_id == experiment_id)

    no_result, done = lacks(ResultRow, ResultRow.job_id == JobRow.id), JobRow.state == State.DONE
    parts = (PlanRow, TracePointRow, MetricRow, LogRow)
    has_parts = sa.or_(*(~lacks(table, table.job_id == JobRow.id) for table in parts))
    checks: dict[tuple[str, Any], dict[str, Any]] = {
        ("job", JobRow.id): {
            "no instance": own(InstanceRow, JobRow.instance_id),
            "no variant": own(VariantRow, JobRow.variant_id),
            "an unknown state": JobRow.state.not_in(list(State)),
            "no result, though finished": done
            & lacks(ResultRow, ResultRow.job_id == JobRow.id, ResultRow.experiment_id == experiment_id),
            "a result, though not finished": ~done & ~no_result,
            "parts of a result that is gone": ~done & no_result & has_parts,
        },
        ("result", ResultRow.job_id): {
            "no job": own(JobRow, ResultRow.job_id),
            "no row for its plan": lacks(PlanRow, PlanRow.job_id == ResultRow.job_id),
            "no record of its machine": lacks(EnvironmentRow, EnvironmentRow.id == ResultRow.environment_id),
        },
        ("instance", InstanceRow.id): {"no row of bounds": lacks(BoundsRow, BoundsRow.id == InstanceRow.bounds_id)},
    }
    for (noun, key), conditions in checks.items():
        mine = sa.select(sa.func.count(), sa.func.min(key)).where(key.class_.experiment_id == experiment_id)
        for words, condition in conditions.items():
            count, first = connection.execute(mine.where(condition)).one()
            if count:
                yield f"{count_of(count, noun)} with {words}, such as {noun} {first}"
    stored = connection.scalars(sa.select(sa.func.count()).where(JobRow.experiment_id == experiment_id)).one()
    if stored < (expected := connection.scalar(sa.select(ExperimentRow.job_count).filter_by(id=experiment_id)) or 0):
        yield f"{expected - stored:,} of its {count_of(expected, 'job')} are missing; submit it again"
