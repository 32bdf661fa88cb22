"""Waits, problems, features and reported results; no orphans, no id used twice, and commands side by side."""

import json
import logging
import math
from collections import Counter
from contextlib import suppress

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

WHOLE = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
PARTS = ("plans", "trace_points", "job_metrics", "job_logs")


def _lacks(table: str, condition: str) -> str:
    return f"NOT EXISTS (SELECT 1 FROM {table} other WHERE {condition})"


# Each parent comes before its children. SQLite reused ids, so a parent of another experiment is none.
ORPHANS = {
    **{name: _lacks("experiments", f"other.id = {name}.experiment_id") for name in ("variants", "sources")},
    "instances": _lacks("experiments", "other.id = instances.experiment_id"),
    "jobs": " OR ".join(
        _lacks(f"{name}s", f"other.id = jobs.{name}_id AND other.experiment_id = jobs.experiment_id")
        for name in ("instance", "variant")
    ),
    "job_results": _lacks("jobs", "other.id = job_results.job_id AND other.experiment_id = job_results.experiment_id"),
    **{name: _lacks("job_results", f"other.job_id = {name}.job_id") for name in PARTS},
    "attempts": _lacks("jobs", "other.id = attempts.job_id"),
    "machine_faults": _lacks("variants", "other.id = machine_faults.variant_id"),
}
NAMED = {"variants": "variants", "instances": "instances", "jobs": "jobs", "job_results": "results"}
SUPPORT = """
CREATE TEMPORARY TABLE support AS SELECT bounds_id, max(lower_bound) AS lower_bound, min(cost) AS upper_bound FROM (
    SELECT i.bounds_id, r.lower_bound, r.cost
    FROM job_results r JOIN jobs j ON j.id = r.job_id JOIN instances i ON i.id = j.instance_id
    UNION ALL SELECT bounds_id, CASE WHEN kind = 'bound' THEN cost ELSE 0 END, CASE WHEN kind = 'plan' THEN cost END
    FROM evidence
    UNION ALL SELECT id, 0, NULL FROM bounds
) found GROUP BY bounds_id
"""
UNSUPPORTED = """
SELECT s.* FROM support s JOIN bounds b ON b.id = s.bounds_id
WHERE b.lower_bound <> s.lower_bound OR coalesce(b.upper_bound, -1) <> coalesce(s.upper_bound, -1)
"""
# When a file was last changed was not recorded. It was about when the newest of its variants first ran.
LAST_CHANGE = """
SELECT max(first) FROM (
    SELECT min(r.finished_at) AS first
    FROM job_results r JOIN jobs j ON j.id = r.job_id JOIN variants v ON v.id = j.variant_id
    WHERE r.experiment_id = experiments.id AND NOT v.dropped GROUP BY v.id
) began
"""


