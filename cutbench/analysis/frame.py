"""An experiment's results as a DataFrame that stays small at a million rows, and the filters on it."""

import json
import operator
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
import sqlalchemy as sa
from pydantic_core import from_json

from models.errors import InputError, suggest
from models.problem.outcome import Status
from models.store.database import Database
from models.store.tables import EnvironmentRow, ExperimentRow, VariantRow
from models.store.views import COLUMN_TYPES, results

PHASES = ("enumerate_s", "rank_s", "solve_s")
INSTANCE_COLUMNS = ("instance", "instance_set", "item_types", "pieces", "stock_length", "fingerprint", "optimum")
_SECONDS = ("time_limit", "total_s", *PHASES)
_ALWAYS = ("instance_id", "variant_id", "environment_id", "status", "bars", "optimum", "best_bound", *_SECONDS)
_GAPS = {"gap_pct": "optimum", "bound_gap_pct": "best_bound"}
_OF_VARIANT = ("method", "variant", "params", "code_hash", "superseded")
_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "!=": None, "=": None, "<": operator.lt, ">": operator.gt}


@dataclass(frozen=True)
class Filter:
    """`item_types>=8`, `method=MP,MT` or `status!=timeout`."""

    column: str
    comparison: str
    value: str

    @classmethod
    def parse(cls, text: str) -> Self:
        if not (found := re.fullmatch(r"\s*(\w+)\s*(<=|>=|!=|=|<|>)\s*(.*?)\s*", text, re.DOTALL)):
            raise InputError(f"cannot read the filter {text!r}; write it like item_types>=8 or method=MP,MT")
        return cls(*found.groups())

    def passes(self, values: pd.Series) -> pd.Series:
        compare = _COMPARISONS[self.comparison]
        if pd.api.types.is_numeric_dtype(values):
            try:
                wanted: list[Any] = [float(part) for part in ([self.value] if compare else self.value.split(","))]
            except ValueError:
                raise InputError(
                    f"{self.column} holds numbers, and {self.value!r} is not one; correct the filter"
                ) from None
        else:
            wanted = [self.value, *map(str.strip, self.value.split(","))]  # a name may itself hold a comma
        if compare:
            return compare(values.astype(float if isinstance(wanted[0], float) else str), wanted[0]) & values.notna()
        return values.isin(wanted) == (self.comparison == "=")


@dataclass
class Results:
    experiment: str
    frame: pd.DataFrame
    """One row for each result. Whole numbers that may be missing are floats."""
    variants: pd.DataFrame
    """By id, in the order of the file, with a column for each parameter."""
    environments: pd.DataFrame
    """By id."""

    def variant_named(self, name: str) -> int:
        """The id for a variant's label, or for the name of a method with only one."""
        for column in ("variant", "method"):
            matches = self.variants[self.variants[column] == name]
            if len(matches) == 1:
                return int(matches.index[0])
            if len(matches):
                labels = ", ".join(map(repr, matches["variant"][:6]))
                raise InputError(
                    f"{name} has {len(matches)} variants in {self.experiment!r}; name one, such as {labels}"
                )
        raise InputError(f"{self.experiment!r} has no method {name!r}; {suggest(name, self.variants['variant'])}")


def load(database: Database, experiment_id: int, columns: Iterable[str] = (), where: Sequence[str] = ()) -> Results:
    """`columns` are those of the view, or parameters, that are wanted besides the ones that every statistic needs."""
    filters = [Filter.parse(text) for text in where]
    wanted = list(dict.fromkeys([*_ALWAYS, "variant", "superseded", *columns, *(entry.column for entry in filters)]))
    with database.read() as connection:
        name = connection.execute(sa.select(ExperimentRow.name).where(ExperimentRow.id == experiment_id)).scalar_one()
        variants = _variants(connection, experiment_id)
        for column in wanted:
            if column not in COLUMN_TYPES and column not in variants:
                raise InputError(
                    f"there is no column or parameter {column!r}; {suggest(column, [*COLUMN_TYPES, *variants])}"
                )
        frame = _fetch(
            connection, name, [column for column in wanted if column not in variants and column not in _GAPS]
        )
        environments = pd.DataFrame(
            connection.execute(sa.select(EnvironmentRow)).all(), columns=_columns(EnvironmentRow)
        )
    positions = variants.index.get_indexer(frame["variant_id"])
    for column in wanted:
        if column in variants:
            frame[column] = variants[column].array.take(positions)
    for entry in filters:
        frame = frame[entry.passes(frame[entry.column])]
    return Results(name, frame, variants, environments.set_index("id"))


def _columns(table: Any) -> list[str]:
    return [column.name for column in table.__table__.columns]


def _variants(connection: sa.Connection, experiment_id: int) -> pd.DataFrame:
    columns = (VariantRow.method, VariantRow.label, VariantRow.params, VariantRow.code_hash, VariantRow.superseded)
    query = sa.select(VariantRow.id, *columns)
    rows = connection.execute(query.where(VariantRow.experiment_id == experiment_id).order_by(VariantRow.id)).all()
    table = pd.DataFrame(rows, columns=["id", *_OF_VARIANT]).set_index("id")
    parameters = [json.loads(row.params) for row in rows]
    for key in sorted({key for given in parameters for key in given} - set(COLUMN_TYPES)):
        values = [given.get(key) for given in parameters]
        numeric = all(value is None or type(value) in (int, float) for value in values)
        table[key] = np.array(values, float) if numeric else list(map(_as_text, values))
    for column in table:
        if not pd.api.types.is_numeric_dtype(table[column]):
            table[column] = pd.Categorical(table[column], categories=table[column].dropna().unique())
    return table


def _as_text(value: Any) -> str | None:
    return value if value is None or isinstance(value, str) else json.dumps(value, separators=(",", ":"))


def _fetch(connection: sa.Connection, experiment: str, columns: list[str]) -> pd.DataFrame:
    """Each column comes as one JSON array, and as whole numbers where it can be. That takes half the time of rows."""
    compact: dict[str, Any] = {name: sa.cast(results.c[name] * 1e9, sa.BigInteger) for name in _SECONDS}
    compact["status"] = sa.case({status.value: code for code, status in enumerate(Status)}, value=results.c.status)
    to_json = sa.func.json_group_array if connection.dialect.name == "sqlite" else sa.func.json_agg
    arrays = [sa.cast(to_json(compact.get(name, results.c[name])), sa.Text) for name in columns]
    texts = dict(
        zip(
            columns, connection.execute(sa.select(*arrays).where(results.c.experiment == experiment)).one(), strict=True
        )
    )
    found = {name: _column(name, from_json(texts.pop(name) or "[]")) for name in columns}
    found |= {gap: 100 * (found["bars"] - found[base]) / found[base] for gap, base in _GAPS.items()}
    return pd.DataFrame(found, copy=False)


def _column(name: str, values: list[Any]) -> Any:
    if name == "status":
        return pd.Categorical.from_codes(np.array(values, np.int8), [status.value for status in Status])
    if COLUMN_TYPES[name] is str:
        return np.array(values, object)
    numbers = np.fromiter(values, float, len(values))
    if name in _SECONDS:
        return numbers / 1e9
    return numbers.astype(np.int64) if COLUMN_TYPES[name] is int and not np.isnan(numbers).any() else numbers
