"""The schema. Any change here needs a migration.

Costs and bounds are whole numbers of their instance's cost unit, which is one bar unless it says otherwise.
"""

from typing import Annotated, Any, ClassVar

from sqlalchemy import (
    BigInteger,
    Computed,
    Double,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    Text,
    UniqueConstraint,
    false,
    text,
    true,
)
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

REVISION = "0003"
VERSION_TABLE = "cutbench_version"

# Only a column declared INTEGER is SQLite's 64-bit row id.
_WHOLE = BigInteger().with_variant(Integer(), "sqlite")
Id = Annotated[int, mapped_column(primary_key=True)]
JobKey = Annotated[int, mapped_column(ForeignKey("jobs.id"), primary_key=True, autoincrement=False)]
Timestamp = float
"""Seconds since 1970, on the database's clock."""
# Workers and commands remember these ids, so SQLite must not hand one out again after a delete.
_NEVER_REUSE_IDS = {"sqlite_autoincrement": True}
_KEY_ONLY = {"sqlite_with_rowid": False}


class Base(DeclarativeBase):
    type_annotation_map: ClassVar[dict[Any, Any]] = {int: _WHOLE, float: Double(), str: Text()}
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_name)s",
        }
    )


class ExperimentRow(Base):
    __tablename__ = "experiments"
    __table_args__ = _NEVER_REUSE_IDS

    id: Mapped[Id]
    name: Mapped[str] = mapped_column(unique=True)
    spec: Mapped[str]
    """The experiment file, as last submitted."""
    priority: Mapped[int]
    fully_submitted: Mapped[bool]
    created_at: Mapped[Timestamp]
    problem: Mapped[str] = mapped_column(server_default="bars")
    changed_at: Mapped[Timestamp] = mapped_column(server_default="0")
    """When its file or its plug-ins' code last changed. A copy takes this along, as it does `created_at`."""
    epoch: Mapped[int] = mapped_column(server_default="0")
    activity: Mapped[str] = mapped_column(server_default="adding")
    """Of the command that last raised the epoch. See `changes`."""
    job_count: Mapped[int | None]
    """It has at least so many jobs."""


_REFUTED = "upper_bound < lower_bound"
_DISPUTED = "upper_bound < published_lower OR lower_bound > published_upper"
CONTRADICTED = text("contradiction = 1")
_BEST_BOUND = (
    f"CASE WHEN {_REFUTED} THEN NULL WHEN {_DISPUTED} THEN lower_bound "
    "WHEN published_lower > lower_bound THEN published_lower ELSE lower_bound END"
)
_OPTIMUM = (
    f"CASE WHEN lower_bound = upper_bound THEN upper_bound WHEN {_REFUTED} OR {_DISPUTED} THEN NULL "
    "WHEN published_lower = upper_bound THEN upper_bound "
    "WHEN published_upper IN (lower_bound, published_lower) THEN published_upper END"
)


class BoundsRow(Base):
    """What is known about an instance's optimum, shared by all instances with the same fingerprint."""

    __tablename__ = "bounds"
    __table_args__ = (Index("ix_bounds_contradicted", "id", sqlite_where=CONTRADICTED, postgresql_where=CONTRADICTED),)

    id: Mapped[Id]
    fingerprint: Mapped[str] = mapped_column(unique=True)
    lower_bound: Mapped[int]
    upper_bound: Mapped[int | None]
    published_lower: Mapped[int | None]
    published_upper: Mapped[int | None]
    best_bound: Mapped[int | None] = mapped_column(Computed(_BEST_BOUND, persisted=True))
    optimum: Mapped[int | None] = mapped_column(Computed(_OPTIMUM, persisted=True))
    contradiction: Mapped[int] = mapped_column(
        Computed(f"CASE WHEN {_REFUTED} OR {_DISPUTED} THEN 1 ELSE 0 END", persisted=True)
    )


