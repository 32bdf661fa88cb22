"""Another paper's results: a table with each instance's name, its cost, and perhaps a set, a time and a method."""

import re
from dataclasses import dataclass
from pathlib import Path

from models.errors import suggest
from models.text import MAX_NAME, printable, shorten
from producer.readers.files.grid import Grid, cell_at, find_grid, text_of
from producer.readers.files.source import Source, open_source
from producer.readers.read_options import ReadOptions
from producer.readers.tables.headers import words_of
from producer.readers.tables.named_rows import named_rows, roles_by_header
from producer.readers.values.numbers import NumberStyle, Value, is_number

_ROLES = roles_by_header(
    {
        "cost": "cost, bars, bins, rolls, objects, panels, sheets, plates, objective, obj, value, solution, result, "
        "ub, upper bound, z, custo, barras, objetos",
        "method": "method, algorithm, heuristic, solver, metodo",
    }
)
_TIME = re.compile(r"\b(time|times|runtime|cpu|seconds|secs?|tempo|zeit)\b|^t( \w+)?$")
_SECONDS_IN = {"ms": 0.001, "msec": 0.001, "milliseconds": 0.001, "min": 60, "minutes": 60, "h": 3600, "hours": 3600}
_NOT_A_COST = re.compile(r"%|gap|opt|\blb\b|bound|best known|bks|^[nm]$|items|size", re.IGNORECASE)
_NOTHING = re.compile(r"[-–—]*|n/?a|nan|none|null|inf|t\.?[lo]\.?|timeout|oom|\*+", re.IGNORECASE)
_SUMMARY_ROWS = ("mean", "average", "avg", "media", "sum")
_MOST = 10**15


@dataclass(frozen=True, slots=True)
class Reported:
    line: int
    name: str
    instance_set: str
    method: str
    """Empty where the table does not say."""
    cost: float | None
    seconds: float | None


def read_reported(
    path: Path, options: ReadOptions, cost_column: str | None = None, time_column: str | None = None
) -> tuple[list[Reported], list[str]]:
    source = open_source(path, options)
    if not (grid := find_grid(source, _recognise)):
        raise source.error(1, "has no header for results; add instance,cost or set,instance,cost,seconds")
    columns = _columns(source, grid, {"cost": cost_column, "time": time_column})
    rows = [row for row in named_rows(source, grid, columns) if words_of(row.name) not in _SUMMARY_ROWS]
    source.left_out(sorted({line for line, _ in grid.lines} - {row.line for row in rows}), "a total or a mean")
    cells = {
        (row.line, role): _bare(cell_at(row.cells, columns.get(role))) for row in rows for role in ("cost", "time")
    }
    style = NumberStyle(
        source, [(cell, line) for (line, _), cell in cells.items()], point_is_usual=grid.delimiter == ","
    )
    unit = next(
        (
            _SECONDS_IN[word]
            for word in words_of(cell_at([*grid.header], columns.get("time"))).split()
            if word in _SECONDS_IN
        ),
        1,
    )

    def number(line: int, role: str) -> float | None:
        if (cell := cells[line, role]) == "" or (role == "time" and not is_number(cell)):
            return None
        if (value := style.money(cell, line, role)) > _MOST:
            raise source.error(line, f"the {role} is past the limit of {_MOST:,}; correct it")
        return float(value) * (unit if role == "time" else 1)

    found: dict[tuple[str, str, str], Reported] = {}
    for line, name, instance_set, own in rows:
        method = shorten(printable(text_of(cell_at(own, columns.get("method")))), MAX_NAME)
        entry = Reported(line, name, instance_set, method, number(line, "cost"), number(line, "time"))
        if (earlier := found.setdefault((name, instance_set, method), entry)) is not entry:
            raise source.error(line, f"{name!r} also stands on line {earlier.line}; keep one row, such as their mean")
    if not any(entry.cost is not None for entry in found.values()):
        raise source.error(grid.header_line, "lists no cost; add a row for each instance")
    source.left_out(
        [line for (line, role), cell in cells.items() if role == "time" and cell != "" and not is_number(cell)],
        "only the time, which is no number",
    )
    return list(found.values()), source.notes


def _recognise(cells: list[Value]) -> tuple[int, int] | None:
    roles = [_role_of(cell) for cell in cells]
    return (roles.index("name"), len(set(roles) - {None})) if "name" in roles else None


def _role_of(header: Value) -> str | None:
    return _ROLES.get(words := words_of(header)) or ("time" if _TIME.search(words) else None)


def _bare(cell: Value) -> Value:
    """Tables mark a proved value with a star, and a missing one in many ways."""
    if not isinstance(cell, str):
        return cell
    return "" if _NOTHING.fullmatch(cell) else cell.strip("*†‡ ")


def _columns(source: Source, grid: Grid, chosen: dict[str, str | None]) -> dict[str, int]:
    roles = list(map(_role_of, grid.header))
    for role, given in chosen.items():
        if given is not None:
            roles = [None if each == role else each for each in roles]
            if role == "cost" or given.lower() != "none":
                roles[_position(source, grid, given)] = role
    if "cost" not in roles:
        others = [at for at, name in enumerate(grid.header) if not roles[at] and not _NOT_A_COST.search(name)]
        numeric = [at for at in others if any(is_number(_bare(cell_at(cells, at))) for _, cells in grid.lines)]
        if len(numeric) != 1:
            raise source.error(
                grid.header_line,
                f"which column has the cost? Name it with {source.options.spell('cost_column', 'NAME')}",
            )
        roles[numeric[0]] = "cost"
    if twice := next((role for role in roles if role and roles.count(role) > 1), None):
        remedy = (
            f"name one with {source.options.spell(f'{twice}_column', 'NAME')}"
            if twice in chosen
            else "rename all but one"
        )
        raise source.error(grid.header_line, f"several columns could be the {twice}; {remedy}")
    columns = {role: at for at, role in enumerate(roles) if role}
    read_as = [f"{grid.header[columns[role]]!r} as the {role}" for role in chosen if role in columns]
    source.note(f"read {' and '.join(read_as)}", routine=True)
    return columns


def _position(source: Source, grid: Grid, given: str) -> int:
    if len(named := [at for at, name in enumerate(grid.header) if name.casefold() == given.casefold()]) == 1:
        return named[0]
    if given.isdecimal() and 0 < int(given[:9]) <= len(grid.header):
        return int(given) - 1
    remedy = "give its position, counted from 1" if named else suggest(given, grid.header)
    raise source.error(
        grid.header_line, f"{'several columns are' if named else 'no column is'} called {given!r}; {remedy}"
    )
