"""Several tables as one, in which the headings above the rows are one more column."""

import re
from bisect import bisect_left
from collections.abc import Iterator

from models.text import shorten
from producer.readers.files.grid import Grid, cell_at, text_of, unlike
from producer.readers.files.source import Source
from producer.readers.tables.headers import begins_with_total, classify, mentions, words_of
from producer.readers.tables.profiles import profile_in
from producer.readers.values.numbers import Line, Value, is_number, parse_measure, unit_named, with_unit

HEADING = "heading"
_BELOW_ALL_HEADINGS = 7
_ROLES = {"length": "length", "quantity": "quantity", "amount": "quantity", "material": "material"}
_ROLES |= dict.fromkeys(("label", "name"), "label")


def joined(source: Source, grids: list[Grid]) -> Grid:
    first = grids[0]
    prose = sorted([*(each for grid in grids for each in grid.prose), *_taken_headings(source, grids)])
    paths = _Paths(prose, grids)
    if len(grids) > 1 and not source.options.of_stock_file:
        for grid in grids:
            _require_pieces(source, grid, paths.at(grid.header_line)[-1:])
    same = [grid.header_line for grid in grids[1:] if grid.header == first.header]
    source.left_out(same, "the header again", routine=True)
    if len(same) < len(grids) - 1:
        source.note(f"read its {len(grids)} tables as one list")
    _append(source, grids)
    if len(prose) > 1 or (prose and prose[0][0] > first.header_line):
        _add_headings(first, paths)
    return first


def _taken_headings(source: Source, grids: list[Grid]) -> list[tuple[int, str]]:
    """A row with one cell of words is a heading if a header follows it, or if it names a section."""
    taken = []
    for grid in (grid for grid in grids if len(grid.header) > 1):
        is_above_header, kept = grid is not grids[-1], list[Line]()
        for line, cells in reversed(grid.lines):
            is_lone = len(cells) - cells.count("") == 1
            text = "".join(map(text_of, cells)) if is_lone else ""
            is_above_header &= is_lone and not is_number(text) and not begins_with_total(text)
            if is_above_header or (is_lone and kept and _names_a_material(text) and not begins_with_total(text)):
                taken.append((line, text))
            else:
                kept.append((line, cells))
        grid.lines = kept[::-1]
    source.left_out([line for line, _ in taken], "a heading", routine=True)
    return taken


def _names_a_material(text: str) -> bool:
    return bool(profile_in(text)) or mentions("material", text)


class _Paths:
    """The headings that hold at each line, from the outermost in."""

    def __init__(self, prose: list[tuple[int, str]], grids: list[Grid]) -> None:
        self._lines, self._paths = [0], [tuple[str, ...]()]
        ends = [grid.lines[-1][0] if grid.lines else grid.header_line for grid in grids]
        in_force = list[tuple[int, int, str]]()
        for line, text in prose:
            level = len(marks[1]) if (marks := re.match("(#{1,6}) ", text)) else _BELOW_ALL_HEADINGS
            table, is_material = bisect_left(ends, line), _names_a_material(text)
            # A material holds for the whole of its table, whatever else is written there.
            in_force = [
                (its_level, its_table, words)
                for its_level, its_table, words in in_force
                if its_level < level or (its_table == table and not is_material and _names_a_material(words))
            ]
            in_force.append((level, table, shorten(text.strip("#*_`:/ "), 80)))
            self._lines.append(line)
            self._paths.append(tuple(words for *_, words in in_force))

    def at(self, line: int) -> tuple[str, ...]:
        return self._paths[bisect_left(self._lines, line) - 1 if line else 0]


def _add_headings(grid: Grid, paths: _Paths) -> None:
    """Of a row's headings, the innermost that names a material, or else all that not every row has."""
    own = [paths.at(line) for line, _ in grid.lines]
    if len(distinct := set(own)) < 2:
        return
    common = set.intersection(*map(set, distinct))
    names = {}
    for path in distinct:
        telling = [text for text in path if text not in common]
        names[path] = next(filter(_names_a_material, reversed(telling)), ", ".join(telling))
    width = len(grid.header)
    grid.header.append(HEADING)
    grid.lines = [
        (line, [*cells[:width], *[""] * (width - len(cells)), names[path]])
        for (line, cells), path in zip(grid.lines, own, strict=True)
    ]


def _require_pieces(source: Source, grid: Grid, heading: tuple[str, ...]) -> None:
    """A list often ends with the bars or the screws that it needs, in a table that looks the same."""
    counts = [name for name in grid.header if classify(name).kind in ("amount", "quantity", "")]
    for text in (*heading, *counts):
        if mentions("supply", text) or (text in heading and words_of(text) == "stock"):
            raise source.error(
                grid.header_line,
                f"this table says {shorten(text)!r}, so it may list no pieces to cut; reword that, or take it out of "
                f"the file ({source.options.spell('stock_file')} reads stock)",
            )


def _append(source: Source, grids: list[Grid]) -> None:
    """All the rows go under the first header, which gains the columns that only others have."""
    first, own_header = grids[0], list(grids[0].header)
    places = [list(range(len(own_header))), *(list(_places(first.header, grid.header)) for grid in grids[1:])]
    units: dict[int, set[str | None]] = {}
    for header, columns in zip([own_header, *(grid.header for grid in grids[1:])], places, strict=True):
        for name, column in zip(header, columns, strict=True):
            units.setdefault(column, set()).add(classify(name).unit)
    lines = []
    for grid, columns in zip(grids, places, strict=True):
        header = own_header if grid is first else grid.header
        own_units = {at: classify(header[at]).unit for at, column in enumerate(columns) if len(units[column]) > 1}
        if columns == list(range(len(columns))) and not own_units:
            lines += grid.lines
            continue
        if grid.sheet.hidden_columns or grid.sheet.struck or grid.sheet.continued or "?" in own_units.values():
            raise unlike(source, first, grids[1] if grid is first else grid)
        for line, cells in grid.lines:
            moved: list[Value] = [""] * len(first.header)
            for at, column in enumerate(columns):
                moved[column] = _in_unit(cell_at(cells, at), own_units.get(at))
            lines.append((line, moved))
    for column in (column for column, named in units.items() if len(named) > 1):
        first.header[column] = " ".join(word for word in words_of(first.header[column]).split() if not unit_named(word))
    first.lines = lines


def _places(header: list[str], others: list[str]) -> Iterator[int]:
    """Where each of `others` is in `header`: by its name, or as the only one with its role. Or else it is added."""
    free = dict(enumerate(header))
    names = set(map(words_of, others))
    for name in others:
        role = _ROLES.get(classify(name).kind)
        found = [at for at, each in free.items() if words_of(each) == words_of(name)] or [
            at
            for at, each in free.items()
            if role and _ROLES.get(classify(each).kind) == role
            if words_of(each) not in names
        ]
        if found:
            del free[found[0]]
        else:
            header.append(name)
        yield found[0] if found else len(header) - 1


def _in_unit(cell: Value, unit: str | None) -> Value:
    own = isinstance(cell, str) and (parse_measure(cell, ".") or parse_measure(cell, ","))
    return with_unit(cell, unit) if unit and is_number(cell) and not (own and own.unit) else cell
