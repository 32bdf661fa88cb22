"""The columns that only a list for panels has: the second side, the grain and the edge banding."""

import re
from dataclasses import dataclass

from models.problem.panels.cut_list import Grain
from models.text import shorten
from producer.readers.files.grid import cell_at, text_of
from producer.readers.tables.columns import ColumnPicker
from producer.readers.tables.headers import means, mentions, words_of
from producer.readers.tables.length_column import LengthColumn, choose_length
from producer.readers.values.numbers import NumberStyle, Value, is_number, unit_named, with_unit

TIMES = re.compile(r"\s*[x×X*х]\s*")


@dataclass
class SizeColumns:
    length: LengthColumn
    width: LengthColumn | None
    """None where one cell has both, as in `720 x 560`."""

    def values(self, cells: list[Value], line: int, style: NumberStyle) -> tuple[Value, Value]:
        """A bare number is in the length's unit."""
        if not self.width:
            length, width = [*TIMES.split(text_of(cell_at(cells, self.length.column)), maxsplit=1), ""][:2]
            unit = is_number(length) and is_number(width) and style.measure(width, line, "width").unit
            return (
                with_unit(length, unit) if unit and not style.measure(length, line, "length").unit else length
            ), width
        across = self.width.value(cells, line, style)
        if self.width.unit not in (None, self.length.unit) and not style.measure(across, line, "width").unit:
            across = with_unit(across, self.width.unit or "")
        return self.length.value(cells, line, style), across


def choose_size(table: ColumnPicker, *also: str) -> SizeColumns:
    """With a height and no length, the height is the length, since the grain of doors and sides runs that way."""
    options, header, width = table.source.options, table.grid.header, table.chosen("width")
    heights = [at for at in table.free("dimension") if mentions("height", header[at]) and table.has_numbers(at)]
    widths = [at for at in table.free("width") if table.has_numbers(at)]
    widths += [at for at in table.free("") if words_of(header[at]).split()[:1] == ["b"] and not widths]
    has_length = options.length_column is not None or any(map(table.has_numbers, table.free("length", *also)))
    if width is None and not (widths or heights):
        for at in [table.chosen("length")] if options.length_column is not None else table.free("size", "length"):
            if at is not None and any(TIMES.search(text_of(cell)) for cell in table.cells(at)):
                return SizeColumns(LengthColumn(table.use(at, "the length and width"), table.headers[at].unit), None)
    below_header = list(table.grid.lines[0][1]) if table.grid.lines else []
    if not has_length and heights and (widths or width is not None):
        width = table.use(_one_of(table, widths, "width") if width is None else width, "the width")
        length = choose_length(table, column=table.use(_one_of(table, heights, "length"), "the length"))
    else:
        length = choose_length(table, *also)
        others = [at for at in widths if at != length.column] or [at for at in heights if at != length.column]
        width = table.use(_one_of(table, others, "width") if width is None else width, "the width")
    if width == length.column:
        raise table.refusal(f"{table.name(width)} cannot be both the length and the width; name another column")
    unit = unit_named(words_of(cell_at(below_header, width))) or table.headers[width].unit
    return SizeColumns(length, LengthColumn(width, None if unit == "?" else unit, length.units))


def _one_of(table: ColumnPicker, found: list[int], role: str) -> int:
    if not found:
        remedy = f"set {table.source.options.spell('width_column', 'NAME')}"
        raise table.refusal(f"no header says width, which panels need; {remedy}")
    if all(table.numbers(at) == table.numbers(found[0]) for at in found):
        return found[0]
    if len(cutting := [at for at in found if table.headers[at].cutting]) != 1:
        raise table.doubt(role, found)
    for other in set(found) - set(cutting):
        table.ignore(other, f"{table.name(cutting[0])} is what is cut")
    return cutting[0]


def note_banding(table: ColumnPicker) -> None:
    """Call this first, since `Edge L` and `Kante Breite` are no sizes."""
    found = [at for at in table.free() if mentions("banding", table.grid.header[at])]
    for at in found:
        table.ignore(at, "edge banding")
    if any(cell != "" and not means("no", text_of(cell)) for at in found for cell in set(table.cells(at))):
        table.source.remark(
            "has edge banding, and sizes are cut as given; take the banding off them first if they are finished sizes"
        )


class GrainColumns:
    """`Grain` says which side runs with the panel's length, and `Rotate` whether a part may turn."""

    def __init__(self, table: ColumnPicker) -> None:
        self._table, header = table, table.grid.header
        found = [at for at in table.free() if mentions("grain", header[at]) or mentions("rotation", header[at])]
        self._columns = [table.use(at, "the grain") for at in found if any(cell != "" for cell in table.cells(at))]
        self._yes_is_fixed = {
            at: mentions("locked", header[at])
            if mentions("rotation", header[at])
            else not mentions("regardless", header[at])
            for at in self._columns
        }

    def of(self, cells: list[Value], line: int) -> Grain | None:
        """None where the row does not say. If two columns disagree, the part does not turn."""
        said = [self._said(at, text_of(cell_at(cells, at)), line) for at in self._columns]
        return max((each for each in said if each is not None), default=None)

    def _said(self, column: int, text: str, line: int) -> Grain | None:
        if not words_of(text):
            return None
        if means("yes", text) or means("no", text):
            return "length" if means("yes", text) == self._yes_is_fixed[column] else ""
        if mentions("grain", self._table.grid.header[column]):
            if means("either way", text):
                return ""
            if means("along the length", text) or means("length", text):
                return "length"
            if means("along the width", text) or means("width", text):
                return "width"
        words = "length, width or none" if mentions("grain", self._table.grid.header[column]) else "yes or no"
        raise self._table.source.error(
            line, f"{self._table.name(column)} is {shorten(text)!r}; write {words}, or {self._table.to_ignore()}"
        )
