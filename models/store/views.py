"""The public views. Their columns keep their names, order and meanings; a new one goes last, with a new format."""

from collections.abc import Callable
from typing import Any

import sqlalchemy as sa

from models.problem.costs import NO_PLAN
from models.store.tables import (
    BoundsRow,
    EnvironmentRow,
    ExperimentRow,
    InstanceRow,
    JobRow,
    MetricRow,
    ReportedRow,
    ResultRow,
    TracePointRow,
    VariantRow,
)

_r, _j, _i, _v, _b, _n, _t = (
    row.__table__.c for row in (ResultRow, JobRow, InstanceRow, VariantRow, BoundsRow, EnvironmentRow, TracePointRow)
)
_ISO_TIME = {
    "sqlite": "strftime('%Y-%m-%dT%H:%M:%fZ', job_results.finished_at, 'unixepoch')",
    "postgresql": """to_char(to_timestamp(job_results.finished_at) AT TIME ZONE 'UTC', """
    """'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')""",
}
_VERSION_OF = {
    "sqlite": "json_extract(environments.versions, '$.{}')",
    "postgresql": "CAST(environments.versions AS JSON) ->> '{}'",
}
SUPERSEDED = _v.dropped | _j.dropped
"""The experiment's file no longer describes the job."""


def gap_pct(cost: Any, reference: Any, choose: Callable[[Any, Any, Any], Any], unknown: Any) -> Any:
    """The one definition of the GAP, for SQL and for arrays. `choose(test, a, b)` is a where the test holds, else b.

    Against a reference of 0, as when remnants are free, only a cost of 0 has a GAP.
    """
    return choose(cost == reference, 0.0, 100 * (cost - reference) / choose(reference > 0, reference, unknown))


def _real(value: Any) -> Any:
    return sa.cast(value, sa.Double)


def _gap(reference: Any) -> Any:
    return gap_pct(_real(_r.cost), _real(reference), lambda test, a, b: sa.case((test, a), else_=b), None)


def _finite(bound: Any) -> Any:
    return sa.case((bound < NO_PLAN, bound))


def _in_bars(bound: Any) -> Any:
    return sa.case((_i.counts_bars & (bound < NO_PLAN), bound))


def _in_money(cost: Any) -> Any:
    """Dividing last gives the float that is nearest to the exact decimal."""
    return _real(_finite(cost)) * _i.cost_numerator / _real(_i.cost_denominator)


def _named(*columns: Any) -> dict[str, Any]:
    return {column.name: column for column in columns}


# Every outer join here finds its row. Written so, a query skips the tables that it takes no column from.
RESULT_TABLES = (
    sa.join(ResultRow, ExperimentRow, ExperimentRow.id == _r.experiment_id)
    .outerjoin(JobRow, _j.id == _r.job_id)
    .outerjoin(VariantRow, _v.id == _j.variant_id)
    .outerjoin(InstanceRow, _i.id == _j.instance_id)
    .outerjoin(BoundsRow, _b.id == _i.bounds_id)
    .outerjoin(EnvironmentRow, _n.id == _r.environment_id)
)
_BY_DIALECT = sa.literal_column("", sa.Text)
RESULT_COLUMNS: dict[str, Any] = {
    "experiment": ExperimentRow.name,
    "instance": _i.name,
    **_named(_i.instance_set, _i.item_types, _v.method, _v.params, _j.repetition, _r.status, _r.bars, _r.waste),
    "lower_bound": _in_bars(_r.lower_bound),
    "optimum": _in_bars(_b.optimum),
    "gap_pct": _gap(_b.optimum),
    **_named(_r.patterns_total, _r.patterns_kept, _r.patterns_used, _r.enumerate_s, _r.rank_s, _r.solve_s),
    **_named(_r.total_s, _r.cpu_s, _r.peak_mb, _n.host, _j.attempts),
    "finished_at": _BY_DIALECT,
    **_named(_r.message, _r.job_id),
    "variant": _v.label,
    **_named(_j.seed, _i.pieces, _i.stock_length, _b.fingerprint),
    "best_bound": _in_bars(_b.best_bound),
    "bound_gap_pct": _gap(_b.best_bound),
    "proof": _r.proof,
    "claimed_bound": _in_bars(_r.claimed_bound),
    "published_lower": _in_bars(_b.published_lower),
    "published_upper": _in_bars(_b.published_upper),
    **_named(_b.contradiction, _r.ranking_reused, _r.time_limit, _r.memory_limit, _r.threads, _v.code_hash, _n.cpu),
    "solver_version": _n.solver,
    **_named(_j.instance_id, _j.variant_id, _r.environment_id),
    "cost": _in_money(_r.cost),
    "cost_bound": _in_money(_r.lower_bound),
    "cost_optimum": _in_money(_b.optimum),
    **_named(_r.time_to_best_s, _r.grace, _i.stock_types),
    "cost_best_bound": _in_money(_b.best_bound),
    "cost_claimed_bound": _in_money(_r.claimed_bound),
    "cost_published_lower": _in_money(_b.published_lower),
    "cost_published_upper": _in_money(_b.published_upper),
    "superseded": sa.case((SUPERSEDED, 1), else_=0),
    "wait_s": _r.wait_s,
    "cutbench_version": _BY_DIALECT,
    "problem": ExperimentRow.problem,
    "solvers_digest": _BY_DIALECT,
}
COLUMN_TYPES: dict[str, type] = {name: column.type.python_type for name, column in RESULT_COLUMNS.items()}

