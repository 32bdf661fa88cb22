"""Finding a table in delimited text, Markdown or a workbook. Cut lists, stock and optima all come this way."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from models.errors import InputError
from producer.readers.files.sheets import Sheet
from producer.readers.files.source import Source, name_lines
from producer.readers.files.workbook import read_sheets
from producer.readers.values.numbers import Line, Value, is_number, show

Recognise = Callable[[list[Value]], tuple[int, int] | None]
"""For a line that could be the header: the column that the table cannot do without, and how many it knows."""

_DELIMITERS = ";\t,|"
_LINES_ABOVE_HEADER = 50
_MARKDOWN_RULE = re.compile(r"(?m)^[ \t]*\|?[ \t]*:?-+:?[ \t]*\|[ \t:|-]*$")


@dataclass
class Grid:
    """The lines below a header, without empty lines and comments."""

    header_line: int
    header: list[str]
    known: int = 0
    lines: list[Line] = field(default_factory=list)
    delimiter: str | None = None
    sheet: Sheet = field(default_factory=Sheet)
    prose: list[tuple[int, str]] = field(default_factory=list)
    """Titles, headings and comments that were met with it, each with its line."""


def cell_at(cells: list[Value], column: int | None) -> Value:
    return cells[column] if column is not None and column < len(cells) else ""


def text_of(value: Value) -> str:
    return value if isinstance(value, str) else show(value)


def texts_at(cells: list[Value], columns: Iterable[int]) -> tuple[str, ...]:
    return tuple([text_of(cell_at(cells, at)) for at in columns])


def find_grid(source: Source, recognise: Recognise) -> Grid | None:
    """One table, whose header may be repeated."""
    if not (grids := find_grids(source, recognise)):
        return None
    first, *others = grids
    for other in others:
        if other.header != first.header:
            raise unlike(source, first, other)
        first.lines += other.lines
    source.left_out([other.header_line for other in others], "the header again", routine=True)
    return first


def unlike(source: Source, first: Grid, second: Grid) -> InputError:
    return source.error(
        second.header_line, f"a second table begins here, unlike that on line {first.header_line}; merge them"
    )


def find_grids(source: Source, recognise: Recognise, numbers_in: int | None = None) -> list[Grid]:
    """With `numbers_in`, the table begins at the first number in that column, and needs no header."""

    def find(top: list[Line]) -> Grid | None:
        return _header(source, top, recognise) if numbers_in is None else _above_first_number(top, numbers_in)

    def begins_a_table(cells: list[Value]) -> bool:
        if numbers_in is not None or any(not isinstance(cell, str) or cell[:1].isdigit() for cell in cells):
            return False
        return not _is_comment(cells) and (recognise(cells) or (0, 0))[1] > 1

    if source.workbook is not None:
        found = _in_workbook(source, find)
        return _filled(source, *found, None, begins_a_table) if found else []
    if _MARKDOWN_RULE.search(source.text[:200_000]) and (grids := _in_markdown(source, find, begins_a_table)):
        return grids
    heads = {}
    for delimiter in _DELIMITERS:
        if delimiter in source.text[:20_000] or delimiter == ",":
            top = list(islice(_split(source, delimiter, strict=False), _LINES_ABOVE_HEADER))
            if head := find(top):
                heads[delimiter] = head
    if not heads:
        return []
    delimiter = max(heads, key=lambda mark: (heads[mark].known, len(heads[mark].header)))
    return _filled(source, heads[delimiter], _split(source, delimiter, strict=True), delimiter, begins_a_table)


def first_words(source: Source) -> list[str]:
    """The cells of what looks most like a header, for a message."""
    if source.workbook is not None:
        top = [line for sheet in read_sheets(source).values() for line in sheet.lines()[:10]]
    else:
        top = [line for mark in _DELIMITERS for line in islice(_split(source, mark, strict=False), 10)]
    worded = [[str(cell) for cell in cells if cell != ""] for _, cells in top if not any(map(is_number, cells))]
    return max(worded, key=len, default=[])


def _in_workbook(source: Source, find: Callable[[list[Line]], Grid | None]) -> tuple[Grid, list[Line]] | None:
    found = {}
    for name, sheet in read_sheets(source).items():
        lines = sheet.lines()
        if head := find(lines[:_LINES_ABOVE_HEADER]):
            head.sheet, found[name] = sheet, (head, lines)
    if len(found) > 1:
        remedy = source.options.spell("sheet", "NAME")
        raise source.error(None, f"the sheets {', '.join(map(repr, found))} each hold a table; choose with {remedy}")
    return next(iter(found.values()), None)


def _in_markdown(
    source: Source, find: Callable[[list[Line]], Grid | None], begins_a_table: Callable[[list[Value]], bool]
) -> list[Grid]:
    tables, prose = _markdown(source.text)
    grids, others = list[Grid](), list[int]()
    for lines in tables:
        if head := find(lines[:_LINES_ABOVE_HEADER]):
            grids += _filled(source, head, lines, "|", begins_a_table)
        else:
            others += [line for line, _ in lines]
    if grids:
        source.left_out([line for line, _ in prose], "not in the table", routine=True)
        grids[0].prose = sorted(grids[0].prose + prose)
    if grids and others:
        source.remark(f"has a table on {name_lines(others)} with no header that says length, and that is not cut")
    return grids


def _markdown(text: str) -> tuple[list[list[Line]], list[tuple[int, str]]]:
    """The lines of each of its tables, and its other lines."""
    tables: list[list[Line]] = [[]]
    prose = []
    for line, content in enumerate(text.split("\n"), 1):
        if "|" not in content:
            prose += [(line, content.strip())] if content.strip() else []
        elif not _MARKDOWN_RULE.fullmatch(content):
            cells = re.split(r"(?<!\\)\|", re.sub(r"^\||(?<!\\)\|$", "", content.strip()))
            stripped: list[Value] = [cell.strip().strip("*`").replace("\\|", "|") for cell in cells]
            tables[-1] += [(line, stripped)] if any(stripped) else []
        elif tables[-1] and not any(map(is_number, tables[-1][-1][1])):  # else a rule between rows
            tables.append([tables[-1].pop()])
    return list(filter(None, tables)), prose


def _split(source: Source, delimiter: str, *, strict: bool) -> Iterator[Line]:
    text = source.text if strict else source.text[:200_000]
    if strict and '" ' in text:  # csv allows no space between a closing quote and the delimiter
        text = re.sub(rf'(?m)" +(?={re.escape(delimiter)}|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            stripped: list[Value] = [cell.strip() for cell in cells]
            if any(stripped):
                yield line, stripped
            line = reader.line_num + 1
    except csv.Error:
        if strict:
            raise source.error(
                line, "a quote opens here and does not close with its cell; is the file cut off?"
            ) from None


def _filled(
    source: Source,
    head: Grid,
    lines: Iterable[Line],
    delimiter: str | None,
    begins_a_table: Callable[[list[Value]], bool],
) -> list[Grid]:
    head.delimiter, grids = delimiter, [head]
    left_out: dict[str, list[int]] = {"above the header": [], "a comment": []}
    for line, cells in lines:
        grid, reason = grids[-1], ""
        if line <= head.header_line:
            reason = "above the header" if line < head.header_line and not str(cells[0]).startswith("sep=") else ""
        elif cells == grid.header or (grid.lines and begins_a_table(cells)):
            grids.append(Grid(line, list(map(text_of, cells)), delimiter=delimiter, sheet=head.sheet))
        elif re.match("#+ ", str(cells[0])) and not any(map(is_number, cells[1:])):
            reason = "a comment"
        elif delimiter and any(cells[len(grid.header) :]):
            remedy = "put quotes around any cell with a comma in it" if delimiter == "," else "add a header for each"
            raise source.error(line, f"has more cells than the header has; {remedy}")
        else:
            grid.lines.append((line, cells))
        if reason:
            left_out[reason].append(line)
            grid.prose.append((line, " ".join(text_of(cell) for cell in cells if cell != "")))
    for reason, numbers in left_out.items():
        source.left_out(numbers, reason, routine=True)
    for grid in grids:
        grid.header += [""] * (max((len(cells) for _, cells in grid.lines), default=0) - len(grid.header))
        _join_second_header_line(source, grid)
    return grids


def _join_second_header_line(source: Source, grid: Grid) -> None:
    """`Length` may span `ft` and `in` on the line below it."""
    if len(grid.lines) < 2 or any(map(is_number, below := grid.lines[0][1])):
        return
    upper, first_row = list(grid.header), grid.lines[1][1]
    if any(at and cell != "" and not upper[at] and is_number(cell_at(first_row, at)) for at, cell in enumerate(below)):
        for at, cell in enumerate(below):
            if cell not in ("", upper[at]):
                grid.header[at] = f"{next(filter(None, upper[at::-1]), '')} {cell}".strip()
        source.left_out([grid.lines.pop(0)[0]], "a part of the header", routine=True)


def _header(source: Source, top: list[Line], recognise: Recognise) -> Grid | None:
    heads = [(line, cells, *found) for line, cells in top if (found := recognise(cells))]
    if not heads:
        return None
    # A comment may describe the columns. It is the header only if no line below it could be.
    last = max((line for line, cells, _, known in heads if known > 1 and not _is_comment(cells)), default=0)
    is_above_the_rows = not any(
        any(map(is_number, cells)) for line, cells in top if line < last and not _is_comment(cells)
    )
    heads = [head for head in heads if not (is_above_the_rows and head[0] < last and _is_comment(head[1]))]
    # A title such as "Cut lengths" can pass for a header. The real one names more columns.
    line, cells, _, known = max(heads, key=lambda head: head[3])
    for earlier, its_cells, column, its_known in heads:
        if rows := [at for at, row in top if earlier < at < line and is_number(cell_at(row, column))]:
            if its_known < 2:
                raise unlike(source, Grid(earlier, list(map(text_of, its_cells))), Grid(line, []))
            return _header(source, [each for each in top if each[0] <= rows[0]], recognise)
    return Grid(line, list(map(text_of, cells)), known)


def _is_comment(cells: list[Value]) -> bool:
    return str(cells[0]).startswith(("# ", "//"))


def _above_first_number(top: list[Line], column: int) -> Grid | None:
    for position, (_, cells) in enumerate(top):
        if is_number(cell_at(cells, column)):
            line, above = top[position - 1] if position else (0, [])
            if any(map(is_number, above)):  # no header, but a row with a faulty length
                line, above = 0, []
            return Grid(line, [*map(text_of, above), *[""] * (len(cells) - len(above))])
    return None
