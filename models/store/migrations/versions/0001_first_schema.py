"""The first schema and the `results` view."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

WHOLE = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
ISO_TIME = {
    "sqlite": "strftime('%Y-%m-%dT%H:%M:%fZ', r.finished_at, 'unixepoch')",
    "postgresql": """to_char(to_timestamp(r.finished_at) AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')""",
}
# Every LEFT JOIN here finds its row. Written so, a query skips the tables that it takes no column from.
RESULTS_VIEW = """
CREATE VIEW results AS
SELECT e.name AS experiment, i.name AS instance, i.instance_set, i.item_types, v.method, v.params, j.repetition,
       r.status, r.bars, r.waste, r.lower_bound, b.optimum,
       CAST(100 * (r.bars - b.optimum) AS DOUBLE PRECISION) / b.optimum AS gap_pct,
       r.patterns_total, r.patterns_kept, r.patterns_used,
       r.enumerate_s, r.rank_s, r.solve_s, r.total_s, r.cpu_s, r.peak_mb,
       n.host, j.attempts, {finished_at} AS finished_at, r.message,
       r.job_id, v.label AS variant, j.seed, i.pieces, i.stock_length, b.fingerprint, b.best_bound,
       CAST(100 * (r.bars - b.best_bound) AS DOUBLE PRECISION) / b.best_bound AS bound_gap_pct,
       r.proof, r.claimed_bound, b.published_lower, b.published_upper, b.contradiction, r.ranking_reused,
       r.time_limit, r.memory_limit, r.threads, v.code_hash, n.cpu, n.solver AS solver_version,
       j.instance_id, j.variant_id, r.environment_id
FROM job_results r
JOIN experiments e ON e.id = r.experiment_id
LEFT JOIN jobs j ON j.id = r.job_id
LEFT JOIN variants v ON v.id = j.variant_id
LEFT JOIN instances i ON i.id = j.instance_id
LEFT JOIN bounds b ON b.id = i.bounds_id
LEFT JOIN environments n ON n.id = r.environment_id
"""


