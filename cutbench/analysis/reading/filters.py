"""The filters of `--where`."""

import operator
import re
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

from models.errors import InputError

_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "!=": None, "=": None, "<": operator.lt, ">": operator.gt}


@dataclass(frozen=True)
class Filter:
    """`item_types>=8`, `method=MP,MT` or `status!=timeout`."""

    column: str
    comparison: str
    value: str

    @classmethod
    def parse(cls, text: str) -> Self:
        if not (found := re.fullmatch(r"\s*([\w.]+)\s*(<=|>=|!=|=|<|>)\s*(.*?)\s*", text, re.DOTALL)):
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
