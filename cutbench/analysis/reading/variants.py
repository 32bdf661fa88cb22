"""An experiment's variants as a table, with a column for each parameter."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from cutbench.analysis.labels import telling_names
from cutbench.analysis.reading.filters import Filter
from cutbench.analysis.reading.results import in_order_of_appearance
from models.job import Variant
from models.parameters import flattened, read_params
from models.store.tables import VariantRow
from models.store.views import COLUMN_TYPES

OF_A_VARIANT = ("method", "variant", "params", "code_hash", "dropped")
# A plug-in's parameter had such a name before the view did, and keeps it.
_LATER_COLUMNS = {"wait_s", "cutbench_version", "problem", "solvers_digest"}


def read_variants(
    connection: sa.Connection, experiment_id: int, *, for_reading: bool
) -> tuple[pd.DataFrame, dict[int, tuple[str, str]]]:
    """Also each one's stored label, and what people see."""
    columns = (VariantRow.method, VariantRow.label, VariantRow.params, VariantRow.code_hash, VariantRow.dropped)
    query = sa.select(VariantRow.id, *columns)
    rows = connection.execute(query.where(VariantRow.experiment_id == experiment_id).order_by(VariantRow.id)).all()
    table = pd.DataFrame(rows, columns=["id", *OF_A_VARIANT]).set_index("id").astype({"dropped": bool})
    labels = {row.label for row in rows}
    telling = telling_names(
        Variant(row.method, row.params, row.code_hash, row.label) for row in rows if not row.dropped
    )
    telling = {label: name for label, name in telling.items() if name not in labels}
    names = {row.id: (row.label, row.label if row.dropped else telling.get(row.label, row.label)) for row in rows}
    table["variant"] = [own[for_reading] for own in names.values()]
    parameters = [flattened(own := read_params(row.method, row.params)) | own for row in rows]
    for key in sorted(
        {key for given in parameters for key in given} - {*COLUMN_TYPES.keys() - _LATER_COLUMNS, *OF_A_VARIANT}
    ):
        values = [given.get(key) for given in parameters]
        numeric = all(value is None or type(value) in (int, float) for value in values)
        table[key] = np.array(values, float) if numeric else list(map(_as_text, values))
    return in_order_of_appearance(table), names


def _as_text(value: Any) -> str | None:
    return value if value is None or isinstance(value, str) else json.dumps(value, separators=(",", ":"))


def variants_passing(variants: pd.DataFrame, names: Mapping[int, tuple[str, str]], entry: Filter) -> list[int]:
    """A variant answers to both of its names."""
    if entry.column != "variant":
        return variants.index[entry.passes(variants[entry.column])].tolist()
    by_name = pd.DataFrame.from_dict(dict(names), orient="index").apply(entry.passes)
    return by_name.index[by_name.any(axis=1) if entry.includes else by_name.all(axis=1)].tolist()