class PublishedRow(Base):
    """Imported bounds, kept by name so that they also reach instances submitted later."""

    __tablename__ = "published"
    __table_args__ = (Index("ix_published_bounds", "bounds_id"),)

    name: Mapped[str] = mapped_column(primary_key=True)
    instance_set: Mapped[str] = mapped_column(primary_key=True)
    """Empty for a value that holds in any set."""
    lower_bound: Mapped[int | None]
    upper_bound: Mapped[int | None]
    denominator: Mapped[int] = mapped_column(server_default="1")
    """Of both bounds, which are then in bars or in the author's own money."""
    source: Mapped[str]
    bounds_id: Mapped[int | None] = mapped_column(ForeignKey("bounds.id"))
    """The one fingerprint that the name turned out to mean. A later instance of that name may be another."""


class EvidenceRow(Base):
    """A checked plan or bound that `copy` brought along without its job, so that the instance keeps its optimum."""

    __tablename__ = "evidence"

    bounds_id: Mapped[int] = mapped_column(ForeignKey("bounds.id"), primary_key=True, autoincrement=False)
    kind: Mapped[str] = mapped_column(primary_key=True)
    """`plan` or `bound`."""
    cost: Mapped[int]
    cut_list: Mapped[str]
    witness: Mapped[str | None]
    """The plan, or the bound's certificate if it has one."""


class InstanceRow(Base):
    __tablename__ = "instances"
    __table_args__ = (
        UniqueConstraint("bounds_id", "experiment_id", "name"),
        Index("ix_instances_experiment", "experiment_id"),
        _NEVER_REUSE_IDS,
    )

    id: Mapped[Id]
    experiment_id: Mapped[int] = mapped_column(ForeignKey("experiments.id"))
    bounds_id: Mapped[int] = mapped_column(ForeignKey("bounds.id"))
    name: Mapped[str]
    instance_set: Mapped[str]
    from_file: Mapped[bool]
    altered: Mapped[bool]
    """The experiment changed its bar, kerf or trim, so values published under its name are not about it."""
    item_types: Mapped[int]
    pieces: Mapped[int]
    stock_length: Mapped[float]
    cut_list: Mapped[str]
    counts_bars: Mapped[bool] = mapped_column(server_default=true())
    """The cost of a plan is its number of bars."""
    cost_numerator: Mapped[int] = mapped_column(server_default="1")
    """Over `cost_denominator`, the cost unit in the author's own money or length."""
    cost_denominator: Mapped[int] = mapped_column(server_default="1")
    stock_types: Mapped[int] = mapped_column(server_default="1")
    material: Mapped[float | None]
    """The size of all its pieces, in bars of the longest stock. The next three are shares of such a bar."""
    min_share: Mapped[float | None]
    max_share: Mapped[float | None]
    share_spread: Mapped[float | None]
    max_demand: Mapped[int | None]


class ReportedRow(Base):
    """A figure from another paper's table. It has no job, so no bound or optimum can come from it."""

    __tablename__ = "reported"

    instance_id: Mapped[int] = mapped_column(ForeignKey("instances.id"), primary_key=True, autoincrement=False)
    method: Mapped[str] = mapped_column(primary_key=True)
    cost: Mapped[float | None]
    """In bars, or in the author's own money. It may be a mean of runs. None where the method found no plan."""
    seconds: Mapped[float | None]
    source: Mapped[str]


class VariantRow(Base):
    """One for each method, parameters and code in an experiment. No index holds that, since parameters can be long."""

    __tablename__ = "variants"
    __table_args__ = (Index("ix_variants_experiment", "experiment_id"), _NEVER_REUSE_IDS)

    id: Mapped[Id]
    experiment_id: Mapped[int] = mapped_column(ForeignKey("experiments.id"))
    method: Mapped[str]
    params: Mapped[str]
    code_hash: Mapped[str]
    label: Mapped[str]
    superseded: Mapped[bool]
    """The experiment now has the same method and parameters with other plug-in code."""
    time_limit: Mapped[float]
    memory_limit: Mapped[float | None]
    threads: Mapped[int]
    grace: Mapped[float | None]
    """None for the default, which goes by the time limit."""
    dropped: Mapped[bool] = mapped_column(server_default=false())
    """The experiment's file no longer has it. That is so for every superseded one."""


