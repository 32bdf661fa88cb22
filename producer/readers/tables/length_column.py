"""Which columns of a table give its lengths, and in what unit."""

import re
from dataclasses import dataclass
from fractions import Fraction

from producer.readers.files.grid import cell_at
from producer.readers.tables.columns import ColumnPicker
from producer.readers.tables.headers import mentions, words_of
from producer.readers.values.numbers import MILLIMETRES, NumberStyle, Value, is_number, unit_named, with_unit


@dataclass
class LengthColumn:
    column: int
    unit: str | None
    """Of cells with none of their own."""
    units: int | None = None
    """A column that gives each row's unit."""
    parts: tuple[tuple[int, Fraction], ...] = ()
    """Columns that are added to it, each with its size in inches."""

    def cells(self, cells: list[Value]) -> list[Value]:
        return [cell_at(cells, at) for at in (self.column, *(at for at, _ in self.parts))]

    def is_empty(self, cells: list[Value]) -> bool:
        return all(cell == "" for cell in self.cells(cells))

    def value(self, cells: list[Value], line: int, style: NumberStyle) -> Value:
        length, unit = cell_at(cells, self.column), cell_at(cells, self.units)
        if self.parts and not self.is_empty(cells):
            inches = Fraction(0)
            for at, size in ((self.column, Fraction(MILLIMETRES[self.unit or "ft"], MILLIMETRES["in"])), *self.parts):
                amount, own = style.measure(cell_at(cells, at) or 0, line, "length")
                inches += amount * (Fraction(MILLIMETRES[own], MILLIMETRES["in"]) if own else size)
            return with_unit(inches, "in")
        if (
            isinstance(unit, str)
            and unit_named(unit)
            and is_number(length)
            and not style.measure(length, line, "length").unit
        ):
            return with_unit(length, unit)
        return length


def choose_length(table: ColumnPicker, *also: str, column: int | None = None) -> LengthColumn:
    """`also` are further kinds of header that count as a length."""
    column = table.chosen("length") if column is None else column
    column = table.use(_find(table, also), "the length") if column is None else column
    found, grid = LengthColumn(column, table.headers[column].unit), table.grid
    if grid.lines and (below_header := unit_named(words_of(cell_at(grid.lines[0][1], column)))):
        found.unit = below_header
        table.drop_first_line()
    elif grid.lines and all(not words_of(cell) or unit_named(words_of(cell)) for cell in grid.lines[0][1]):
        table.source.left_out([grid.lines[0][0]], "a row of units", routine=True)
        table.drop_first_line()
    if found.unit == "?":
        if any(is_number(cell) and not re.search("[a-z'\"’′”″]", str(cell)) for cell in table.cells(column)):
            raise table.refusal(
                f"{table.name(column)} names several units; write each length with its own, like 5' 6\""
            )
        found.unit = None
    for at in table.free("unit", "amount"):
        if any(isinstance(cell, str) and unit_named(cell) for cell in table.cells(at)):
            found.units = table.use(at, "the unit")
    found.parts = _parts(table, found)
    return found


def choose_bar(table: ColumnPicker) -> int | None:
    """The column of a cut list that gives the stock's length. Call this first, since it looks like a piece's."""
    header, given = table.grid.header, table.source.options.length_column
    named = None if given is None else table.named("length_column", given)
    sizes = [at for at in table.free("length", "size", "width", "stock length") if table.has_numbers(at)]
    has_length = named is None and any(table.headers[at].kind == "length" for at in sizes)
    found = []
    for at in (at for at in sizes if at != named):
        kind, bars = table.headers[at].kind, set(filter(None, _in_millimetres(table, at)))
        rivals = [other for other in sizes if other != at and table.headers[other].kind == kind]
        pieces = [max(filter(None, _in_millimetres(table, other)), default=0) for other in rivals]
        holds_all = len(bars) == 1 and pieces and min(pieces) < max(bars) and len(table.cells(at)) > 1
        is_cut = kind == "length" or not has_length  # else its width is part of a section
        if kind == "stock length" or (
            is_cut and ((rivals and mentions("stock", header[at])) or (holds_all and mentions("bar", header[at])))
        ):
            found.append(at)
    return found[0] if len(found) == 1 else None


