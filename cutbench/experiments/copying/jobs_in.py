"""Merging a page of jobs, with their results and attempts, in one transaction.

A result is known again by the time at which it was stored, in whichever database it is and also among the attempts.
"""

from collections import defaultdict
from typing import Any

import sqlalchemy as sa

from cutbench.experiments.copying.route import Route
from cutbench.experiments.copying.vetting import Arrival, Doubt
from cutbench.experiments.steering import remove_results
from cutbench.experiments.verification.results import Stored
from models.job import State
from models.problem.outcome import Status
from models.problem.problems import problem_of
from models.store.attempts import LISTED_PARTS, as_attempts, rows_by_job
from models.store.bounds import lock_bounds, tighten
from models.store.database import if_new
from models.store.tables import AttemptRow, JobRow, PlanRow, ResultRow, TracePointRow

_OF_A_JOB = ("repetition", "seed", "attempts", "crashes", "losses", "dropped")
_OF_A_RESULT = [column.name for column in ResultRow.__table__.columns]
_OF_A_PLAN = ("plan", "certificate", "unchecked_certificate")
_FROM_A_COPY = ("clashed", "refused")
_JobKey = tuple[int, ...]
"""Its instance, variant, repetition and seed."""


def _is_same(ours: Stored | None, theirs: Stored) -> bool:
    return bool(ours) and all(
        getattr(ours, key) == getattr(theirs, key) for key in ("finished_at", "status", "cost", "lower_bound")
    )


