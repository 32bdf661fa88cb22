"""An experiment's results as a DataFrame that stays small at a million rows."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from cutbench.analysis.histories import Histories
from cutbench.analysis.reading.fetching import as_numbers, as_objects, fetch_columns, in_nanoseconds
from cutbench.analysis.reading.filters import Filter
from cutbench.analysis.reading.reported import read_reported, with_reported
from cutbench.analysis.reading.results import INSTANCE_COLUMNS, METRIC_PREFIX, PHASES, Results
from cutbench.analysis.reading.rows import metric_names
from cutbench.analysis.reading.variants import read_variants, variants_passing
from cutbench.experiments.reported import reported_label
from models.errors import InputError, suggest
from models.problem.costs import NO_PLAN
from models.problem.outcome import Status
from models.store.changes import require_experiment
from models.store.database import Database
from models.store.tables import (
    DROPPED,
    BoundsRow,
    EnvironmentRow,
    ExperimentRow,
    InstanceRow,
    JobRow,
    MetricRow,
    ResultRow,
)
from models.store.views import COLUMN_TYPES, FEATURES, INSTANCE_TABLES, RESULT_TABLES, gap_pct, result_columns
from models.text import count_of

_OF_THE_JOB = ("job_id", "instance_id", "variant_id", "repetition", "seed", "superseded")
_SECONDS = ("time_limit", "total_s", "time_to_best_s", "core_wait_s", *PHASES)
_IN_NANOSECONDS = (*_SECONDS, "cpu_s")
# Fetched as whole cost units, in which the GAP is exact.
_COSTS = {
    "cost": ResultRow.cost,
    "cost_bound": ResultRow.lower_bound,
    "cost_optimum": BoundsRow.optimum,
    "cost_best_bound": BoundsRow.best_bound,
}
_ALWAYS = ("job_id", "instance_id", "variant_id", "environment_id", "status", *_COSTS, *_SECONDS)
_GAPS = {"gap_pct": "cost_optimum", "bound_gap_pct": "cost_best_bound"}
_DERIVED = (*_GAPS, "primal_integral_s", "cost_best_known", "core_wait_s")
_ONLY_AT_THE_END = ("waste", "patterns_used", "cpu_s", "peak_mb", "message", "proof")


def load(
    database: Database,
    experiment_id: int,
    columns: Iterable[str] = (),
    where: Sequence[str] = (),
    at_s: float | None = None,
    *,
    for_reading: bool = False,
) -> Results:
    """`columns` are those of the view, or parameters, that are wanted besides the ones that every statistic needs.

    With `at_s`, each result is as it stood after so many seconds. `for_reading` calls variants what people see.
    """
    filters = [Filter.parse(text) for text in where]
    wanted = list(dict.fromkeys([*_ALWAYS, "variant", "dropped", *columns, *(entry.column for entry in filters)]))
    with database.read() as connection:
        name = require_experiment(connection, experiment_id).name
        problem = connection.execute(sa.select(ExperimentRow.problem).filter_by(id=experiment_id)).scalar_one()
        variants, names = read_variants(connection, experiment_id, for_reading=for_reading)
        counters, notes = metric_names(connection, experiment_id)
        metrics = [METRIC_PREFIX + metric for metric in counters]
        known = [*COLUMN_TYPES, *_DERIVED, *variants, *FEATURES, *metrics]
        for column in wanted:
            if column not in known:
                raise InputError(f"there is no column or parameter {column!r}; {suggest(column, known)}")
        priced = connection.scalar(
            sa.select(sa.exists().where(InstanceRow.experiment_id == experiment_id, ~InstanceRow.counts_bars))
        )
        worked_out = (*variants, *_GAPS, "superseded")
        stored = [column for column in wanted if column in (*_ALWAYS, *COLUMN_TYPES) and column not in worked_out]
        frame = _fetch(connection, experiment_id, stored, priced=bool(priced))
        _add_metrics(connection, experiment_id, frame, counters)
        _add_features(
            connection, experiment_id, frame, [key for key in wanted if key in FEATURES and key not in variants]
        )
        dropped = connection.scalars(sa.select(JobRow.id).where(JobRow.experiment_id == experiment_id, DROPPED)).all()
        reported = read_reported(connection, experiment_id)
        histories = Histories.read(connection, experiment_id, frame)
        environments = pd.DataFrame(
            connection.execute(sa.select(EnvironmentRow)).all(), columns=_columns(EnvironmentRow)
        )
    if "cost_best_known" in wanted:  # before any filter, so that it does not depend on the methods that are listed
        frame["cost_best_known"] = frame["cost_optimum"].fillna(frame.groupby("instance_id")["cost"].transform("min"))
    if at_s is not None:
        frame, histories = _rewound(frame, histories, at_s, metrics, notes)
    frame, histories = _measured(frame, histories)
    positions = variants.index.get_indexer(frame["variant_id"])
    for column in wanted:
        if column in variants:
            frame[column] = variants[column].array.take(positions)
    frame["job_dropped"] = frame["job_id"].isin(dropped)
    frame["superseded"] = (frame["dropped"] | frame["job_dropped"]).astype(np.int8)
    measure = "cost" if priced else problem
    results = Results(
        name,
        frame,
        variants,
        environments.set_index("id"),
        histories,
        measure,
        metrics,
        notes,
        (),
        names,
        problem=problem,
    )
    if len(reported) and at_s is None:
        results = with_reported(results, reported)
    elif len(reported):
        notes.append("Reported results are left out, since they have no trace.")
    _narrow(results, filters)
    return results


def _narrow(results: Results, filters: list[Filter]) -> None:
    """Filters on what a job found come last, so that we can say what they hide."""
    of_the_job = (*INSTANCE_COLUMNS, *results.variants, *_OF_THE_JOB)
    hidden = 0
    for entry in sorted(filters, key=lambda entry: entry.column not in of_the_job):
        frame = results.frame
        if entry.column in ("method", "variant") and entry.comparison in ("=", "!="):
            plain = results.reported.keys() - {*results.variants["method"], *results.variants["variant"]}
            entry = replace(entry, also=tuple(reported_label(name) for name in entry.choices if name in plain))
        if entry.column == "variant":
            chosen = variants_passing(results.variants, results.names, entry)
            passes = frame["variant_id"].isin(chosen)
            results.asked_for = list(chosen) if entry.comparison == "=" else results.asked_for
        else:
            passes = entry.passes(frame[entry.column])
        hidden += 0 if entry.column in of_the_job else int((frame["cost"].isna() & ~passes).sum())
        results.frame = frame[passes]
    if hidden:
        results.notes.append(f"The filters hide {count_of(hidden, 'job')} with no plan.")


def _rewound(
    frame: pd.DataFrame, histories: Histories, at_s: float, metrics: list[str], notes: list[str]
) -> tuple[pd.DataFrame, Histories]:
    notes.append(f"Every figure is as it stood {at_s:g} s into each job.")
    if shorter := int((frame["time_limit"] < at_s).sum()):
        notes.append(f"Warning: {shorter:,} of the jobs had less time than that, and count as they ended.")
    untimed = frame["cost"].notna() & frame["time_to_best_s"].isna()
    frame, histories = histories.rewind(frame, at_s)
    cut = frame.pop("rewound")
    if (untimed & cut).any():
        notes.append(
            f"Warning: {(untimed & cut).sum():,} of the jobs ran before traces were kept, and count with no plan."
        )
    if metrics and cut.any():
        notes.append("A metric has only its last value, so its mean leaves out the jobs that were still running.")
    for column in frame.columns.intersection([*_ONLY_AT_THE_END, *metrics]):
        frame[column] = frame[column].mask(cut)
    for column, source in {"bars": "cost", "lower_bound": "cost_bound"}.items():
        if column in frame:
            frame[column] = frame[column].mask(
                cut, frame[source].where(frame.get("counts_bars", 1) == np.ones(len(frame)))
            )
    return frame, histories


def _measured(frame: pd.DataFrame, histories: Histories) -> tuple[pd.DataFrame, Histories]:
    """With the GAPs and the primal integral, and with costs in the author's own units."""
    for gap, reference in _GAPS.items():
        frame[gap] = gap_pct(frame["cost"].to_numpy(), frame[reference].to_numpy(), np.where, np.nan)
    # Against the best bound where the optimum is not known, so that it never flatters.
    references = frame["cost_optimum"].fillna(frame["cost_best_bound"]).to_numpy()
    frame["primal_integral_s"] = np.where(np.isnan(references), np.nan, histories.primal_integrals(frame, references))
    if "counts_bars" in frame:
        top, bottom = frame.pop("cost_numerator").to_numpy(), frame.pop("cost_denominator").to_numpy()
        for column in frame.columns.intersection([*_COSTS, "cost_best_known"]):
            frame[column] = frame[column] * top / bottom
        rows = histories.rows_in(frame)
        costs, bounds = (values * top[rows] / bottom[rows] for values in (histories.costs, histories.bounds))
        histories = Histories(histories.job_ids, histories.seconds, costs, bounds)
    return frame, histories


