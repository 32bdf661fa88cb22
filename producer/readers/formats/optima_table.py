"""Published optima: a table with a name, perhaps a set, and either an optimum or its bounds."""

import re
from dataclasses import dataclass
from pathlib import Path

from models.problem.bars.instance import MAX_PIECES
from models.problem.costs import Exact
from producer.readers.files.grid import cell_at, find_grid
from producer.readers.files.source import open_source
from producer.readers.read_options import ReadOptions
from producer.readers.tables.headers import words_of
from producer.readers.tables.named_rows import named_rows, roles_by_header
from producer.readers.values.numbers import NumberStyle, Value, show

_HEADERS = {
    "lower": "lower, lower bound, lb, best lb, limite inferior",
    "upper": "upper, upper bound, ub, best ub, best known, limite superior",
    "optimum": "optimum, optimal, opt, otimo",
}
_ROLES = roles_by_header(_HEADERS)
_BOUNDS = ("lower", "upper", "optimum")


@dataclass(frozen=True, slots=True)
class Published:
    name: str
    instance_set: str
    lower_bound: Exact | None
    upper_bound: Exact | None
    """In bars, or in the cost of an instance that has one."""


def read_optima(path: Path, options: ReadOptions | None = None) -> tuple[list[Published], list[str]]:
    source = open_source(path, options)
    grid = find_grid(source, _recognise)
    roles = [_ROLES.get(words_of(name)) for name in grid.header] if grid else []
    if grid is None or not set(roles) & set(_BOUNDS):
        raise source.error(1, "has no header for optima; add set,name,lower,upper or name,optimum")
    if twice := [role for role in roles if role and roles.count(role) > 1]:
        raise source.error(grid.header_line, f"several columns could be the {twice[0]}; rename all but one")
    columns = {role: at for at, role in enumerate(roles) if role}
    numbers = [(cell_at(cells, columns.get(role)), line) for line, cells in grid.lines for role in _BOUNDS]
    style = NumberStyle(source, numbers, point_is_usual=False)
    found: dict[tuple[str, str], Published] = {}
    for line, name, instance_set, cells in named_rows(source, grid, columns):
        values = {
            role: _bound(style, cell, line, role)
            for role in _BOUNDS
            if (cell := cell_at(cells, columns.get(role))) != ""
        }
        lower, upper = (values.get("optimum", values.get(role)) for role in ("lower", "upper"))
        ordered = [values[role] for role in ("lower", "optimum", "upper") if role in values]
        if ordered != sorted(ordered) or not all(
            0 < value <= MAX_PIECES and 10**6 % value.denominator == 0 for value in ordered
        ):
            raise source.error(
                line, f"the bounds {', '.join(map(show, ordered))} are out of range or out of order; correct them"
            )
        entry = Published(name, instance_set, lower, upper)
        if ordered and found.setdefault((name, instance_set), entry) != entry:
            raise source.error(line, f"{name!r} stands twice, with different values; keep one")
    if not found:
        raise source.error(grid.header_line, "lists no optima; add a row for each instance")
    return list(found.values()), source.notes


def _recognise(cells: list[Value]) -> tuple[int, int] | None:
    roles = [_ROLES.get(words_of(cell)) for cell in cells]
    return (roles.index("name"), len(set(roles) - {None})) if "name" in roles else None


def _bound(style: NumberStyle, cell: Value, line: int, role: str) -> Exact:
    """`1,234` counts bars. Only a cost has decimals, and not three."""
    grouped = isinstance(cell, str) and re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", cell)
    return style.count(cell, line, role) if grouped else style.money(cell, line, role)