class Page:
    def __init__(self, route: Route, arrivals: dict[int, Arrival], job_ids: list[int]) -> None:
        self._route, self._arrivals = route, arrivals
        limits = (JobRow.time_limit.label("own_time_limit"), JobRow.memory_limit.label("own_memory_limit"))
        own = (
            JobRow.id,
            JobRow.instance_id,
            JobRow.variant_id,
            JobRow.state,
            *(getattr(JobRow, key) for key in _OF_A_JOB),
        )
        query = sa.select(*own, *limits, ResultRow, *(getattr(PlanRow, key) for key in _OF_A_PLAN)).outerjoin_from(
            JobRow, ResultRow
        )
        query = query.outerjoin(PlanRow, PlanRow.job_id == JobRow.id).where(JobRow.id.in_(job_ids)).order_by(JobRow.id)
        self._jobs = {self._key(job): job for job in route.origin.execute(query)}
        self._parts = {table: rows_by_job(route.origin, table, job_ids) for table in LISTED_PARTS}
        self._attempts = rows_by_job(route.origin, AttemptRow, job_ids)
        self._rows: dict[Any, list[dict[str, Any]]] = defaultdict(list)
        self._findings: list[tuple[int, int, int | None]] = []
        self._replaced: list[int] = []
        self._for_the_record: dict[int, dict[str, Any]] = {}
        """By the job's id in the origin."""

    def _key(self, job: Stored) -> _JobKey:
        return self._arrivals[job.instance_id].id, self._route.variants[job.variant_id][0], job.repetition, job.seed

    def _in_target(self, connection: sa.Connection, *, lock: bool = False) -> dict[_JobKey, Stored]:
        key = (JobRow.instance_id, JobRow.variant_id, JobRow.repetition, JobRow.seed)
        result = (ResultRow.finished_at, ResultRow.status, ResultRow.cost, ResultRow.lower_bound)
        mine = JobRow.instance_id.in_({each[0] for each in self._jobs})
        if lock and not self._route.target.file:
            connection.execute(
                sa.select(JobRow.id)
                .where(mine, JobRow.state != State.DONE)
                .order_by(JobRow.id)
                .with_for_update(key_share=True)
            )
        rows = connection.execute(
            sa.select(*key, JobRow.id, JobRow.state, JobRow.dropped, *result)
            .outerjoin_from(JobRow, ResultRow)
            .where(mine)
        )
        return {tuple(row[:4]): row for row in rows if tuple(row[:4]) in self._jobs}

    def merge(self) -> None:
        route, target = self._route, self._route.target
        with target.read() as connection:
            before = self._in_target(connection)
        # Checked first, so that no writer waits for that.
        doubts = {
            key: self._arrivals[job.instance_id].doubt(job)
            for key, job in self._jobs.items()
            if job.job_id and not _is_same(before.get(key), job)
        }
        with route.writing() as connection:
            if new := [self._job_row(key, job) for key, job in self._jobs.items() if key not in before]:
                target.insert_many(connection, JobRow, new, if_new)
            now = self._in_target(connection, lock=True)
            known = rows_by_job(
                connection,
                AttemptRow,
                [row.id for row in now.values()],
                AttemptRow.job_id,
                AttemptRow.ending,
                AttemptRow.ended_at,
            )
            for key, job in self._jobs.items():
                is_new = key in doubts and not _is_same(now[key], job)  # another copy may have brought it meanwhile
                self._merge_job(job, now[key], known[now[key].id], doubts.get(key) if is_new else None, is_new=is_new)
            for job_id, record in (
                as_attempts(route.origin, self._for_the_record).items() if self._for_the_record else ()
            ):
                self._add(AttemptRow, record | self._for_the_record[job_id])
            if route.is_later and (
                ids := [now[key].id for key, job in self._jobs.items() if job.dropped != now[key].dropped]
            ):
                connection.execute(sa.update(JobRow).where(JobRow.id.in_(ids)).values(dropped=~JobRow.dropped))
            if self._replaced:
                lock_bounds(connection, [arrival.bounds_id for arrival in self._arrivals.values()])
                remove_results(connection, self._replaced)
            for table, rows in self._rows.items():
                target.insert_many(connection, table, rows)
            stored = {row["job_id"] for row in self._rows.get(ResultRow, ())}
            if open_ids := [row.id for row in now.values() if row.id in stored and row.state != State.DONE]:
                connection.execute(
                    sa.update(JobRow).where(JobRow.id.in_(open_ids)).values(state=State.DONE, lease_id=None)
                )
            if self._findings:
                tighten(target, connection, self._findings)
        route.tally.jobs += len(self._jobs)

    def _job_row(self, key: _JobKey, job: Stored) -> dict[str, Any]:
        state = State.DONE if job.job_id else State.CANCELLED if job.state == State.CANCELLED else State.QUEUED
        row = {
            "experiment_id": self._route.experiment_id,
            "instance_id": key[0],
            "variant_id": key[1],
            "state": state.value,
        }
        return (
            row
            | {name: getattr(job, name) for name in _OF_A_JOB}
            | {"time_limit": job.own_time_limit, "memory_limit": job.own_memory_limit}
        )

    def _merge_job(
        self, job: Stored, ours: Stored, known: list[dict[str, Any]], doubt: Doubt | None, *, is_new: bool
    ) -> None:
        tally, endings = self._route.tally, {each["ended_at"]: each["ending"] for each in known}
        earlier = self._attempts.get(job.id, [])
        which = f"{self._arrivals[job.instance_id].name} by {self._route.variants[job.variant_id][1]} (job {ours.id})"
        if doubt:
            tally.remark(doubt.kind, f"{which}: {doubt.cause}")
        was_retried = any(
            each["ended_at"] == ours.finished_at and each["ending"] not in _FROM_A_COPY for each in earlier
        )
        is_cleared = not doubt and endings.get(job.finished_at) == "refused" and ours.finished_at == job.finished_at
        stays = ours.finished_at
        if not job.job_id:
            tally.counts["unfinished"] += ours.finished_at is None
        elif not is_new or (not is_cleared and endings.get(job.finished_at, "clashed") != "clashed"):
            tally.counts["known"] += 1
        elif ours.finished_at is None or is_cleared or (was_retried and not doubt):
            self._replaced += [] if ours.finished_at is None else [ours.id]
            self._store(job, ours.id, doubt)
            stays = job.finished_at
        elif not doubt or ours.finished_at != job.finished_at:
            if (ours.status, ours.cost) == (job.status, job.cost):
                tally.counts["clashed"] += 1
            else:
                tally.remark(
                    "clashed",
                    f"{which} is {self._in_words(job, ours)} in {self._route.target}, "
                    f"and {self._in_words(job, job)} in {self._route.origin_name}",
                )
            if job.finished_at not in endings:
                self._put_on_record(
                    job, ours.id, "clashed", f"{self._in_words(job, job)}, in {self._route.origin_name}"
                )
        for each in earlier:
            if each["ended_at"] not in endings and (each["ended_at"] != stays or each["ending"] == "refused"):
                self._add(AttemptRow, each | {"job_id": ours.id})

    def _in_words(self, job: Stored, result: Stored) -> str:
        if not isinstance(result.cost, int):
            return result.status
        cut_list, instance = (arrival := self._arrivals[job.instance_id]).cut_list, arrival.instance
        return f"{result.status} with {problem_of(instance).show_cost(result.cost, instance, cut_list)}"

    def _add(self, table: Any, row: dict[str, Any]) -> None:
        storable = self._route.target.storable
        self._rows[table].append({key: storable(value) if type(value) is str else value for key, value in row.items()})

    def _store(self, job: Stored, job_id: int, doubt: Doubt | None) -> None:
        route, arrival, given = self._route, self._arrivals[job.instance_id], job._mapping
        ids = {
            "job_id": job_id,
            "experiment_id": route.experiment_id,
            "environment_id": route.environments[job.environment_id],
        }
        row, plan, certificate = {name: given[name] for name in _OF_A_RESULT} | ids, job.plan, job.certificate
        unchecked = job.unchecked_certificate
        if doubt:
            self._put_on_record(job, job_id, "refused", doubt.cause)
            row |= {
                "lower_bound": problem_of(arrival.instance).simple_bound(arrival.instance),
                "proof": "material",
                "message": f"when it was copied: {doubt.cause}",
            }
            certificate, unchecked = None, None if doubt.kind == "refused" else certificate
            if doubt.kind == "refused":
                plan = None
                row = (
                    row
                    | {"status": Status.INVALID.value}
                    | dict.fromkeys(("bars", "cost", "waste", "patterns_used", "time_to_best_s"))
                )
            else:
                row |= {
                    "claimed_bound": job.lower_bound,
                    "status": Status.FEASIBLE.value if job.cost is not None else job.status,
                }
        if plan and arrival.in_other_unit:
            plan, waste = arrival.converted(plan)
            row["waste"] = None if job.waste is None else waste
        self._add(ResultRow, row)
        self._add(
            PlanRow, {"job_id": job_id, "plan": plan, "certificate": certificate, "unchecked_certificate": unchecked}
        )
        for table, by_job in self._parts.items():
            for part in by_job.get(job.id, ()):
                if table is not TracePointRow or not doubt:
                    self._add(table, part | {"job_id": job_id})
                elif doubt.kind != "refused":
                    self._add(
                        table, part | {"job_id": job_id, "cost_bound": min(part["cost_bound"], row["lower_bound"])}
                    )
        self._findings.append((arrival.bounds_id, row["lower_bound"], row["cost"]))
        route.tally.counts["copied"] += 1

    def _put_on_record(self, job: Stored, job_id: int, ending: str, message: str) -> None:
        self._for_the_record[job.id] = {"job_id": job_id, "ending": ending, "message": message}
