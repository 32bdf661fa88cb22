"""A table on its way out."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self

from models.text import printable


@dataclass
class Table:
    columns: Sequence[str]
    rows: Iterable[Sequence[Any]]
    """May be a stream, to be read once."""
    types: Sequence[type] | None = None
    """For formats with a schema, where the first rows might not show them."""
    keys: int = 1
    """The first columns, which name a row. They are repeated where a wide table is split."""
    groups: Sequence[str] = ()
    """For each column, a heading above it that it shares with its neighbours, or nothing."""
    split_before: str = ""
    """The column before which a wide table had best be split."""
    totals: int = 0
    """The last rows, which stand apart."""

    @property
    def full_names(self) -> list[str]:
        return [
            f"{group} {name}".strip()
            for group, name in zip(self.groups or [""] * len(self.columns), self.columns, strict=True)
        ]

    @classmethod
    def from_dicts(cls, rows: Sequence[Mapping[str, Any]], columns: Sequence[str] | None = None) -> Self:
        columns = list(rows[0] if columns is None and rows else columns or ())
        return cls(columns, [[row[column] for column in columns] for row in rows])


class Figure(str):
    """A number that is already formatted. It is set flush right, like a number."""


class Best(Figure):
    """The best of its row, in bold where there is any."""


def plain(value: Any) -> Any:
    """A value of a type that every format has. NaN and the infinities become None."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, int | str | list | dict):
        return value
    if isinstance(value, Decimal):
        return int(value) if value.is_finite() and value == int(value) else plain(float(value))
    return bytes(value).hex() if isinstance(value, bytes | memoryview) else str(value)


def for_reading(value: Any) -> str:
    value = plain(value)
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 10**5 and value.is_integer() else f"{value:.6g}"
    return "" if value is None else printable(str(value))


def fixed(value: float | None, decimals: int = 2) -> Figure:
    return Figure("–" if value is None or math.isnan(value) else f"{value:,.{decimals}f}")


def seconds(value: float | None) -> Figure:
    """Three significant digits, and never an exponent."""
    if value is None or math.isnan(value) or value < 5e-7:
        return fixed(value, 0)
    return fixed(value, min(6, max(0, 2 - math.floor(math.log10(value)))))


def significant(value: float | None) -> Figure:
    """For a number of any size."""
    if value is None or math.isnan(value) or 1000 <= abs(value) < 1e15:
        return fixed(value, 0)
    return Figure(f"{value:.4g}")


def flush_right(rows: Sequence[Sequence[Any]], width: int) -> list[bool]:
    """For each column, whether it holds numbers."""
    numeric = (int, float, Decimal, Figure, type(None))
    return [bool(rows) and all(isinstance(row[column], numeric) for row in rows) for column in range(width)]