class SourceRow(Base):
    """A plug-in's file, or the experiment file of another database. It is for people to read, and is never run."""

    __tablename__ = "sources"

    experiment_id: Mapped[int] = mapped_column(ForeignKey("experiments.id"), primary_key=True, autoincrement=False)
    code_hash: Mapped[str] = mapped_column(primary_key=True)
    """Of the variants that it belongs to. Empty for an experiment file."""
    name: Mapped[str] = mapped_column(primary_key=True)
    text: Mapped[str]


_LEASED = text("lease_id IS NOT NULL")
DROPPED = text("jobs.dropped")


class JobRow(Base):
    """Jobs run in the order of their ids."""

    __tablename__ = "jobs"
    __table_args__ = (
        UniqueConstraint("instance_id", "variant_id", "repetition", "seed"),
        Index("ix_jobs_state", "state", "experiment_id", "id"),
        Index("ix_jobs_lease", "lease_id", sqlite_where=_LEASED, postgresql_where=_LEASED),
        Index("ix_jobs_dropped", "experiment_id", sqlite_where=text("dropped"), postgresql_where=text("dropped")),
        _NEVER_REUSE_IDS,
    )

    id: Mapped[Id]
    experiment_id: Mapped[int] = mapped_column(ForeignKey("experiments.id"))
    instance_id: Mapped[int] = mapped_column(ForeignKey("instances.id"))
    variant_id: Mapped[int] = mapped_column(ForeignKey("variants.id"))
    repetition: Mapped[int]
    seed: Mapped[int]
    state: Mapped[str] = mapped_column(server_default="queued")
    lease_id: Mapped[int | None]
    """The only lease that may store this job's result."""
    attempts: Mapped[int] = mapped_column(server_default="0")
    crashes: Mapped[int] = mapped_column(server_default="0")
    """Attempts that killed their own process."""
    losses: Mapped[int] = mapped_column(server_default="0")
    """Attempts whose slot or worker vanished."""
    time_limit: Mapped[float | None]
    """Set by a retry, in place of the variant's. So is `memory_limit`."""
    memory_limit: Mapped[float | None]
    dropped: Mapped[bool] = mapped_column(server_default=false())
    """The experiment's file no longer has its instance, its repetition or its seed."""


class LeaseRow(Base):
    """One for each worker, for as long as its heartbeat lasts."""

    __tablename__ = "leases"
    __table_args__ = _NEVER_REUSE_IDS

    id: Mapped[Id]
    worker: Mapped[str]
    environment_id: Mapped[int] = mapped_column(ForeignKey("environments.id"))
    pid_space: Mapped[str]
    """Equal for processes that can see each other's ids."""
    pid: Mapped[int]
    heartbeat_at: Mapped[Timestamp]
    expires_after: Mapped[float]
    refusals: Mapped[str]
    """JSON: why this worker has given up on a variant, by the variant's id."""
    slots: Mapped[int] = mapped_column(server_default="1")
    busy: Mapped[int] = mapped_column(server_default="0")


class MachineFaultRow(Base):
    """Why a worker left a variant's jobs to others. It outlasts the worker, until that machine runs the variant."""

    __tablename__ = "machine_faults"

    variant_id: Mapped[int] = mapped_column(ForeignKey("variants.id"), primary_key=True, autoincrement=False)
    worker: Mapped[str] = mapped_column(primary_key=True)
    host: Mapped[str]
    cause: Mapped[str]