def _columns(table: Any) -> list[str]:
    return [column.name for column in table.__table__.columns]


def _fetch(connection: sa.Connection, experiment_id: int, columns: list[str], *, priced: bool) -> pd.DataFrame:
    sql = result_columns(connection.dialect.name) | _COSTS | {"core_wait_s": ResultRow.wait_s}
    sql |= {name: in_nanoseconds(sql[name]) for name in _IN_NANOSECONDS}
    sql["status"] = sa.case({status.value: code for code, status in enumerate(Status)}, value=ResultRow.status)
    chosen = {name: sql[name] for name in columns}
    if priced:
        chosen |= {"cost_numerator": InstanceRow.cost_numerator, "cost_denominator": InstanceRow.cost_denominator}
        chosen["counts_bars"] = sa.case((InstanceRow.counts_bars, 1), else_=0)
    mine = sa.select().select_from(RESULT_TABLES).where(ResultRow.experiment_id == experiment_id)
    texts = fetch_columns(connection, mine, chosen)
    return pd.DataFrame({name: _column(name, texts.pop(name)) for name in chosen}, copy=False)


def _column(name: str, text: str) -> Any:
    if COLUMN_TYPES.get(name) is str and name != "status":
        return as_objects(text)
    numbers = as_numbers(text)
    if name == "status":
        return pd.Categorical.from_codes(numbers.astype(np.int8), [status.value for status in Status])
    if name in _IN_NANOSECONDS:
        return numbers / 1e9
    if name in _COSTS:
        return np.where(numbers < NO_PLAN, numbers, np.nan)
    return numbers.astype(np.int64) if COLUMN_TYPES.get(name) is int and not np.isnan(numbers).any() else numbers


def _add_metrics(connection: sa.Connection, experiment_id: int, frame: pd.DataFrame, names: list[str]) -> None:
    mine = sa.select().join_from(MetricRow, ResultRow, ResultRow.job_id == MetricRow.job_id)
    for name in names:
        rows = mine.where(ResultRow.experiment_id == experiment_id, MetricRow.name == name)
        texts = fetch_columns(connection, rows, {"job_id": MetricRow.job_id, "value": MetricRow.value})
        values = pd.Series(as_numbers(texts["value"]), as_numbers(texts["job_id"]).astype(np.int64))
        frame[METRIC_PREFIX + name] = values.reindex(frame["job_id"]).to_numpy()


def _add_features(connection: sa.Connection, experiment_id: int, frame: pd.DataFrame, names: list[str]) -> None:
    if names:
        query = sa.select(InstanceRow.id, *map(FEATURES.get, names)).select_from(INSTANCE_TABLES)
        rows = connection.execute(query.where(InstanceRow.experiment_id == experiment_id)).all()
        features = pd.DataFrame(rows, columns=["id", *names]).set_index("id").astype(float)
        frame[names] = features.reindex(frame["instance_id"]).to_numpy()