def _find(table: ColumnPicker, also: tuple[str, ...]) -> int:
    headers = table.headers
    for kinds in (("length", *also), ("size",), ("width",), ("bare unit",)):
        found = table.free(*kinds)
        found = [at for at in found if table.has_numbers(at)] or ([] if kinds[0] != "length" else found[:1])
        found = [at for at in found if not _is_inches_beside_feet(table, at, found)]
        if found := [at for at in found if not any(_is_multiple(table, at, other) for other in found)] or found:
            break
    else:
        if not (hidden := table.hidden("length")):
            return (table.free("size", "width", "bare unit") or [0])[0]
        raise table.refusal(f"the column {table.name(hidden[0])} is hidden; show it")
    first, *others = found
    if all(_is_same(table, first, other) for other in others):
        _require_more_than_a_letter(table, first)
        return first
    if len(cutting := [at for at in found if headers[at].cutting]) != 1:
        raise table.doubt("length", found)
    for other in set(found) - set(cutting):
        table.ignore(other, f"{table.name(cutting[0])} is what is cut")
    return cutting[0]


def _in_millimetres(table: ColumnPicker, column: int) -> list[Fraction | None]:
    """A cell's own unit comes before its header's."""
    unit = table.headers[column].unit or ""
    return [each and Fraction(each.amount * MILLIMETRES.get(each.unit or unit, 1)) for each in table.measures(column)]


def _is_same(table: ColumnPicker, one: int, other: int) -> bool:
    return _in_millimetres(table, one) == _in_millimetres(table, other)


def _is_multiple(table: ColumnPicker, column: int, of: int) -> bool:
    """Each row's length times its quantity, whatever it is called."""
    pairs = list(zip(_in_millimetres(table, column), _in_millimetres(table, of), strict=True))
    for quantity in table.free("quantity", "amount") if not _is_same(table, column, of) else ():
        rows = [(*pair, count) for pair, count in zip(pairs, table.numbers(quantity), strict=True) if count is not None]
        if rows and all(length is not None and total == length * count for total, length, count in rows):
            return True
    return False


def _is_inches_beside_feet(table: ColumnPicker, column: int, among: list[int]) -> bool:
    in_feet = any(table.headers[other].unit == "ft" for other in among)
    return in_feet and table.headers[column].unit == "in" and all((each or 0) < 12 for each in table.numbers(column))


def _require_more_than_a_letter(table: ColumnPicker, column: int) -> None:
    """`L` is the length if it has a unit, or if no unexplained column is longer."""
    if not table.headers[column].one_letter or table.headers[column].unit:
        return

    def largest(at: int) -> Fraction:
        return max(filter(None, _in_millimetres(table, at)), default=Fraction(0))

    others = [at for at in table.free("", "size", "width", "dimension", "bare unit") if at != column]
    if rivals := [at for at in others if largest(at) > largest(column) and not table.is_numbering(at)]:
        raise table.doubt("length", [column, *rivals])


def _parts(table: ColumnPicker, length: LengthColumn) -> tuple[tuple[int, Fraction], ...]:
    parts = []
    for at in table.free("length", "bare unit", "fraction"):
        header = table.headers[at]
        if not table.has_numbers(at) or _is_same(table, at, length.column):
            continue
        if header.kind == "fraction" and length.unit in ("ft", "in"):
            name = words_of(table.grid.header[at])
            size = Fraction(1, 16 if "16" in name or "six" in name else 8 if "8" in name or "eig" in name else 1)
            if any((number or 0) * size >= 1 for number in table.numbers(at)):
                raise table.refusal(
                    f"{table.name(at)} holds more than parts of an inch; correct it, or {table.to_ignore()}"
                )
            parts.append((table.use(at, "the length"), size))
        elif (
            header.unit == "in" and length.unit in ("ft", None) and all((each or 0) < 12 for each in table.numbers(at))
        ):
            if length.unit is None:
                raise table.refusal(
                    f"{table.name(at)} may add to {table.name(length.column)}; call that one Length (ft), or "
                    f"{table.to_ignore()}"
                )
            parts.append((table.use(at, "the length"), Fraction(1)))
        elif (
            header.kind != "length"
            and table.source.options.length_column is None
            and not _is_multiple(table, at, length.column)
        ):
            raise table.refusal(f"{table.name(at)} could be part of the length; merge the two, or {table.to_ignore()}")
    return tuple(parts)