_BOUND_IN_BARS = sa.case((_i.counts_bars & (_b.best_bound >= _i.material) & (_b.best_bound < NO_PLAN), _b.best_bound))
FEATURES: dict[str, Any] = {
    "min_share": _i.min_share,
    "mean_share": _i.material / _real(_i.pieces),
    **_named(_i.max_share, _i.share_spread),
    "pieces_per_bar": _real(_i.pieces) / _i.material,
    "mean_demand": _real(_i.pieces) / _real(_i.item_types),
    "max_demand": _i.max_demand,
    "bound_waste_pct": 100 * (_real(_BOUND_IN_BARS) - _i.material) / _real(_BOUND_IN_BARS),
}
INSTANCE_TABLES = sa.outerjoin(InstanceRow, BoundsRow, _b.id == _i.bounds_id)

results = sa.table("results", *map(sa.column, COLUMN_TYPES))
traces = sa.table("traces", *map(sa.column, ("job_id", "seconds", "cost", "cost_bound")))
instance_features = sa.table("instance_features", *map(sa.column, ("instance_id", *FEATURES)))
metrics = sa.table("metrics", *map(sa.column, ("job_id", "name", "value")))


def result_columns(dialect: str) -> dict[str, Any]:
    version, digest = (sa.literal_column(_VERSION_OF[dialect].format(key), sa.Text) for key in ("cutbench", "solvers"))
    # Two releases had no digest and shared a version. Only the later one stored the grace.
    release = sa.case((_r.grace.is_(None), "format 0001"), else_="format 0002")
    return RESULT_COLUMNS | {
        "finished_at": sa.literal_column(_ISO_TIME[dialect], sa.Text),
        "cutbench_version": version,
        "solvers_digest": sa.func.coalesce(digest, release),
    }


def _traces() -> Any:
    def points(table: Any, job_id: Any, seconds: Any, cost: Any, bound: Any) -> sa.Select[Any]:
        columns = (job_id, seconds, _in_money(cost), _in_money(bound))
        joined = sa.join(table, JobRow, _j.id == job_id).join(InstanceRow, _i.id == _j.instance_id)
        return sa.select(*map(sa.label, traces.c.keys(), columns)).select_from(joined)

    # A result from before traces were kept is known to have had its plan by its end.
    only = points(ResultRow, _r.job_id, sa.func.coalesce(_r.time_to_best_s, _r.total_s), _r.cost, _r.lower_bound)
    only = only.where(_r.cost.is_not(None), ~sa.exists().where(_t.job_id == _r.job_id))
    return sa.union_all(points(TracePointRow, _t.job_id, _t.seconds, _t.cost, _t.cost_bound), only)


def _reported() -> Any:
    of_instance = (RESULT_COLUMNS[name].label(name) for name in ("experiment", "instance", "instance_set"))
    query = sa.select(*of_instance, *ReportedRow.__table__.c).join_from(ReportedRow, InstanceRow)
    return query.join(ExperimentRow, ExperimentRow.id == _i.experiment_id)


def create_views(connection: sa.Connection) -> None:
    columns = result_columns(connection.dialect.name)
    every_result = sa.select(*map(sa.label, columns, columns.values())).select_from(RESULT_TABLES)
    queries = {
        "results": every_result,
        "current_results": every_result.where(~SUPERSEDED),
        "traces": _traces(),
        "metrics": sa.select(MetricRow.job_id, MetricRow.name, MetricRow.value),
        "reported_results": _reported(),
        "instance_features": sa.select(
            _i.id.label("instance_id"), *map(sa.label, FEATURES, FEATURES.values())
        ).select_from(INSTANCE_TABLES),
    }
    for name, query in queries.items():
        text = query.compile(connection, compile_kwargs={"literal_binds": True})
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql(f"DROP VIEW IF EXISTS {name}")
            connection.exec_driver_sql(f"CREATE VIEW {name} AS {text}")
        else:  # replacing keeps the rights that were granted on it, and users' own views that build on it
            connection.exec_driver_sql(f"CREATE OR REPLACE VIEW {name} AS {text}")
