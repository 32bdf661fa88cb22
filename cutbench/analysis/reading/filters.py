"""The filters of `--where`."""

import math
import operator
import re
from dataclasses import dataclass
from functools import reduce
from typing import Any, Self

import pandas as pd

from models.errors import InputError

_ORDERS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}


@dataclass(frozen=True)
class Filter:
    """`item_types>=8`, `method=MP,MT`, `status!=timeout`, `mean_share=0.1..0.3` or `instance~t60`."""

    column: str
    comparison: str
    value: str
    also: tuple[str, ...] = ()
    """Further choices of text."""

    @classmethod
    def parse(cls, text: str) -> Self:
        if not (found := re.fullmatch(r"\s*([\w.]+)\s*(<=|>=|!=|=|<|>|~)\s*(.*?)\s*", text, re.DOTALL)):
            raise InputError(f"cannot read the filter {text!r}; write it like item_types>=8 or method=MP,MT")
        return cls(found[1], found[2], found[3])

    @property
    def choices(self) -> list[str]:
        """Of text. A name may itself hold a comma."""
        return list(dict.fromkeys([self.value, *map(str.strip, self.value.split(",")), *self.also]))

    @property
    def spans(self) -> list[tuple[float, float]]:
        """Of numbers: the two ends of each choice."""
        if self.comparison == "~":
            raise InputError(f"{self.column} holds numbers, and ~ searches text; write it like {self.column}=1..5")
        try:
            if self.comparison in _ORDERS:
                return [(float(self.value),) * 2]
            ends = [part.split("..") if ".." in part else [part] * 2 for part in self.value.split(",")]
            spans = [(float(low), float(high)) for low, high in ends]
        except ValueError:
            raise InputError(
                f"{self.column} holds numbers, and {self.value!r} is not one; correct the filter"
            ) from None
        if any(low > high or (math.isnan(low + high) and ".." in self.value) for low, high in spans):
            raise InputError(f"{self.column}: the range {self.value} is empty; give its lower end first")
        return spans

    def passes(self, values: pd.Series) -> pd.Series:
        compare = _ORDERS.get(self.comparison)
        if pd.api.types.is_numeric_dtype(values):
            spans, numbers = self.spans, values.astype(float)
            if compare:
                return compare(numbers, spans[0][0])
            chosen: Any = reduce(operator.or_, (numbers.between(*span) for span in spans))
        elif self.comparison == "~":
            return values.isin([text for text in values.dropna().unique() if self.value.lower() in text.lower()])
        elif compare:
            return compare(values.astype(str), self.value) & values.notna()
        else:
            chosen = values.isin(self.choices)
        return chosen == (self.comparison == "=")
