"""The filters of `--where`."""

import math
import operator
import re
from dataclasses import dataclass
from functools import reduce
from typing import Any, Self

import pandas as pd
import sqlalchemy as sa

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
        if "\0" in text or not (
            found := re.fullmatch(r"\s*([\w.]+)\s*(<=|>=|!=|!~|=|<|>|~)\s*(.*?)\s*", text, re.DOTALL)
        ):
            raise InputError(f"cannot read the filter {text!r}; write it like item_types>=8 or method=MP,MT")
        return cls(found[1], found[2], found[3])

    def __str__(self) -> str:
        return f"{self.column}{self.comparison}{self.value}"

    @property
    def searches(self) -> bool:
        return self.comparison in ("~", "!~")

    @property
    def includes(self) -> bool:
        """It names what passes, and not what fails."""
        return self.comparison in ("=", "~")

    @property
    def choices(self) -> list[str]:
        """Of text. A name may itself hold a comma."""
        return list(dict.fromkeys([self.value, *map(str.strip, self.value.split(",")), *self.also]))

    @property
    def spans(self) -> list[tuple[float, float]]:
        """Of numbers: the two ends of each choice."""
        if self.searches:
            raise InputError(f"{self.column} holds numbers, and ~ searches text; write it like {self.column}=1..5")
        try:
            ends = [part.split("..") if ".." in part else [part] * 2 for part in self.value.split(",")]
            spans = [
                (float(low), float(high)) for low, high in ([[self.value] * 2] if self.comparison in _ORDERS else ends)
            ]
            if any(math.isnan(end) for span in spans for end in span):
                raise ValueError
        except ValueError:
            raise InputError(
                f"{self.column} holds numbers, and {self.value!r} is not one; correct the filter"
            ) from None
        if not all(low <= high for low, high in spans):
            raise InputError(f"{self.column}: the range {self.value} is empty; give its lower end first")
        return spans

    def passes(self, values: pd.Series) -> pd.Series:
        compare = _ORDERS.get(self.comparison)
        if pd.api.types.is_numeric_dtype(values):
            spans, numbers = self.spans, values.astype(float)
            if compare:
                return compare(numbers, spans[0][0])
            chosen: Any = reduce(operator.or_, (numbers.between(*span) for span in spans))
        elif self.searches:
            chosen = values.isin([text for text in values.dropna().unique() if self.finds(text)])
        elif compare:
            return compare(values.astype(str), self.value) & values.notna()
        else:
            chosen = values.isin(self.choices)
        return chosen == self.includes

    def finds(self, text: str) -> bool:
        """In any case, and with `*` for anything."""
        text, at = text.lower(), 0
        for part in self.value.lower().split("*"):
            if (at := text.find(part, at)) < 0:
                return False
            at += len(part)
        return True

    def condition(self, values: Any, kind: type, dialect: str) -> Any:
        """What `passes` does, in SQL."""
        compare = _ORDERS.get(self.comparison)
        if kind is not str:
            spans = [tuple(map(_number, span)) for span in self.spans]
            if compare:
                return compare(values, spans[0][0])
            chosen = sa.or_(
                *(values == low if low.value == high.value else values.between(low, high) for low, high in spans)
            )
        elif self.searches:
            text = values
            for letter in sorted(
                {letter for letter in self.value.lower() if not letter.isascii() and letter != letter.upper()}
            ):
                text = sa.func.replace(text, letter.upper(), letter)  # the databases fold only ASCII for certain
            pattern = re.sub(r"[/%_]", r"/\g<0>", self.value.lower()).replace("*", "%")
            chosen = (text.like if dialect == "sqlite" else text.ilike)(f"%{pattern}%", escape="/")
        elif compare:
            return compare(values if dialect == "sqlite" else values.collate("C"), self.value)
        else:
            choices = self.choices
            chosen = values == choices[0] if len(choices) == 1 else values.in_(choices)
        return chosen if self.includes else sa.or_(values.is_(None), ~chosen)


def _number(value: float) -> Any:
    value = max(-1e300, min(1e300, value))
    return sa.literal(int(value), sa.BigInteger) if value.is_integer() and abs(value) < 2**62 else sa.literal(value)
