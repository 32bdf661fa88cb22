"""Claiming jobs and storing their results. Both are conditional on a lease, so a job gets exactly one result.

The statements are built once: that takes SQLAlchemy longer than the database takes to run them.
"""

import json
import logging
import time
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import sqlalchemy as sa

from models.job import Limits, State, Variant
from models.store import backlog, bounds
from models.store.database import Database
from models.store.tables import (
    AttemptRow,
    InstanceRow,
    JobRow,
    LogRow,
    MetricRow,
    PlanRow,
    ResultRow,
    TracePointRow,
    VariantRow,
)
from worker.messages import MAX_CRASHES, Finished, Job

SUSPECT_LOSSES = 5
"""From this many losses on, a job may be what kills its workers. A worker holds one such job at a time, so that
those which only ran beside it are not blamed to the end."""

_log = logging.getLogger(__name__)
_j, _i, _v = JobRow.__table__.c, InstanceRow.__table__.c, VariantRow.__table__.c
_CHOSEN = _j.id.in_(sa.bindparam("ids", expanding=True))
_LEASE: Any = sa.bindparam("lease")
_NEXT = backlog.NEXT_IN_LINE.add_columns(_j.losses).where(_j.losses < sa.bindparam("most_losses"))
_NEXT = _NEXT.with_for_update(skip_locked=True, key_share=True)
_TAKE = sa.update(JobRow).where(_CHOSEN).values(state=State.RUNNING, lease_id=_LEASE, attempts=_j.attempts + 1)
_DETAILS: Any = sa.select(
    *(_j.id, _j.variant_id, _j.time_limit, _j.memory_limit, _i.bounds_id, _j.seed, _j.crashes, _j.losses, _i.cut_list)
)
_OWN_INSTANCE = (_i.id == _j.instance_id) & (_i.experiment_id == _j.experiment_id)
_DETAILS = _DETAILS.join_from(JobRow, InstanceRow, _OWN_INSTANCE).where(_CHOSEN).order_by(_j.id)
_VARIANTS = sa.select(VariantRow).where(_v.id.in_(sa.bindparam("ids", expanding=True)))
_HELD = sa.select(_j.id).where(_j.lease_id == _LEASE).with_for_update(key_share=True)
_END = sa.update(JobRow).where(_CHOSEN).values(state=State.DONE, lease_id=None)


def claim(
    connection: sa.Connection,
    lease_id: int,
    experiment_id: int,
    count: int,
    refused_variants: Collection[int] = (),
    *,
    holds_suspect: bool = False,
) -> list[Job]:
    """Up to `count` of the experiment's next jobs. Damaged ones are set aside on the way."""
    while True:
        ids = _take(connection, lease_id, experiment_id, count, refused_variants, holds_suspect)
        jobs, damaged = _read(connection, experiment_id, ids) if ids else ([], {})
        for job_id, cause in damaged.items():
            _set_aside(connection, job_id, cause)
        if jobs or not damaged:
            return jobs


def _take(
    connection: sa.Connection,
    lease_id: int,
    experiment_id: int,
    count: int,
    refused_variants: Collection[int],
    holds_suspect: bool,
) -> list[int]:
    line = backlog.line_values(experiment_id, count, refused_variants)
    found = connection.execute(_NEXT, line | {"most_losses": SUSPECT_LOSSES if holds_suspect else 2**62}).all()
    ids = [job_id for job_id, losses in found if losses < SUSPECT_LOSSES]
    ids += [job_id for job_id, losses in found if losses >= SUSPECT_LOSSES][:1]
    if ids:
        connection.execute(_TAKE, {"ids": ids, "lease": lease_id})
    return ids


def _read(connection: sa.Connection, experiment_id: int, ids: list[int]) -> tuple[list[Job], dict[int, str]]:
    """Also what is wrong with each of the others."""
    rows = connection.execute(_DETAILS, {"ids": ids}).all()
    variants = {
        row.id: (
            Variant(row.method, row.params, row.code_hash, row.label),
            Limits(row.time_limit, row.memory_limit, row.threads, row.grace),
        )
        for row in connection.execute(_VARIANTS, {"ids": list({row[1] for row in rows})})
        if row.experiment_id == experiment_id and _is_readable(row)
    }
    jobs, damaged = [], dict.fromkeys(ids, "its instance is missing")
    for job_id, variant_id, time_limit, memory_limit, bounds_id, seed, crashes, losses, cut_list in rows:
        if variant_id not in variants:
            damaged[job_id] = "its variant is missing or cannot be read"
        elif crashes > MAX_CRASHES:
            damaged[job_id] = "the database refuses any result of it"
        else:
            del damaged[job_id]
            variant, limits = variants[variant_id]
            if time_limit or memory_limit:
                limits = Limits(
                    time_limit or limits.time_limit, memory_limit or limits.memory_limit, limits.threads, limits.grace
                )
            jobs.append(
                Job(job_id, experiment_id, bounds_id, variant_id, variant, limits, seed, crashes, losses, cut_list)
            )
    return jobs, damaged


def _is_readable(variant: sa.Row[Any]) -> bool:
    try:
        return isinstance(json.loads(variant.params), dict) and variant.time_limit > 0 and variant.threads > 0
    except (ValueError, TypeError):
        return False


def _set_aside(connection: sa.Connection, job_id: int, cause: str) -> None:
    _log.warning("job %d is damaged, and is cancelled: %s", job_id, cause)
    connection.execute(sa.update(JobRow).filter_by(id=job_id).values(state=State.CANCELLED, lease_id=None))
    record = {"job_id": job_id, "attempt": 0, "ending": "damaged", "message": cause, "ended_at": time.time()}
    connection.execute(sa.insert(AttemptRow).values(record))


def held_jobs(connection: sa.Connection, lease_id: int) -> set[int]:
    """They stay the lease's until the transaction ends."""
    return set(connection.scalars(_HELD, {"lease": lease_id}))


def store(database: Database, connection: sa.Connection, finished: Sequence[Finished], held: Collection[int]) -> None:
    """Results of jobs that are not `held` are dropped, so storing twice or too late does no harm.

    Each row must have its `environment_id` and `finished_at`.
    """
    if not (ours := sorted([entry for entry in finished if entry.job_id in held], key=lambda entry: entry.job_id)):
        return
    connection.execute(_END, {"ids": [entry.job_id for entry in ours]})
    text = database.storable
    for entry in ours:
        if message := entry.row["message"]:
            entry.row["message"] = text(message)
    tables: Mapping[Any, list[dict[str, Any]]] = {
        ResultRow: [entry.row for entry in ours],
        PlanRow: [
            {
                "job_id": entry.job_id,
                "plan": entry.plan,
                "certificate": entry.certificate,
                "unchecked_certificate": entry.unchecked_certificate,
            }
            for entry in ours
        ],
        TracePointRow: [
            {"job_id": entry.job_id, "number": number, "seconds": seconds, "cost": cost, "cost_bound": bound}
            for entry in ours
            if entry.trace
            for number, (seconds, cost, bound) in enumerate(entry.trace)
        ],
        MetricRow: [
            {"job_id": entry.job_id, "name": text(name), "value": value}
            for entry in ours
            for name, value in entry.metrics
        ],
        LogRow: [
            {"job_id": entry.job_id, "output": text(entry.output or ""), "traceback": text(entry.traceback or "")}
            for entry in ours
            if entry.output or entry.traceback
        ],
    }
    for table, rows in tables.items():
        if rows:
            database.insert_many(connection, table, rows)
    bounds.tighten(
        database, connection, [(entry.bounds_id, entry.row["lower_bound"], entry.row["cost"]) for entry in ours]
    )
