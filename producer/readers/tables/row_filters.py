"""The rows of a table that are no pieces: totals, and those that are hidden or switched off."""

import re
from collections import defaultdict
from collections.abc import Iterator

from models.text import shorten
from producer.readers.files.grid import cell_at, text_of
from producer.readers.tables.columns import ColumnPicker, rough_number
from producer.readers.tables.headers import begins_with_total, means, says_total, without, words_of
from producer.readers.tables.length_column import LengthColumn
from producer.readers.values.numbers import Line, NumberStyle, Value, is_count, is_number

_MOST_STATES = 20  # of a switch, in all its spellings
_NOT_ZERO = frozenset("123456789")


class RowFilter:
    def __init__(self, table: ColumnPicker, length: LengthColumn, quantity: int | None, label: int | None) -> None:
        self._table, self._length, self._quantity, self._label = table, length, quantity, label
        self._switches = {
            at: self._value_of_empty(at) for at in table.free("include", "exclude") if self._is_switch(at)
        }
        for at in self._switches:
            table.use(at, "a switch")
        for at in table.free("", "size"):
            self._refuse_unknown_switch(at)

    def _is_switch(self, column: int) -> bool:
        filled = [cell for cell in set(self._table.cells(column)) if cell != ""]
        if words_of(self._table.grid.header[column]) == "use" or not self._table.headers[column].exact:  # `End use`
            return bool(filled) and all(_truth(cell) is not None for cell in filled)
        return bool(filled)

    def _value_of_empty(self, column: int) -> bool | None:
        """Where only one of yes and no is written, an empty cell is the other."""
        written = {_truth(cell) for cell in set(self._table.cells(column))} - {None}
        return not written.pop() if len(written) == 1 else None

    def _refuse_unknown_switch(self, column: int) -> None:
        table, cells = self._table, set(self._table.cells(column))
        if len(cells) >= _MOST_STATES:
            return
        truths = {_truth(cell) for cell in cells if cell != ""}
        is_switch = None not in truths and len(truths) + ("" in cells and not any(map(is_number, cells))) > 1
        unwanted = [cell for cell in cells if means("not wanted", cell)] if len(cells) > 1 else []
        if is_switch or unwanted:
            holds = (
                f"says {shorten(text_of(min(unwanted, key=str)))!r} in some rows" if unwanted else "looks like a switch"
            )
            remedy = "remove those rows" if unwanted else "call it Include or Exclude"
            raise table.refusal(f"{table.name(column)} {holds}; {remedy}, or {table.to_ignore()}")

    def rows(self, style: NumberStyle) -> Iterator[Line]:
        """Says which it left out, once it has run to its end."""
        table, left_out = self._table, defaultdict[str, list[int]](list)
        running = [0, 0]  # the pieces that are taken, and those with the ones left out
        at_last_total, seen = list(running), 0
        for line, cells in table.grid.lines:
            sums = {*running, *(now - then for now, then in zip(running, at_last_total, strict=True))}
            if self._continues(line):
                reason = "the lower part of merged cells"
            elif (seen or self._length.is_empty(cells)) and self._is_total((line, cells), style, sums):
                reason, at_last_total = "a total", list(running)
            else:
                reason, seen = self._reason_to_skip(line, cells), seen + 1
                if not reason:
                    yield line, cells
                count = cell_at(cells, self._quantity) if self._quantity is not None else 1
                pieces = style.count(count, line, "quantity") if is_count(count) else 0
                running = [running[0] + pieces * (not reason), running[1] + pieces]
            if reason:
                left_out[reason].append(line)
        for reason, lines in left_out.items():
            table.source.left_out(lines, reason, routine=reason == "a total")

    def _continues(self, line: int) -> bool:
        continued = self._table.grid.sheet.continued.get(line, ())
        own = self._label if self._quantity is None else self._quantity
        if self._length.column not in continued:
            return False
        return own is None or own in continued or cell_at(self._table.grid.sheet.rows[line], own) == ""

    def _reason_to_skip(self, line: int, cells: list[Value]) -> str:
        table = self._table
        if line in table.grid.sheet.hidden_lines:
            return "hidden"
        if self._has_no_piece(cells):
            return "no length and no quantity"
        for column, of_empty in self._switches.items():
            cell = cell_at(cells, column)
            if (truth := of_empty if cell == "" else _truth(cell)) is None:
                found = (
                    f"{table.name(column)} is {shorten(text_of(cell))!r}"
                    if cell != ""
                    else f"{table.name(column)} is empty"
                )
                raise table.source.error(line, f"{found}; write yes or no, or {table.to_ignore()}")
            if truth == (table.headers[column].kind == "exclude"):
                return f"switched off by {table.name(column)}"
        if (line, self._length.column) in table.grid.sheet.struck:
            raise table.source.error(line, "this length is struck through; remove or hide the row, or clear its format")
        return ""

    def _has_no_piece(self, cells: list[Value]) -> bool:
        """As a form's unused rows are. One with words in it may be a part whose size was forgotten, or a heading."""
        if self._quantity is None or str(cell_at(cells, self._quantity))[:1] in _NOT_ZERO:
            return False
        own = (*self._length.cells(cells), cell_at(cells, self._quantity))
        return all(cell == "" or rough_number(cell) == 0 for cell in own) and all(
            cell == "" or is_number(cell) for cell in cells
        )

    def _is_total(self, row: Line, style: NumberStyle, sums: set[int]) -> bool:
        """A totals row is checked, since one that disagrees means that rows are missing."""
        line, cells = row
        length, stated = cell_at(cells, self._length.column), cell_at(cells, self._quantity)
        named = next(filter(says_total if is_number(length) else begins_with_total, cells), None)
        if named is None:  # then only the last row, with nothing but sums in it
            bare = self._length.is_empty(cells) and all(cell == "" or is_number(cell) for cell in cells)
            bare = bare and cell_at(cells, self._label) == "" and line == self._table.grid.lines[-1][0]
            return bare and is_count(stated) and style.count(stated, line, "quantity") in sums
        if not is_count(stated) and (within := re.fullmatch(r"\D+: ?(\d{1,9})", str(named))):
            stated = "" if without(words_of(named), "length") != words_of(named) else within[1]
        if is_count(stated) and (total := style.count(stated, line, "quantity")) not in sums:
            remedy = "correct or remove it" if not is_number(length) else "remove it, or rename it if it is a piece"
            raise self._table.source.error(
                line, f"this total says {total:,} pieces, but the rows above have {max(sums):,}; {remedy}"
            )
        return True


def _truth(cell: Value) -> bool | None:
    return True if means("yes", text_of(cell)) else False if means("no", text_of(cell)) else None
