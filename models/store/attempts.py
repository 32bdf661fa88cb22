"""Keeping a result that gives way to another, whole, among its job's attempts."""

import json
from collections import defaultdict
from collections.abc import Collection
from typing import Any

import sqlalchemy as sa

from models.store.tables import EnvironmentRow, JobRow, LogRow, MetricRow, PlanRow, ResultRow, TracePointRow

Rows = dict[int, list[dict[str, Any]]]
"""By job."""
LISTED_PARTS: tuple[Any, ...] = (TracePointRow, MetricRow, LogRow)


def rows_by_job(connection: sa.Connection, table: Any, job_ids: Collection[int], *columns: Any) -> Rows:
    found: Rows = defaultdict(list)
    query = sa.select(*(columns or [table])).where(table.job_id.in_(job_ids)).order_by(*table.__table__.primary_key)
    for row in connection.execute(query).mappings():
        found[row["job_id"]].append({name: value for name, value in row.items() if name != "id"})
    return found


def as_attempts(connection: sa.Connection, job_ids: Collection[int]) -> dict[int, dict[str, Any]]:
    """For each job that has a result, a row of `attempts` that ends with its status."""
    plans = (PlanRow.plan, PlanRow.certificate, PlanRow.unchecked_certificate)
    query = sa.select(ResultRow, *plans, JobRow.attempts).join_from(ResultRow, JobRow).outerjoin(PlanRow)
    results = connection.execute(query.where(ResultRow.job_id.in_(job_ids))).mappings().all()
    used = sa.select(EnvironmentRow).where(EnvironmentRow.id.in_({result["environment_id"] for result in results}))
    environments = {row["id"]: dict(row) for row in connection.execute(used).mappings()}
    parts = {table.__tablename__: rows_by_job(connection, table, job_ids) for table in LISTED_PARTS}
    records = {}
    for result in results:
        job_id, environment = result["job_id"], environments.get(result["environment_id"])
        whole = {**result, "environment": environment, **{name: rows[job_id] for name, rows in parts.items()}}
        records[job_id] = {
            "job_id": job_id,
            "attempt": result["attempts"],
            "ending": result["status"],
            "message": result["message"],
            "result": json.dumps(whole, default=repr),
            "ended_at": result["finished_at"],
        }
    return records