def upgrade() -> None:
    op.add_column("job_results", sa.Column("wait_s", sa.Double()))
    op.add_column("plans", sa.Column("unchecked_certificate", sa.Text()))
    unchecked = sa.text("unchecked_certificate IS NOT NULL")
    op.create_index("ix_plans_unchecked", "plans", ["job_id"], sqlite_where=unchecked, postgresql_where=unchecked)
    for column in (
        sa.Column("problem", sa.Text(), server_default="bars", nullable=False),
        sa.Column("changed_at", sa.Double(), server_default="0", nullable=False),
        sa.Column("epoch", WHOLE, server_default="0", nullable=False),
        sa.Column("activity", sa.Text(), server_default="adding", nullable=False),
        sa.Column("job_count", WHOLE),
    ):
        op.add_column("experiments", column)
    _mend(connection := op.get_bind())
    op.execute(f"UPDATE experiments SET changed_at = coalesce(({LAST_CHANGE}), created_at)")
    counts = connection.exec_driver_sql("SELECT experiment_id, count(*) FROM jobs GROUP BY experiment_id").all()
    for experiment_id, count in counts:
        op.execute(f"UPDATE experiments SET job_count = {count} WHERE id = {experiment_id}")
    _constrain(connection)
    _add_features(connection)
    op.create_table(
        "reported",
        sa.Column("instance_id", WHOLE, autoincrement=False, nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("cost", sa.Double()),
        sa.Column("seconds", sa.Double()),
        sa.Column("source", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("instance_id", "method", name="pk_reported"),
        sa.ForeignKeyConstraint(["instance_id"], ["instances.id"], name="fk_reported_instance_id"),
    )


def _mend(connection: sa.Connection) -> None:
    """A `delete` or a `prune` beside a `submit` could leave orphans, and optima that rest on those."""
    run, mended = connection.exec_driver_sql, []
    struck = f"SELECT experiment_id FROM jobs WHERE {ORPHANS['jobs']}"
    run(f"UPDATE experiments SET fully_submitted = FALSE WHERE id IN ({struck})")
    for table, is_orphan in ORPHANS.items():
        if (count := run(f"DELETE FROM {table} WHERE {is_orphan}").rowcount) and table in NAMED:
            mended.append(f"{NAMED[table]} that a deletion had left behind, now removed: {count:,}")
    no_result = _lacks("job_results", "other.job_id = jobs.id")
    if count := run(f"UPDATE jobs SET state = 'queued' WHERE state = 'done' AND {no_result}").rowcount:
        mended.append(f"finished jobs with no result, now queued again: {count:,}")
    run(f"UPDATE jobs SET state = 'done', lease_id = NULL WHERE state <> 'done' AND NOT {no_result}")
    run(SUPPORT)
    if wrong := run(UNSUPPORTED).mappings().all():
        setting = "UPDATE bounds SET lower_bound = :lower_bound, upper_bound = :upper_bound WHERE id = :bounds_id"
        connection.execute(sa.text(setting), list(map(dict, wrong)))
        mended.append(f"instances whose optimum or bounds no result supported, now worked out again: {len(wrong):,}")
    run("DROP TABLE support")
    if mended:
        logging.getLogger(__name__).warning(
            "Warning: the upgrade found damage in the database, and mended it: %s. "
            "Make any table or plot from it again, since a GAP may have been wrong.",
            "; ".join(mended),
        )


def _constrain(connection: sa.Connection) -> None:
    is_sqlite = connection.dialect.name == "sqlite"
    if is_sqlite:  # or the views, users' own too, would stop a table from being built again
        op.execute("PRAGMA legacy_alter_table = ON")
    never_reuse_ids = {"table_kwargs": {"sqlite_autoincrement": True}}
    last_variant = is_sqlite and connection.scalar(sa.text("SELECT seq FROM sqlite_sequence WHERE name = 'variants'"))
    # PostgreSQL cannot index long parameters. Whoever adds a variant holds its experiment's lock.
    with op.batch_alter_table("variants", **never_reuse_ids) as variants:  # type: ignore[arg-type]
        variants.drop_constraint("uq_variants_experiment_id", type_="unique")
    op.create_index("ix_variants_experiment", "variants", ["experiment_id"])
    with op.batch_alter_table("machine_faults") as faults:
        faults.create_foreign_key("fk_machine_faults_variant_id", "variants", ["variant_id"], ["id"])
    if is_sqlite:
        op.execute("DELETE FROM sqlite_sequence WHERE name = 'variants'")
        op.execute(f"INSERT INTO sqlite_sequence VALUES ('variants', {last_variant or 0})")
        for table in ("instances", "jobs"):
            with op.batch_alter_table(table, recreate="always", **never_reuse_ids):  # type: ignore[arg-type]
                pass
        op.execute("PRAGMA legacy_alter_table = OFF")


def _add_features(connection: sa.Connection) -> None:
    names = ("material", "min_share", "max_share", "share_spread", "max_demand")
    for name in names:
        op.add_column("instances", sa.Column(name, WHOLE if name == "max_demand" else sa.Double()))
    update = sa.text(f"UPDATE instances SET {', '.join(f'{name} = :{name}' for name in names)} WHERE id = :id")
    following, last = sa.text("SELECT id, cut_list FROM instances WHERE id > :last ORDER BY id LIMIT 500"), -1
    while rows := connection.execute(following, {"last": last}).all():
        last, found = rows[-1].id, []
        for row in rows:
            with suppress(ValueError, TypeError, ArithmeticError):  # `verify` names a damaged one
                found.append({"id": row.id} | dict(zip(names, _shape(row.cut_list), strict=True)))
        if found:
            connection.execute(update, found)


def _shape(cut_list: str) -> tuple[float, ...]:
    longest, rows, kerf, trim, *_ = json.loads(cut_list)
    bar, demands = longest - 2 * trim + kerf, Counter[int]()
    for length, demand, _ in rows:
        demands[length + kerf] += demand
    pieces, total, squares = (sum(length**power * demand for length, demand in demands.items()) for power in range(3))
    spread = math.sqrt(squares * pieces - total * total) / (pieces * bar)
    return total / bar, min(demands) / bar, max(demands) / bar, spread, max(demands.values())
