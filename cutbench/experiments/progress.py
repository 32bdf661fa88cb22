"""How far the experiments have come, and who is working on them. Every query here runs on an index."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sqlalchemy as sa

from models.errors import ExperimentGone
from models.job import UNFINISHED, State
from models.problem.outcome import FAILURES, Status
from models.store.backlog import experiments_in_turn, in_index_order
from models.store.changes import Activity
from models.store.database import Database
from models.store.tables import (
    AttemptRow,
    EnvironmentRow,
    ExperimentRow,
    JobRow,
    LeaseRow,
    MachineFaultRow,
    ResultRow,
    VariantRow,
)
from models.store.views import results
from models.tether import is_gone, pid_space
from models.text import count_of, some_of

_RECENT_RESULTS = 5000
_BURST_S = 30
_FAULTS_SHOWN = 20


@dataclass(frozen=True)
class Worker:
    name: str
    cpu: str
    slots: int
    busy: int
    silent_s: float


@dataclass(frozen=True)
class Progress:
    id: int
    experiment: str
    priority: int
    fully_submitted: bool
    states: dict[str, int]
    statuses: dict[str, int]
    time_left_s: float | None
    """With the jobs that are ahead of its own."""
    warnings: list[str] = field(default_factory=list)
    ahead: list[str] = field(default_factory=list)
    """The unfinished experiments that go first."""
    ahead_s: float = 0.0
    """With some, the part of the time left that is known."""

    @property
    def jobs(self) -> int:
        return sum(self.states.values())

    @property
    def unfinished(self) -> int:
        return sum(self.states[state] for state in UNFINISHED)

    @property
    def failed(self) -> int:
        return sum(self.statuses[status] for status in FAILURES)

    @property
    def time_left(self) -> str:
        """Jobs of which none has run yet cannot be timed."""
        if self.time_left_s is None and self.ahead_s:
            return f"over {describe_duration(self.ahead_s)}"
        return describe_duration(self.time_left_s)

    def as_row(self) -> dict[str, Any]:
        head = {"experiment": self.experiment, "jobs": self.jobs, **self.states, **self.statuses}
        return head | {
            "priority": self.priority,
            "time_left_s": self.time_left_s,
            "fully_submitted": self.fully_submitted,
        }


def has_unfinished(database: Database, experiment_id: int | None = None) -> bool:
    mine = () if experiment_id is None else (JobRow.experiment_id == experiment_id,)
    # In the order of the index, for the same reason as in `models.store.backlog`.
    first = sa.select(JobRow.id).where(JobRow.state.in_(UNFINISHED), *mine).order_by(JobRow.state).limit(1)
    with database.read() as connection:
        return connection.scalar(first) is not None


def read_progress(database: Database, experiment_id: int | None = None) -> list[Progress]:
    """Of one experiment, or of all."""
    chosen = () if experiment_id is None else (ExperimentRow.id == experiment_id,)
    columns = (
        ExperimentRow.id,
        ExperimentRow.name,
        ExperimentRow.priority,
        ExperimentRow.fully_submitted,
        ExperimentRow.activity,
    )
    with database.read() as connection:
        leases = _live_leases(database, connection)
        query = sa.select(*columns).order_by(ExperimentRow.id)
        found = {row.id: _progress(connection, row, leases) for row in connection.execute(query.where(*chosen)).all()}
        if experiment_id is not None and not found:
            raise ExperimentGone
        others = dict(found)
        if experiment_id and found[experiment_id].unfinished:
            queued = ExperimentRow.id.in_(experiments_in_turn(connection)) & (ExperimentRow.id != experiment_id)
            others |= {
                row.id: _progress(connection, row, leases) for row in connection.execute(query.where(queued)).all()
            }
    return [_behind_others(own, list(others.values())) for own in found.values()]


def _behind_others(own: Progress, others: list[Progress]) -> Progress:
    def goes_first(other: Progress) -> bool:
        # A foreground run works on its own experiment, past older ones of the same priority.
        is_passed = own.states[State.RUNNING] and not other.states[State.RUNNING]
        return other.priority > own.priority or (other.priority == own.priority and other.id < own.id and not is_passed)

    ahead = [other for other in others if other.states[State.QUEUED] and goes_first(other)]
    if not ahead or not own.states[State.QUEUED]:
        return own
    times = [each.time_left_s for each in (own, *ahead)]
    known_s = sum(filter(None, times))
    names = [other.experiment for other in ahead]
    return replace(own, time_left_s=None if None in times else known_s, ahead=names, ahead_s=known_s)


def _progress(
    connection: sa.Connection, experiment: sa.Row[int, str, int, bool, str], leases: list[sa.Row[Any]]
) -> Progress:
    def count(*conditions: Any) -> Any:
        return sa.select(sa.func.count()).where(*conditions).scalar_subquery()

    open_states = [state for state in State if state is not State.DONE]
    by_state = [count(JobRow.state == state, JobRow.experiment_id == experiment.id) for state in open_states]
    by_status = [count(ResultRow.experiment_id == experiment.id, ResultRow.status == status) for status in Status]
    counts = dict(zip([*open_states, *Status], connection.execute(sa.select(*by_state, *by_status)).one(), strict=True))
    statuses = {status.value: counts[status] for status in Status}
    states = {state.value: counts.get(state, sum(statuses.values())) for state in State}
    unfinished = states[State.QUEUED] + states[State.RUNNING]
    warnings = []
    if experiment.activity == Activity.DELETING:
        warnings.append("is being deleted; if that was interrupted, delete it again")
    elif not experiment.fully_submitted:
        warnings.append("is not fully submitted; if no submission is under way, submit it again")
    if unfinished and not leases:
        warnings.append("has no worker; start one with `cutbench run` or `cutbench worker`")
    if unfinished:
        warnings += [
            f"waits for a worker that can run {cause}" for cause in _refused(connection, leases, experiment.id).values()
        ]
    warnings += _machine_faults(connection, experiment.id)
    warnings += _damaged_jobs(connection, experiment.id) if states[State.CANCELLED] else []
    slots = sum(lease.slots for lease in leases)
    time_left = _time_left(connection, experiment.id, unfinished, slots) if unfinished else 0.0
    return Progress(
        experiment.id,
        experiment.name,
        experiment.priority,
        experiment.fully_submitted,
        states,
        statuses,
        time_left,
        warnings,
    )


def _time_left(connection: sa.Connection, experiment_id: int, unfinished: int, slots: int) -> float | None:
    """From the latest results. Jobs are shuffled, so those are a fair sample of the rest."""
    recent = (
        sa.select(ResultRow.total_s, ResultRow.finished_at)
        .where(
            ResultRow.job_id.in_(in_index_order(State.DONE, experiment_id, latest_first=True).limit(_RECENT_RESULTS))
        )
        .subquery()
    )
    span = sa.func.max(recent.c.finished_at) - sa.func.min(recent.c.finished_at)
    count, mean_s, span_s = connection.execute(sa.select(sa.func.count(), sa.func.avg(recent.c.total_s), span)).one()
    if not slots or mean_s is None:
        return None
    # Tiny jobs go at the pace of the queue, not of their own times.
    pace_s = span_s / count if count == _RECENT_RESULTS and span_s < _BURST_S else 0
    return unfinished * max(mean_s / min(slots, unfinished), pace_s)


def _live_leases(database: Database, connection: sa.Connection) -> list[sa.Row[Any]]:
    silent_s = (database.now - LeaseRow.heartbeat_at).label("silent_s")
    query = sa.select(LeaseRow, EnvironmentRow.cpu, silent_s).join_from(LeaseRow, EnvironmentRow)
    leases = connection.execute(query.where(silent_s < LeaseRow.expires_after))
    return [lease for lease in leases if lease.pid_space != pid_space() or not is_gone(lease.pid)]


def _refused(connection: sa.Connection, leases: list[sa.Row[Any]], experiment_id: int | None) -> dict[int, str]:
    """The variants that every live worker has given up on, each with a reason."""
    refusals = [json.loads(lease.refusals) for lease in leases]
    by_all = [int(key) for key in (refusals[0] if refusals else ()) if all(key in each for each in refusals)]
    mine = () if experiment_id is None else (VariantRow.experiment_id == experiment_id,)
    variants = connection.execute(sa.select(VariantRow.id, VariantRow.label).where(VariantRow.id.in_(by_all), *mine))
    return {
        variant_id: f"{label}: on {leases[0].worker.rpartition(':')[0]}, {refusals[0][str(variant_id)]}"
        for variant_id, label in variants
    }


def _machine_faults(connection: sa.Connection, experiment_id: int) -> list[str]:
    """A line for each cause, with the machines and the methods that it struck."""
    query = sa.select(MachineFaultRow.cause, MachineFaultRow.host, VariantRow.label)
    query = query.join_from(MachineFaultRow, VariantRow, VariantRow.id == MachineFaultRow.variant_id)
    struck: dict[str, tuple[set[str], set[str]]] = {}
    for cause, host, label in connection.execute(
        query.where(VariantRow.experiment_id == experiment_id, ~VariantRow.superseded)
    ):
        hosts, labels = struck.setdefault(cause, (set(), set()))
        hosts.add(host)
        labels.add(label)
    lines = [
        f"could not run {some_of(sorted(labels))} on {some_of(sorted(hosts), 10)}: {cause}"
        for cause, (hosts, labels) in sorted(struck.items())
    ]
    hidden = len(lines) - _FAULTS_SHOWN
    return lines[:_FAULTS_SHOWN] + ([f"has {count_of(hidden, 'more such fault')}"] if hidden > 0 else [])


def _damaged_jobs(connection: sa.Connection, experiment_id: int) -> list[str]:
    set_aside = (AttemptRow.ending == "damaged", JobRow.state == State.CANCELLED, JobRow.experiment_id == experiment_id)
    query = sa.select(sa.func.count(JobRow.id.distinct()), sa.func.min(AttemptRow.message)).join_from(
        AttemptRow, JobRow
    )
    count, cause = connection.execute(query.where(*set_aside)).one()
    return [f"has {count_of(count, 'damaged job')}, now cancelled: {cause}. See `cutbench verify`"] if count else []


def why_stuck(database: Database, experiment_id: int | None = None) -> str | None:
    """If the only unfinished jobs are ones that no worker can run, the reason."""
    with database.read() as connection:
        if not (refused := _refused(connection, _live_leases(database, connection), experiment_id)):
            return None
        mine = () if experiment_id is None else (JobRow.experiment_id == experiment_id,)
        hopeful = (JobRow.state == State.RUNNING) | JobRow.variant_id.not_in(refused)
        others = sa.select(JobRow.id).where(JobRow.state.in_(UNFINISHED), hopeful, *mine)
        return None if connection.scalar(others.limit(1)) else next(iter(refused.values()))


def read_workers(database: Database) -> list[Worker]:
    with database.read() as connection:
        leases = _live_leases(database, connection)
    workers = [Worker(lease.worker, lease.cpu, lease.slots, lease.busy, max(0, lease.silent_s)) for lease in leases]
    return sorted(workers, key=lambda worker: worker.name)


def read_failures(database: Database, experiment_id: int, limit: int) -> list[dict[str, Any]]:
    """The latest results with no plan and no proof that none exists."""
    failed = sa.select(ResultRow.job_id).where(ResultRow.experiment_id == experiment_id, ResultRow.status.in_(FAILURES))
    with database.read() as connection:
        # With `+ 0` the search goes by status, not backwards through all the results.
        latest = connection.scalars(failed.order_by((ResultRow.job_id + 0).desc()).limit(limit)).all()
    return describe_jobs(database, latest)


def describe_jobs(
    database: Database, job_ids: Sequence[int], columns: Sequence[str] = ("status", "message")
) -> list[dict[str, Any]]:
    query = sa.select(*(results.c[name] for name in ("job_id", "instance", "variant", *columns)))
    with database.read() as connection:
        rows = connection.execute(query.where(results.c.job_id.in_(job_ids)).order_by(results.c.job_id.desc()))
        return list(map(dict, rows.mappings()))


def describe_duration(seconds: float | None) -> str:
    if seconds is None:
        return "unknown"
    minutes, rest = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    parts = [(days, "d"), (hours, "h"), (minutes, "min"), (rest, "s")]
    first = next((position for position, (amount, _) in enumerate(parts) if amount), 3)
    return " ".join(f"{amount:,} {unit}" for amount, unit in parts[first : first + 2] if amount or first == 3)
