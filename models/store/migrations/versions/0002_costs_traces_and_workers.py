"""Costs, traces, metrics and logs; a lease for each worker, and the faults of its machine; what a copy needs."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

WHOLE = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
# PostgreSQL checks these row by row, and makes all workers lock the same parent row. Other keys imply the first two,
# and no environment is ever deleted.
UNCHECKED = (("jobs", "experiment_id"), ("job_results", "experiment_id"), ("job_results", "environment_id"))


def _of_a_job(table: str, *columns: sa.Column[Any], key: tuple[str, ...] = ()) -> None:
    op.create_table(
        table,
        sa.Column("job_id", WHOLE, autoincrement=False, nullable=False),
        *columns,
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name=f"fk_{table}_job_id"),
        sa.PrimaryKeyConstraint("job_id", *key, name=f"pk_{table}"),
        sqlite_with_rowid=not key,
    )


def upgrade() -> None:
    op.add_column("instances", sa.Column("counts_bars", sa.Boolean(), server_default=sa.true(), nullable=False))
    for name in ("cost_numerator", "cost_denominator", "stock_types"):
        op.add_column("instances", sa.Column(name, WHOLE, server_default="1", nullable=False))
    op.add_column("published", sa.Column("denominator", WHOLE, server_default="1", nullable=False))
    op.add_column("variants", sa.Column("grace", sa.Double()))
    op.add_column("leases", sa.Column("slots", WHOLE, server_default="1", nullable=False))
    op.add_column("leases", sa.Column("busy", WHOLE, server_default="0", nullable=False))
    op.add_column("job_results", sa.Column("cost", WHOLE))
    op.add_column("job_results", sa.Column("time_to_best_s", sa.Double()))
    op.add_column("job_results", sa.Column("grace", sa.Double()))
    op.execute("UPDATE job_results SET cost = bars")
    op.create_table(
        "machine_faults",
        sa.Column("variant_id", WHOLE, autoincrement=False, nullable=False),
        sa.Column("worker", sa.Text(), nullable=False),
        sa.Column("host", sa.Text(), nullable=False),
        sa.Column("cause", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("variant_id", "worker", name="pk_machine_faults"),
    )
    _of_a_job(
        "trace_points",
        sa.Column("number", WHOLE, autoincrement=False, nullable=False),
        sa.Column("seconds", sa.Double(), nullable=False),
        sa.Column("cost", WHOLE),
        sa.Column("cost_bound", WHOLE, nullable=False),
        key=("number",),
    )
    _of_a_job(
        "job_metrics", sa.Column("name", sa.Text(), nullable=False), sa.Column("value", sa.Double()), key=("name",)
    )
    _of_a_job("job_logs", sa.Column("output", sa.Text()), sa.Column("traceback", sa.Text()))
    _for_copies()
    if op.get_context().dialect.name == "postgresql":
        for table, column in UNCHECKED:
            op.drop_constraint(f"fk_{table}_{column}", table, type_="foreignkey")


def _for_copies() -> None:
    for table in ("variants", "jobs"):
        op.add_column(table, sa.Column("dropped", sa.Boolean(), server_default=sa.false(), nullable=False))
    op.execute("UPDATE variants SET dropped = TRUE WHERE superseded OR label LIKE '% (old %)'")
    dropped = sa.text("dropped")
    op.create_index("ix_jobs_dropped", "jobs", ["experiment_id"], sqlite_where=dropped, postgresql_where=dropped)
    op.create_table(
        "sources",
        sa.Column("experiment_id", WHOLE, autoincrement=False, nullable=False),
        *(sa.Column(name, sa.Text(), nullable=False) for name in ("code_hash", "name", "text")),
        sa.ForeignKeyConstraint(["experiment_id"], ["experiments.id"], name="fk_sources_experiment_id"),
        sa.PrimaryKeyConstraint("experiment_id", "code_hash", "name", name="pk_sources"),
    )
    op.create_table(
        "evidence",
        sa.Column("bounds_id", WHOLE, autoincrement=False, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("cost", WHOLE, nullable=False),
        sa.Column("cut_list", sa.Text(), nullable=False),
        sa.Column("witness", sa.Text()),
        sa.ForeignKeyConstraint(["bounds_id"], ["bounds.id"], name="fk_evidence_bounds_id"),
        sa.PrimaryKeyConstraint("bounds_id", "kind", name="pk_evidence"),
    )