def upgrade() -> None:
    op.create_table(
        "bounds",
        sa.Column("id", WHOLE, nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("lower_bound", WHOLE, nullable=False),
        sa.Column("upper_bound", WHOLE),
        sa.Column("published_lower", WHOLE),
        sa.Column("published_upper", WHOLE),
        sa.Column(
            "best_bound",
            WHOLE,
            sa.Computed(
                "CASE WHEN upper_bound < lower_bound THEN NULL WHEN upper_bound < published_lower OR "
                "lower_bound > published_upper THEN lower_bound WHEN published_lower > lower_bound THEN "
                "published_lower ELSE lower_bound END",
                persisted=True,
            ),
        ),
        sa.Column(
            "optimum",
            WHOLE,
            sa.Computed(
                "CASE WHEN lower_bound = upper_bound THEN upper_bound WHEN upper_bound < lower_bound OR "
                "upper_bound < published_lower OR lower_bound > published_upper THEN NULL WHEN "
                "published_lower = upper_bound THEN upper_bound WHEN published_upper IN (lower_bound, "
                "published_lower) THEN published_upper END",
                persisted=True,
            ),
        ),
        sa.Column(
            "contradiction",
            WHOLE,
            sa.Computed(
                "CASE WHEN upper_bound < lower_bound OR upper_bound < published_lower OR lower_bound > "
                "published_upper THEN 1 ELSE 0 END",
                persisted=True,
            ),
            nullable=False,
        ),
        sa.PrimaryKeyConstraint("id", name="pk_bounds"),
        sa.UniqueConstraint("fingerprint", name="uq_bounds_fingerprint"),
    )
    op.create_index(
        "ix_bounds_contradicted",
        "bounds",
        ["id"],
        sqlite_where=sa.text("contradiction = 1"),
        postgresql_where=sa.text("contradiction = 1"),
    )
    op.create_table(
        "environments",
        sa.Column("id", WHOLE, nullable=False),
        sa.Column("host", sa.Text(), nullable=False),
        sa.Column("cpu", sa.Text(), nullable=False),
        sa.Column("versions", sa.Text(), nullable=False),
        sa.Column("solver", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_environments"),
        sa.UniqueConstraint("host", "cpu", "versions", "solver", name="uq_environments_host"),
    )
    op.create_table(
        "experiments",
        sa.Column("id", WHOLE, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("spec", sa.Text(), nullable=False),
        sa.Column("priority", WHOLE, nullable=False),
        sa.Column("fully_submitted", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_experiments"),
        sa.UniqueConstraint("name", name="uq_experiments_name"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "instances",
        sa.Column("id", WHOLE, nullable=False),
        sa.Column("experiment_id", WHOLE, nullable=False),
        sa.Column("bounds_id", WHOLE, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("instance_set", sa.Text(), nullable=False),
        sa.Column("from_file", sa.Boolean(), nullable=False),
        sa.Column("altered", sa.Boolean(), nullable=False),
        sa.Column("item_types", WHOLE, nullable=False),
        sa.Column("pieces", WHOLE, nullable=False),
        sa.Column("stock_length", sa.Double(), nullable=False),
        sa.Column("cut_list", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["bounds_id"], ["bounds.id"], name="fk_instances_bounds_id"),
        sa.ForeignKeyConstraint(["experiment_id"], ["experiments.id"], name="fk_instances_experiment_id"),
        sa.PrimaryKeyConstraint("id", name="pk_instances"),
        sa.UniqueConstraint("bounds_id", "experiment_id", "name", name="uq_instances_bounds_id"),
    )
    op.create_index("ix_instances_experiment", "instances", ["experiment_id"])
    op.create_table(
        "leases",
        sa.Column("id", WHOLE, nullable=False),
        sa.Column("worker", sa.Text(), nullable=False),
        sa.Column("environment_id", WHOLE, nullable=False),
        sa.Column("pid_space", sa.Text(), nullable=False),
        sa.Column("pid", WHOLE, nullable=False),
        sa.Column("heartbeat_at", sa.Double(), nullable=False),
        sa.Column("expires_after", sa.Double(), nullable=False),
        sa.Column("refusals", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["environment_id"], ["environments.id"], name="fk_leases_environment_id"),
        sa.PrimaryKeyConstraint("id", name="pk_leases"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "published",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("instance_set", sa.Text(), nullable=False),
        sa.Column("lower_bound", WHOLE),
        sa.Column("upper_bound", WHOLE),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("bounds_id", WHOLE),
        sa.ForeignKeyConstraint(["bounds_id"], ["bounds.id"], name="fk_published_bounds_id"),
        sa.PrimaryKeyConstraint("name", "instance_set", name="pk_published"),
    )
    op.create_index("ix_published_bounds", "published", ["bounds_id"])
    op.create_table(
        "variants",
        sa.Column("id", WHOLE, nullable=False),
        sa.Column("experiment_id", WHOLE, nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("params", sa.Text(), nullable=False),
        sa.Column("code_hash", sa.Text(), nullable=False),
        sa.Column("label", sa.Text(), nullable=False),
        sa.Column("superseded", sa.Boolean(), nullable=False),
        sa.Column("time_limit", sa.Double(), nullable=False),
        sa.Column("memory_limit", sa.Double()),
        sa.Column("threads", WHOLE, nullable=False),
        sa.ForeignKeyConstraint(["experiment_id"], ["experiments.id"], name="fk_variants_experiment_id"),
        sa.PrimaryKeyConstraint("id", name="pk_variants"),
        sa.UniqueConstraint("experiment_id", "method", "params", "code_hash", name="uq_variants_experiment_id"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "jobs",
        sa.Column("id", WHOLE, nullable=False),
        sa.Column("experiment_id", WHOLE, nullable=False),
        sa.Column("instance_id", WHOLE, nullable=False),
        sa.Column("variant_id", WHOLE, nullable=False),
        sa.Column("repetition", WHOLE, nullable=False),
        sa.Column("seed", WHOLE, nullable=False),
        sa.Column("state", sa.Text(), server_default="queued", nullable=False),
        sa.Column("lease_id", WHOLE),
        sa.Column("attempts", WHOLE, server_default="0", nullable=False),
        sa.Column("crashes", WHOLE, server_default="0", nullable=False),
        sa.Column("losses", WHOLE, server_default="0", nullable=False),
        sa.Column("time_limit", sa.Double()),
        sa.Column("memory_limit", sa.Double()),
        sa.ForeignKeyConstraint(["experiment_id"], ["experiments.id"], name="fk_jobs_experiment_id"),
        sa.ForeignKeyConstraint(["instance_id"], ["instances.id"], name="fk_jobs_instance_id"),
        sa.ForeignKeyConstraint(["variant_id"], ["variants.id"], name="fk_jobs_variant_id"),
        sa.PrimaryKeyConstraint("id", name="pk_jobs"),
        sa.UniqueConstraint("instance_id", "variant_id", "repetition", "seed", name="uq_jobs_instance_id"),
    )
    op.create_index(
        "ix_jobs_lease",
        "jobs",
        ["lease_id"],
        sqlite_where=sa.text("lease_id IS NOT NULL"),
        postgresql_where=sa.text("lease_id IS NOT NULL"),
    )
    op.create_index("ix_jobs_state", "jobs", ["state", "experiment_id", "id"])
    op.create_table(
        "attempts",
        sa.Column("id", WHOLE, nullable=False),
        sa.Column("job_id", WHOLE, nullable=False),
        sa.Column("attempt", WHOLE, nullable=False),
        sa.Column("ending", sa.Text(), nullable=False),
        sa.Column("message", sa.Text()),
        sa.Column("result", sa.Text()),
        sa.Column("ended_at", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name="fk_attempts_job_id"),
        sa.PrimaryKeyConstraint("id", name="pk_attempts"),
    )
    op.create_index("ix_attempts_job", "attempts", ["job_id"])
    op.create_table(
        "job_results",
        sa.Column("job_id", WHOLE, autoincrement=False, nullable=False),
        sa.Column("experiment_id", WHOLE, nullable=False),
        sa.Column("environment_id", WHOLE, nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("bars", WHOLE),
        sa.Column("waste", sa.Double()),
        sa.Column("lower_bound", WHOLE, nullable=False),
        sa.Column("proof", sa.Text(), nullable=False),
        sa.Column("claimed_bound", WHOLE),
        sa.Column("patterns_total", WHOLE),
        sa.Column("patterns_kept", WHOLE),
        sa.Column("patterns_used", WHOLE),
        sa.Column("ranking_reused", WHOLE, nullable=False),
        sa.Column("enumerate_s", sa.Double()),
        sa.Column("rank_s", sa.Double()),
        sa.Column("solve_s", sa.Double()),
        sa.Column("total_s", sa.Double()),
        sa.Column("cpu_s", sa.Double()),
        sa.Column("peak_mb", sa.Double()),
        sa.Column("time_limit", sa.Double(), nullable=False),
        sa.Column("memory_limit", sa.Double()),
        sa.Column("threads", WHOLE, nullable=False),
        sa.Column("finished_at", sa.Double(), nullable=False),
        sa.Column("message", sa.Text()),
        sa.ForeignKeyConstraint(["environment_id"], ["environments.id"], name="fk_job_results_environment_id"),
        sa.ForeignKeyConstraint(["experiment_id"], ["experiments.id"], name="fk_job_results_experiment_id"),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name="fk_job_results_job_id"),
        sa.PrimaryKeyConstraint("job_id", name="pk_job_results"),
    )
    op.create_index("ix_job_results_status", "job_results", ["experiment_id", "status"])
    op.create_table(
        "plans",
        sa.Column("job_id", WHOLE, autoincrement=False, nullable=False),
        sa.Column("plan", sa.Text()),
        sa.Column("certificate", sa.Text()),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name="fk_plans_job_id"),
        sa.PrimaryKeyConstraint("job_id", name="pk_plans"),
    )
    op.execute(RESULTS_VIEW.format(finished_at=ISO_TIME[op.get_bind().dialect.name]))
