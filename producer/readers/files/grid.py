"""Finding a table in delimited text, Markdown or a workbook. Cut lists, stock and optima all come this way."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from producer.readers.files.sheets import Sheet
from producer.readers.files.source import Source
from producer.readers.files.workbook import read_sheets
from producer.readers.values.numbers import Line, Value, is_number, show

Recognise = Callable[[list[Value]], tuple[int, int] | None]
"""For a line that could be the header: the column that the table cannot do without, and how many it knows."""

_DELIMITERS = ";\t,|"
_LINES_ABOVE_HEADER = 50
_MARKDOWN_RULE = re.compile(r"(?m)^[ \t]*\|?[ \t]*:?-+:?[ \t]*\|[ \t:|-]*$")


@dataclass
class Grid:
    """The lines below a header, without empty lines and repeats of the header."""

    header_line: int
    header: list[str]
    known: int = 0
    lines: list[Line] = field(default_factory=list)
    delimiter: str | None = None
    sheet: Sheet = field(default_factory=Sheet)


def cell_at(cells: list[Value], column: int | None) -> Value:
    return cells[column] if column is not None and column < len(cells) else ""


def text_of(value: Value) -> str:
    return value if isinstance(value, str) else show(value)


def find_grid(source: Source, recognise: Recognise, numbers_in: int | None = None) -> Grid | None:
    """With `numbers_in`, the table begins at the first number in that column, and needs no header."""

    def find(top: list[Line]) -> Grid | None:
        return _header(source, top, recognise) if numbers_in is None else _above_first_number(top, numbers_in)

    if source.workbook is not None:
        return _in_workbook(source, find)
    if _MARKDOWN_RULE.search(source.text[:200_000]):
        lines, prose = _markdown(source.text)
        if head := find(lines[:_LINES_ABOVE_HEADER]):
            source.left_out(prose, "not in the table", routine=True)
            return _filled(source, head, lines, "|")
    heads = {}
    for delimiter in _DELIMITERS:
        if delimiter in source.text[:20_000] or delimiter == ",":
            top = list(islice(_split(source, delimiter, strict=False), _LINES_ABOVE_HEADER))
            if head := find(top):
                heads[delimiter] = head
    if not heads:
        return None
    delimiter = max(heads, key=lambda mark: (heads[mark].known, len(heads[mark].header)))
    return _filled(source, heads[delimiter], _split(source, delimiter, strict=True), delimiter)


def first_words(source: Source) -> list[str]:
    """The cells of what looks most like a header, for a message."""
    if source.workbook is not None:
        top = [line for sheet in read_sheets(source).values() for line in sheet.lines()[:10]]
    else:
        top = [line for mark in _DELIMITERS for line in islice(_split(source, mark, strict=False), 10)]
    worded = [[str(cell) for cell in cells if cell != ""] for _, cells in top if not any(map(is_number, cells))]
    return max(worded, key=len, default=[])


def _in_workbook(source: Source, find: Callable[[list[Line]], Grid | None]) -> Grid | None:
    found = {}
    for name, sheet in read_sheets(source).items():
        lines = sheet.lines()
        if head := find(lines[:_LINES_ABOVE_HEADER]):
            head.sheet, found[name] = sheet, (head, lines)
    if len(found) > 1:
        remedy = source.options.spell("sheet", "NAME")
        raise source.error(None, f"the sheets {', '.join(map(repr, found))} each hold a table; choose with {remedy}")
    return next((_filled(source, head, lines, None) for head, lines in found.values()), None)


def _markdown(text: str) -> tuple[list[Line], list[int]]:
    """The lines of its tables, and the numbers of its other lines."""
    lines: list[Line] = []
    prose = []
    for line, content in enumerate(text.split("\n"), 1):
        if "|" not in content:
            prose += [line] if content.strip() else []
        elif not _MARKDOWN_RULE.fullmatch(content):
            cells = re.split(r"(?<!\\)\|", re.sub(r"^\||(?<!\\)\|$", "", content.strip()))
            stripped: list[Value] = [cell.strip().strip("*`").replace("\\|", "|") for cell in cells]
            lines += [(line, stripped)] if any(stripped) else []
    return lines, prose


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


def _filled(source: Source, head: Grid, lines: Iterable[Line], delimiter: str | None) -> Grid:
    head.delimiter = delimiter
    left_out: dict[str, list[int]] = {"above the header": [], "the header again": [], "a comment": []}
    for line, cells in lines:
        if line <= head.header_line:
            left_out["above the header"] += (
                [line] if line < head.header_line and not str(cells[0]).startswith("sep=") else []
            )
        elif cells == head.header:
            left_out["the header again"].append(line)
        elif str(cells[0]).startswith("# ") and not any(map(is_number, cells[1:])):
            left_out["a comment"].append(line)
        elif delimiter and any(cells[len(head.header) :]):
            remedy = "put quotes around any cell with a comma in it" if delimiter == "," else "add a header for each"
            raise source.error(line, f"has more cells than the header has; {remedy}")
        else:
            head.lines.append((line, cells))
    for reason, numbers in left_out.items():
        source.left_out(numbers, reason, routine=True)
    head.header += [""] * (max((len(cells) for _, cells in head.lines), default=0) - len(head.header))
    _join_second_header_line(source, head)
    return head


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
    for earlier, _, column, _ in heads:
        if any(earlier < at < line and is_number(cell_at(row, column)) for at, row in top):
            raise source.error(line, f"a second table begins here, unlike that on line {earlier}; merge them")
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
