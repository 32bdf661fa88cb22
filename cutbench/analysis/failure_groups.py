"""An experiment's failures, with like ones together."""

import re
from typing import Any

import sqlalchemy as sa

from models.problem.outcome import FAILURES
from models.store.database import Database
from models.store.tables import JobRow, ResultRow, VariantRow

_MOST_GROUPS = 20
_NUMBERS = re.compile(r"0x[0-9a-f]+|\d+(?:[.,]\d+)*|(?<=/tmp/)\S+")


def grouped_failures(database: Database, experiment_id: int) -> list[dict[str, Any]]:
    """Alike are those of one method and status whose messages differ only in numbers. The commonest come first."""
    key = (VariantRow.label, ResultRow.status, ResultRow.message)
    query = (
        sa.select(*key, sa.func.count(), sa.func.max(ResultRow.job_id))
        .join_from(ResultRow, JobRow)
        .join(VariantRow, VariantRow.id == JobRow.variant_id)
    )
    query = query.where(ResultRow.experiment_id == experiment_id, ResultRow.status.in_(FAILURES)).group_by(*key)
    groups: dict[tuple[str, ...], dict[str, Any]] = {}
    with database.read() as connection:
        for label, status, message, count, latest in connection.execute(query.execution_options(yield_per=1000)):
            first = {"method": label, "status": status, "jobs": 0, "latest job": 0, "its message": ""}
            group = groups.setdefault((label, status, _NUMBERS.sub("#", message or "")), first)
            group["jobs"] += count
            if latest > group["latest job"]:
                group |= {"latest job": latest, "its message": message}
    ranked = sorted(groups.values(), key=lambda group: (-group["jobs"], -group["latest job"]))
    if rest := ranked[_MOST_GROUPS + 1 :] and ranked[_MOST_GROUPS:]:
        others = {
            "method": "",
            "status": "",
            "jobs": sum(group["jobs"] for group in rest),
            "its message": f"{len(rest):,} other kinds",
        }
        ranked[_MOST_GROUPS:] = [rest[0] | others]
    return ranked
