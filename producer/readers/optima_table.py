"""Published optima: a table with a name, perhaps a set, and either an optimum or its bounds."""

from dataclasses import dataclass
from pathlib import Path

from models.problem.instance import MAX_PIECES
from models.text import printable
from producer.readers.grid import find_grid, says_total
from producer.readers.numbers import NumberStyle, Value, show
from producer.readers.read_options import ReadOptions
from producer.readers.source import open_source

_HEADERS = {
    "name": ("name, instance, instance name, nome, instancia, exemplar",),
    "set": ("set, instance set, conjunto",),
    "lower": ("lower, lower bound, lb, best lb, limite inferior",),
    "upper": ("upper, upper bound, ub, best ub, limite superior",),
    "optimum": ("optimum, optimal, opt, otimo",),
}
_BOUNDS = ("lower", "upper", "optimum")


@dataclass(frozen=True, slots=True)
class Published:
    name: str
    instance_set: str
    lower_bound: int | None
    upper_bound: int | None


def read_optima(path: Path, options: ReadOptions | None = None) -> tuple[list[Published], list[str]]:
    source = open_source(path, options)
    grid = find_grid(source, _HEADERS, "name")
    if grid is None or not grid.columns.keys() & set(_BOUNDS):
        raise source.error(1, "has no header for optima; add set,name,lower,upper or name,optimum")
    numbers = [(grid.cell(cells, role), line) for line, cells in grid.lines for role in _BOUNDS]
    style = NumberStyle(source, numbers, point_is_usual=False)
    found: dict[tuple[str, str], Published] = {}
    for line, cells in grid.lines:
        name, instance_set = _text(grid.cell(cells, "name")), _text(grid.cell(cells, "set"))
        if says_total(name) or (not name and any(map(says_total, cells))):
            continue
        if not name:
            raise source.error(line, "the name is missing; fill it in or remove the row")
        if len(cells) <= max(grid.columns.values()) and grid.delimiter:
            raise source.error(line, "has fewer cells than the header has; is the file cut off?")
        values = {role: style.count(cell, line, role) for role in _BOUNDS if (cell := grid.cell(cells, role)) != ""}
        lower, upper = (values.get("optimum", values.get(role)) for role in ("lower", "upper"))
        ordered = [values[role] for role in ("lower", "optimum", "upper") if role in values]
        if ordered != sorted(ordered) or not all(0 < value <= MAX_PIECES for value in ordered):
            raise source.error(line, f"the bounds {ordered} are out of range or out of order; correct them")
        entry = Published(name, instance_set, lower, upper)
        if ordered and found.setdefault((name, instance_set), entry) != entry:
            raise source.error(line, f"{name!r} stands twice, with different values; keep one")
    if not found:
        raise source.error(grid.header_line, "lists no optima; add a row for each instance")
    return list(found.values()), source.notes


def _text(value: Value) -> str:
    return printable(value) if isinstance(value, str) else show(value)
