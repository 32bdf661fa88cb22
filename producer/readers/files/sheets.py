"""A spreadsheet as it shows: with its merged cells, its hidden rows and the units in its number formats."""

import math
import re
from bisect import bisect_right
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

from models.errors import suggest
from models.text import shorten, some_of
from producer.readers.files.source import Source
from producer.readers.values.numbers import Line, Value, exact_value, show, unit_named, with_unit

MAX_COLUMNS = 100
MAX_UNPACKED_BYTES = 50_000_000
_QUOTED = r'"[^"]*"|\\.'


@dataclass
class Sheet:
    """Lines count from 1, and columns from 0."""

    rows: dict[int, list[Value]] = field(default_factory=dict)
    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)
    """The line and the column of each cell that is struck through."""
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    """A first line, a last line, and the column that holds the value."""
    continued: dict[int, set[int]] = field(default_factory=dict)
    """By line, the columns whose cell is the lower part of a merged one."""

    def add(self, line: int, cells: list[Value]) -> None:
        if any(cell != "" for cell in cells):
            self.rows[line] = cells

    def lines(self) -> list[Line]:
        """With each merged cell's value on all of its lines that hold anything else."""
        numbers = sorted(self.rows)
        for first, last, column in self.merged:
            top = self.rows.get(first, ())
            for line in (
                numbers[bisect_right(numbers, first) : bisect_right(numbers, last)] if column < len(top) else ()
            ):
                self.rows[line] += [""] * (column + 1 - len(self.rows[line]))
                self.rows[line][column] = top[column]
                self.continued.setdefault(line, set()).add(column)
        return [(line, self.rows[line]) for line in numbers]


def chosen_sheets(source: Source, visible: dict[str, bool]) -> list[str]:
    if not (wanted := source.options.sheet):
        if hidden := [repr(shorten(name)) for name, shown in visible.items() if not shown]:
            source.note(f"left out the hidden sheet{'s' * (len(hidden) > 1)} {some_of(hidden, 6)}")
        return [name for name, shown in visible.items() if shown]
    if wanted not in visible:
        raise source.error(None, f"has no sheet {wanted!r}; {suggest(wanted, visible)}")
    return [wanted]


def shown_value(cell: object, number_format: str = "") -> Value:
    """A number keeps all its digits, and gets the unit or the per cent sign that its format shows."""
    if isinstance(cell, bool) or not isinstance(cell, int | float) or not math.isfinite(cell):
        return exact_value(cell)
    exact = Fraction(repr(cell))
    if "%" in number_format:
        return f"{show(exact * 100 if '%' in re.sub(_QUOTED, '', number_format) else exact)}%"
    unit, divisor = _unit_in(number_format)
    return with_unit(exact / divisor, unit) if unit else exact


@lru_cache(256)
def _unit_in(number_format: str) -> tuple[str | None, int]:
    """Of `0.0" m"`, `General\\ \\m\\m` or `# ?/?\\"`. Also its divisor: 1,000 for each comma after the digits."""
    first = re.match(r'(?:"[^"]*"|\\.|[^;])*', number_format[:200])
    digits = r'(?i)(?:[0#?]|general)(?=(?:[^"]*"[^"]*")*[^"]*$)'
    tail = re.split(digits, first[0].replace('\\"', "″") if first else "")[-1]
    unit = unit_named(re.sub(r'_.|[\\" ]', "", tail.lstrip(","))) if tail != number_format else None
    return unit, 1000 ** (len(tail) - len(tail.lstrip(",")))
