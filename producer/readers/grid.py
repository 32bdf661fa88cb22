"""Finding a table with known headers in delimited text or a workbook. Cut lists and optima both come this way."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from models.errors import suggest
from models.text import shorten
from producer.readers.numbers import Line, Value, fold, is_number
from producer.readers.source import Source

Headers = Mapping[str, Sequence[str]]
"""For each role, groups of header words. A word in an earlier group wins over one in a later group."""

_DELIMITERS = ";\t,|"
_LINES_ABOVE_HEADER = 50
_TOTAL = re.compile(
    r"(grand |sub ?)?(totals?|totais|sum|soma|somatorio)"
    r"( (de|of) .*|( (geral|pieces|pcs|pecas|qty|quantity|count|length|comprimento|mm|cm|m|in|ft))*)"
)


@dataclass
class Grid:
    """The lines below a header, without empty lines and repeats of the header."""

    header_line: int
    header: list[str]
    columns: dict[str, int]
    lines: list[Line]
    delimiter: str | None

    def cell(self, cells: list[Value], role: str) -> Value:
        column = self.columns.get(role, len(cells))
        return cells[column] if column < len(cells) else ""


def words_of(cell: Value) -> str:
    """`Comprimento (mm):` becomes `comprimento mm`."""
    return " ".join(re.findall(r"[^\W_]+", fold(str(cell)[:200])))


def says_total(cell: Value) -> bool:
    return isinstance(cell, str) and not cell.isdigit() and bool(_TOTAL.fullmatch(words_of(cell)))


def find_grid(
    source: Source,
    headers: Headers,
    key_role: str,
    chosen: Mapping[str, int | str] | None = None,
    simplify: Callable[[Value], str] = words_of,
) -> Grid | None:
    """The table whose header has a column for `key_role`. `chosen` names columns, or numbers them from 1."""
    finder = _HeaderFinder(source, headers, key_role, chosen or {}, simplify)
    if source.workbook is not None:
        from producer.readers.workbook import read_sheets

        sheets = read_sheets(source)
        found = {name: head for name, lines in sheets.items() if (head := finder.find(lines[:_LINES_ABOVE_HEADER]))}
        if len(found) > 1:
            remedy = source.options.spell("sheet", next(iter(found)))
            raise source.error(
                None, f"the sheets {', '.join(map(repr, found))} each hold a table; choose, as in {remedy}"
            )
        return next((_grid(source, head, iter(sheets[name]), None) for name, head in found.items()), None)

    heads = {}
    for delimiter in _DELIMITERS:
        if delimiter in source.text[:20_000] or delimiter == ",":
            top = list(islice(_split(source, delimiter, strict=False), _LINES_ABOVE_HEADER))
            if head := finder.find(top):
                heads[delimiter] = head
    if not heads:
        return None
    delimiter = max(heads, key=lambda mark: (len(heads[mark].columns), len(heads[mark].header)))
    return _grid(source, heads[delimiter], _split(source, delimiter, strict=True), delimiter)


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


def _grid(source: Source, head: Grid, lines: Iterator[Line], delimiter: str | None) -> Grid:
    head.delimiter = delimiter
    for line, cells in lines:
        if line <= head.header_line or cells == head.header:
            continue
        if str(cells[0]).startswith("# ") and not any(map(is_number, cells[1:])):
            continue
        if delimiter and any(cells[len(head.header) :]):
            remedy = "put quotes around any cell with a comma in it" if delimiter == "," else "add a header for each"
            raise source.error(line, f"has more cells than the header has; {remedy}")
        head.lines.append((line, cells))
    return head


@dataclass
class _HeaderFinder:
    source: Source
    headers: Headers
    key_role: str
    chosen: Mapping[str, int | str]
    simplify: Callable[[Value], str]

    def find(self, top: list[Line]) -> Grid | None:
        if isinstance(position := self.chosen.get(self.key_role), int):
            return self._above_first_number(top, position - 1)
        heads = [(line, cells, self._matches(cells)) for line, cells in top]
        heads = [head for head in heads if self.key_role in head[2]]
        if not heads:
            return None
        # A title such as "Cut lengths" can pass for a header. The real one names more columns.
        line, cells, matches = max(heads, key=lambda head: len(head[2]))
        for earlier, _, others in heads:
            column = others[self.key_role][0]
            if any(earlier < at < line and is_number(row[column]) for at, row in top if column < len(row)):
                raise self.source.error(line, f"a second table begins here, unlike that on line {earlier}; merge them")
        return Grid(line, list(map(str, cells)), self._columns(line, cells, matches), [], None)

    def _above_first_number(self, top: list[Line], column: int) -> Grid | None:
        for position, (_, cells) in enumerate(top):
            if 0 <= column < len(cells) and is_number(cells[column]):
                line, above = top[position - 1] if position else (0, [])
                if any(map(is_number, above)):  # no header, but a row with a faulty length
                    line, above = 0, []
                header: list[Value] = [*above, *[""] * (len(cells) - len(above))]
                return Grid(line, list(map(str, header)), self._columns(line, header, self._matches(header)), [], None)
        return None

    def _matches(self, cells: list[Value]) -> dict[str, list[int]]:
        matches = {}
        for role, choice in self.chosen.items():
            if isinstance(choice, int):
                matches[role] = [choice - 1]
            elif found := [at for at, cell in enumerate(cells) if words_of(cell) == words_of(choice) and cell]:
                matches[role] = found
        taken = {columns[0] for columns in matches.values()}
        names = [self.simplify(cell) if at not in taken else "" for at, cell in enumerate(cells)]
        for role, groups in self.headers.items():
            for group in groups if role not in self.chosen else ():
                if found := [at for at, name in enumerate(names) if name in group.split(", ")]:
                    matches.setdefault(role, found)
        return matches

    def _columns(self, line: int, cells: list[Value], matches: dict[str, list[int]]) -> dict[str, int]:
        for role, choice in self.chosen.items():
            if role not in matches and choice != "none":
                names = [shorten(str(cell)) for cell in cells if cell]
                raise self.source.error(line, f"has no column {choice!r}; {suggest(str(choice), names)}")
        for role, columns in matches.items():
            if len(columns) > 1 and role != "label":
                both = " and ".join(repr(cells[at]) for at in columns[:2])
                remedy = f"rename one, or set {self.source.options.spell(f'{role}_column', columns[0] + 1)}"
                raise self.source.error(line, f"both {both} could be the {role}; {remedy}")
        return {role: columns[0] for role, columns in matches.items()}
