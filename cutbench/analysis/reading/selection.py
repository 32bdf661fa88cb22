"""The results that pass `--where`, found in SQL: for lists and exports, which must not load them all."""

from collections.abc import Mapping, Sequence
from typing import Any

import sqlalchemy as sa

from cutbench.analysis.reading.filters import Filter
from cutbench.analysis.reading.results import METRIC_PREFIX
from cutbench.analysis.reading.variants import read_variants, variants_passing
from models.errors import InputError, suggest
from models.job import State
from models.problem.outcome import FAILURES
from models.store.backlog import in_index_order
from models.store.changes import require_experiment
from models.store.tables import (
    BoundsRow,
    EnvironmentRow,
    ExperimentRow,
    InstanceRow,
    JobRow,
    MetricRow,
    ResultRow,
    VariantRow,
)
from models.store.views import COLUMN_TYPES, FEATURES, instance_features, metrics, result_columns, results

_WORKED_OUT_IN_MEMORY = ("primal_integral_s", "cost_best_known", "core_wait_s")
_JOINS = (
    (InstanceRow, InstanceRow.id == JobRow.instance_id),
    (BoundsRow, BoundsRow.id == InstanceRow.bounds_id),
    (ResultRow, ResultRow.job_id == JobRow.id),
    (VariantRow, VariantRow.id == JobRow.variant_id),
    (EnvironmentRow, EnvironmentRow.id == ResultRow.environment_id),
    (ExperimentRow, ExperimentRow.id == JobRow.experiment_id),
)


class Selection:
    """It has two forms: on the public views, for people to read, and on the tables, to be quick."""

    def __init__(self, connection: sa.Connection, experiment_id: int, where: Sequence[str]) -> None:
        self._connection, self._id, self.dialect = connection, experiment_id, connection.dialect.name
        self.experiment = require_experiment(connection, experiment_id).name
        self.filters = [Filter.parse(text) for text in where]
        self.variants, self.names = read_variants(connection, experiment_id, for_reading=True)
        self._of_tables = result_columns(self.dialect) | FEATURES
        self._of_views = {**results.c, **instance_features.c, "instance_id": results.c.instance_id}
        self.conditions(on_views=False)

    def column(self, name: str, *, on_views: bool) -> Any:
        columns: Mapping[str, Any] = self._of_views if on_views else self._of_tables
        if name in self.variants and name not in ("method", "variant", "params", "code_hash"):
            values = self.variants[name].dropna().astype(object).to_dict()
            return sa.case(values, value=columns["variant_id"]) if values else sa.null()
        if name in columns:
            return columns[name]
        if name.startswith(METRIC_PREFIX):
            own: Any = metrics.c if on_views else MetricRow
            value = sa.select(own.value).where(
                own.job_id == columns["job_id"], own.name == name.removeprefix(METRIC_PREFIX)
            )
            return value.scalar_subquery()
        if name in _WORKED_OUT_IN_MEMORY:
            raise InputError(
                f"{name} is worked out only for summaries; for single results, choose a column of the view"
            )
        raise InputError(f"there is no column or parameter {name!r}; {suggest(name, [*columns, *self.variants])}")

    def conditions(self, *, on_views: bool) -> list[Any]:
        found = []
        for entry in self.filters:
            if entry.column not in self.variants:
                values = self.column(entry.column, on_views=on_views)
                found.append(entry.condition(values, COLUMN_TYPES.get(entry.column, float), self.dialect))
            elif on_views:
                labels = [self.names[key][0] for key in variants_passing(self.variants, self.names, entry)]
                found.append(results.c.variant.in_(labels) if labels else sa.false())
            else:
                found.append((JobRow.variant_id + 0).in_(variants_passing(self.variants, self.names, entry)))
        return found

    def on_views(self, *columns: Any, needs_features: bool = False) -> sa.Select[Any]:
        conditions = [results.c.experiment == self.experiment, *self.conditions(on_views=True)]
        query = sa.select(*columns).select_from(results).where(*conditions)
        if needs_features or any(
            entry.column in FEATURES and entry.column not in self.variants for entry in self.filters
        ):
            return query.join(instance_features, instance_features.c.instance_id == results.c.instance_id)
        return query

    def on_tables(self, *columns: Any, order: Sequence[Any] = (), only_failures: bool = False, latest: int = 0) -> Any:
        """It joins only what it needs, and names the experiment in the table that the search had best start from.

        With `latest`, it looks at only so many of the last job ids.
        """
        conditions = [*self.conditions(on_views=False), *[ResultRow.status.in_(FAILURES)] * only_failures]
        text = str(sa.select(*columns, *order).where(*conditions).compile(self._connection))
        used = {row for row, _ in _JOINS if f"{row.__tablename__}." in text}
        used |= {needed for row, needed in ((BoundsRow, InstanceRow), (EnvironmentRow, ResultRow)) if row in used}
        statuses = [entry.choices for entry in self.filters if (entry.column, entry.comparison) == ("status", "=")]
        if only_failures or any(not {"optimal", "feasible"} & set(choices) for choices in statuses):
            conditions.append(ResultRow.experiment_id == self._id)
        elif InstanceRow in used and not latest:
            conditions += [InstanceRow.experiment_id == self._id]
            used.add(ResultRow)
        else:
            conditions += [JobRow.state == State.DONE, JobRow.experiment_id == self._id]
        if latest:
            last = self._connection.scalar(in_index_order(State.DONE, self._id, latest_first=True).limit(1))
            conditions.append(JobRow.id > (last or 0) - latest)
        joined: Any = JobRow.__table__
        for row, on in _JOINS:
            joined = joined.join(row, on) if row in used else joined
        return sa.select(*columns).select_from(joined).where(*conditions).order_by(*order)
