"""Aligned text that fits the terminal: headers wrap first, then long texts, and last the table is split."""

import shutil
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, zip_longest
from typing import IO, Any

from rich.cells import cell_len, chop_cells

from cutbench.output.table import Best, Figure, Table, flush_right, for_reading
from models.text import printable

_GAP = "  "
_NARROWEST_TEXT = 24


def terminal_width() -> int:
    return max(40, shutil.get_terminal_size((80, 0)).columns)


def paragraphs(sentences: Sequence[str]) -> str:
    return "".join(
        f"{textwrap.fill(printable(each), terminal_width(), break_on_hyphens=False)}\n" for each in sentences
    )


def padded(text: str, width: int, right: bool) -> str:
    space = " " * (width - cell_len(text))
    return space + text if right else text + space


def _wrapped(text: str, width: int) -> list[str]:
    if cell_len(text) <= width:
        return [text]
    return [part for line in textwrap.wrap(text, width, break_on_hyphens=False) for part in chop_cells(line, width)]


def _aligned(column: list[Any]) -> list[str]:
    """Digits stand below each other. The mark of the best and a remark in brackets hang beside them."""
    parts = []
    for value in column:
        text = for_reading(value)
        number, bracket, remark = text.partition(" (") if isinstance(value, Figure) else (text, "", "")
        parts.append((number, "*" * isinstance(value, Best) + bracket + remark))
    width = max((len(after) for _, after in parts), default=0)
    return [number + after.ljust(width) for number, after in parts]


class _Grid:
    def __init__(self, table: Table, room: int, *, wraps: bool = True) -> None:
        rows, self._wraps = list(table.rows), wraps
        self._table, self._room, self._right = table, room, flush_right(rows, len(table.columns))
        by_column = [_aligned([row[at] for row in rows]) for at in range(len(table.columns))]
        self._rows = [list(row) for row in zip(*by_column, strict=True)]
        self._names = list(map(for_reading, table.columns))
        self._groups = list(map(for_reading, table.groups or [""] * len(self._names)))
        self._contents = [max([1, *(cell_len(row[at]) for row in self._rows)]) for at in range(len(self._names))]

    def _widths(self, columns: Sequence[int]) -> tuple[dict[int, int], bool]:
        """Narrowed no more than is needed, and whether that is enough."""
        widths = {at: max(self._contents[at], cell_len(self._names[at])) for at in columns}
        if not self._wraps:
            spans = [
                max(cell_len(name) + len(_GAP), sum(widths[at] + len(_GAP) for at in members))
                for name, members in groupby(columns, self._groups.__getitem__)
            ]
            return widths, sum(spans) - len(_GAP) <= self._room
        words = {at: min(_NARROWEST_TEXT, max(map(cell_len, self._names[at].split() or [""]))) for at in columns}
        for _, members in groupby(columns, self._groups.__getitem__):
            *others, last = members
            heading = min(_NARROWEST_TEXT, max(map(cell_len, self._groups[last].split() or [""])))
            words[last] = max(words[last], heading - sum(self._contents[at] + len(_GAP) for at in others))
            widths[last] = max(widths[last], words[last])
        by_headers = {at: max(self._contents[at], words[at]) for at in columns}
        by_texts = {
            at: by_headers[at] if self._right[at] else max(min(self._contents[at], _NARROWEST_TEXT), words[at])
            for at in columns
        }
        excess = sum(widths.values()) + len(_GAP) * (len(columns) - 1) - self._room
        for floors in (by_headers, by_texts):
            while (
                excess > 0 and widths[widest := max(columns, key=lambda at: widths[at] - floors[at])] > floors[widest]
            ):
                step = max(1, min(excess, widths[widest] - floors[widest]) // 2)
                widths[widest], excess = widths[widest] - step, excess - step
        return widths, excess <= 0

    def blocks(self) -> list[list[int]]:
        everything = list(range(len(self._names)))
        if self._widths(everything)[1]:
            return [everything]
        keys = everything[: self._table.keys]
        keys = keys if self._widths(everything[: len(keys) + 1])[1] else keys[:1]
        blocks = [list(keys)]
        for _, members in groupby(everything[len(keys) :], lambda at: self._groups[at] or at):
            together = list(members)
            for unit in [together] if self._widths(keys + together)[1] else [[at] for at in together]:
                is_break = self._names[unit[0]] == self._table.split_before
                if len(blocks[-1]) > len(keys) and (is_break or not self._widths(blocks[-1] + unit)[1]):
                    blocks.append(list(keys))
                blocks[-1] += unit
        return blocks

    def lines(self, columns: list[int]) -> list[str]:
        widths = self._widths(columns)[0]

        def row_of(cells: list[tuple[str, int, bool]], *, header: bool = False) -> list[str]:
            stacks = [_wrapped(text, width)[:: -1 if header else 1] for text, width, _ in cells]
            lines = [
                _GAP.join(padded(text, *cell[1:]) for text, cell in zip(line, cells, strict=True)).rstrip()
                for line in zip_longest(*stacks, fillvalue="")
            ]
            return lines[:: -1 if header else 1]

        def cells_of(texts: list[str]) -> list[tuple[str, int, bool]]:
            return [(texts[at], widths[at], self._right[at]) for at in columns]

        spans = []
        for name, members in groupby(columns, self._groups.__getitem__):
            width = sum(widths[at] + len(_GAP) for at in members) - len(_GAP)
            dashes = width - cell_len(name) - 2
            ruled = f"{'-' * (dashes // 2)} {name} {'-' * (dashes - dashes // 2)}"
            spans.append((ruled if name and dashes > 1 else name, width, True))
        rule = _GAP.join("-" * widths[at] for at in columns)
        lines = row_of(spans, header=True) if self._table.groups else []
        lines += [*row_of(cells_of(self._names), header=True), rule]
        for number, row in enumerate(self._rows):
            lines += [rule] * (number == len(self._rows) - self._table.totals) + row_of(cells_of(row))
        return lines


def in_parts(table: Table, room: int, *, wraps: bool = True) -> list[Table]:
    """Each is at most so many characters wide, and begins with the columns that name a row."""
    rows = list(table.rows)
    return [
        replace(
            table,
            columns=[table.columns[at] for at in block],
            rows=[[row[at] for at in block] for row in rows],
            groups=table.groups and [table.groups[at] for at in block],
        )
        for block in _Grid(replace(table, rows=rows), room, wraps=wraps).blocks()
    ]


def write_text(table: Table, out: IO[str]) -> None:
    grid = _Grid(table, terminal_width())
    out.write("\n".join("".join(f"{line}\n" for line in grid.lines(block)) for block in grid.blocks()))
