"""Making a result what it would have been, had its job had the time to check its certificate."""

from typing import Any, NamedTuple

import sqlalchemy as sa

from cutbench.experiments import steering
from models.problem.costs import NO_PLAN
from models.problem.outcome import Status
from models.problem.problems import decode, problem_of
from models.store import bounds
from models.store.database import Database
from models.store.tables import InstanceRow, JobRow, PlanRow, ResultRow, TracePointRow


class Verdict(NamedTuple):
    job_id: int
    finished_at: float
    """Tells the result that was checked from that of a retry."""
    fault: str | None


def settle(database: Database, experiment_id: int, verdict: Verdict) -> None:
    """The result as it was stays among the job's attempts."""
    job_id = verdict.job_id
    query = sa.select(ResultRow, InstanceRow.bounds_id, InstanceRow.cut_list, PlanRow.unchecked_certificate)
    query = query.join_from(ResultRow, JobRow).join(InstanceRow).join(PlanRow, PlanRow.job_id == JobRow.id)
    with steering.holding(database, experiment_id) as connection:
        row = connection.execute(query.where(JobRow.id == job_id, ResultRow.finished_at == verdict.finished_at)).first()
        if not row or not row.unchecked_certificate:
            return
        steering.put_on_record(connection, [job_id])
        changes = _refuted(connection, row, verdict.fault) if verdict.fault else _proved(connection, row)
        certificate = None if verdict.fault else row.unchecked_certificate
        connection.execute(sa.update(ResultRow).filter_by(job_id=job_id).values(changes))
        connection.execute(
            sa.update(PlanRow).filter_by(job_id=job_id).values(certificate=certificate, unchecked_certificate=None)
        )
        bounds.recompute(connection, [row.bounds_id])


def _proved(connection: sa.Connection, row: Any) -> dict[str, Any]:
    """The bound enters the trace at the job's end, by when it had come."""
    points = connection.execute(sa.select(TracePointRow).filter_by(job_id=row.job_id)).all()
    new = [] if points or row.cost is None else [(row.time_to_best_s or row.total_s, row.lower_bound)]
    for number, (seconds, bound) in enumerate([*new, (row.total_s or 0, row.claimed_bound)], len(points)):
        cost = min((point.cost for point in points if point.cost is not None), default=row.cost)
        values = {"job_id": row.job_id, "number": number, "seconds": seconds, "cost": cost, "cost_bound": bound}
        connection.execute(sa.insert(TracePointRow).values(values))
    status, words = Status.OPTIMAL if row.cost == row.claimed_bound else row.status, "its certificate was checked later"
    if row.claimed_bound == NO_PLAN:
        status, words = Status.INFEASIBLE, f"proved: the stock allows no plan; {words}"
    return {"lower_bound": row.claimed_bound, "proof": "certificate", "status": str(status), "message": words}


def _refuted(connection: sa.Connection, row: Any, fault: str) -> dict[str, Any]:
    connection.execute(sa.delete(TracePointRow).filter_by(job_id=row.job_id))
    counted = problem_of(cut_list := decode(row.cut_list)).simple_bound(cut_list.to_instance())
    nothing = dict.fromkeys(("bars", "cost", "waste", "patterns_used", "time_to_best_s", "claimed_bound"))
    return nothing | {"status": Status.INVALID.value, "lower_bound": counted, "proof": "material", "message": fault}