class EnvironmentRow(Base):
    __tablename__ = "environments"
    __table_args__ = (UniqueConstraint("host", "cpu", "versions", "solver"),)

    id: Mapped[Id]
    host: Mapped[str]
    cpu: Mapped[str]
    versions: Mapped[str]
    """JSON: the system, Python, cutbench, a digest of its solvers' source, and its libraries."""
    solver: Mapped[str]


class ResultRow(Base):
    __tablename__ = "job_results"
    __table_args__ = (Index("ix_job_results_status", "experiment_id", "status"),)

    job_id: Mapped[JobKey]
    experiment_id: Mapped[int] = mapped_column(ForeignKey("experiments.id"))
    environment_id: Mapped[int] = mapped_column(ForeignKey("environments.id"))
    status: Mapped[str]
    bars: Mapped[int | None]
    waste: Mapped[float | None]
    lower_bound: Mapped[int]
    proof: Mapped[str]
    claimed_bound: Mapped[int | None]
    patterns_total: Mapped[int | None]
    patterns_kept: Mapped[int | None]
    patterns_used: Mapped[int | None]
    ranking_reused: Mapped[int]
    enumerate_s: Mapped[float | None]
    rank_s: Mapped[float | None]
    solve_s: Mapped[float | None]
    total_s: Mapped[float | None]
    cpu_s: Mapped[float | None]
    peak_mb: Mapped[float | None]
    time_limit: Mapped[float]
    memory_limit: Mapped[float | None]
    threads: Mapped[int]
    finished_at: Mapped[Timestamp]
    message: Mapped[str | None]
    cost: Mapped[int | None]
    time_to_best_s: Mapped[float | None]
    grace: Mapped[float | None]
    """None in results of format 0001."""
    wait_s: Mapped[float | None]


UNCHECKED = text("unchecked_certificate IS NOT NULL")


class PlanRow(Base):
    """Apart from the results, so that scanning those stays fast."""

    __tablename__ = "plans"
    __table_args__ = (Index("ix_plans_unchecked", "job_id", sqlite_where=UNCHECKED, postgresql_where=UNCHECKED),)

    job_id: Mapped[JobKey]
    plan: Mapped[str | None]
    certificate: Mapped[str | None]
    unchecked_certificate: Mapped[str | None]
    """For a plug-in's `claimed_bound`, if the job had no time to check it."""


class TracePointRow(Base):
    """A job whose only improvement is its result has none of these, and the view `traces` gives that result."""

    __tablename__ = "trace_points"
    __table_args__ = _KEY_ONLY

    job_id: Mapped[JobKey]
    number: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    seconds: Mapped[float]
    cost: Mapped[int | None]
    cost_bound: Mapped[int]


class MetricRow(Base):
    __tablename__ = "job_metrics"
    __table_args__ = _KEY_ONLY

    job_id: Mapped[JobKey]
    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[float | None]


class LogRow(Base):
    """Only for a job that printed something, or failed with a traceback."""

    __tablename__ = "job_logs"

    job_id: Mapped[JobKey]
    output: Mapped[str | None]
    traceback: Mapped[str | None]


class AttemptRow(Base):
    """An attempt that is not the job's result: it crashed, lost its worker, or was replaced by a retry."""

    __tablename__ = "attempts"
    __table_args__ = (Index("ix_attempts_job", "job_id"),)

    id: Mapped[Id]
    job_id: Mapped[int] = mapped_column(ForeignKey("jobs.id"))
    attempt: Mapped[int]
    ending: Mapped[str]
    """`crashed`, `lost`, `damaged`, the status of the replaced result, or from `copy`: `clashed` or `refused`."""
    message: Mapped[str | None]
    result: Mapped[str | None]
    """JSON: the replaced result, whole, with its plan."""
    ended_at: Mapped[Timestamp]


PARTS_OF_A_RESULT: tuple[Any, ...] = (PlanRow, TracePointRow, MetricRow, LogRow, ResultRow)
"""The tables that hold a job's result, each with a `job_id`."""
