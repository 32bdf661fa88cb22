"""Fetching whole columns. Each comes as one JSON array, of whole numbers where it can: that halves the time."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sqlalchemy as sa
from pydantic_core import from_json


def fetch_columns(connection: sa.Connection, rows: sa.Select[Any], columns: Mapping[str, Any]) -> dict[str, str]:
    """`rows` has the FROM and the WHERE. Decode each with `as_numbers` or `as_objects`, one at a time."""
    to_json = sa.func.json_group_array if connection.dialect.name == "sqlite" else sa.func.json_agg
    arrays = [sa.cast(to_json(column), sa.Text) for column in columns.values()]
    return dict(zip(columns, connection.execute(rows.add_columns(*arrays)).one(), strict=True))


def in_nanoseconds(seconds: Any) -> Any:
    return sa.cast(seconds * 1e9, sa.BigInteger)


def as_numbers(text: str | None) -> np.ndarray:
    if text and text != "[]" and not any(mark in text for mark in '.-eE"'):  # whole numbers, which parse twice as fast
        whole = np.fromstring(text[1:-1].replace("null", "-1"), np.int64, sep=",")
        return np.where(whole < 0, np.nan, whole)
    values = from_json(text or "[]")
    return np.fromiter(values, float, len(values))


def as_objects(text: str | None) -> np.ndarray:
    return np.array(from_json(text or "[]"), object)
