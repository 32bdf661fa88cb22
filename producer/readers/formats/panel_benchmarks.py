"""The layouts of the public sets for panels. They are stated with strips along the length."""

import re
from collections.abc import Callable
from pathlib import Path

from models.text import shorten
from producer.readers.drafts import Draft, Row, StockCells
from producer.readers.files.grid import cell_at, find_grid
from producer.readers.files.source import Source, open_source
from producer.readers.values.numbers import NumberStyle, Value

_PAIRED = re.compile(r"(.*)_(items|bins)\.csv")
_UNDERSTOOD = {"id", "width", "height", "profit", "copies", "cost"}


def read_panel_layout(source: Source) -> tuple[list[Draft], NumberStyle] | None:
    """None if the file is in none of the layouts."""
    top, read = source.text[:2000], None
    if re.match(r"\s*\d+\s+PROBLEM CLASS", top, re.IGNORECASE):
        read = _classes
    elif re.match(r"\s*\*+ ?2D Rectangular", top, re.IGNORECASE):
        read = _starred
    elif re.match(r"\s*2([ \t]+\d+){2}([ \t]+0){3}\s*\n", top):
        read = _several_sizes
    elif _PAIRED.fullmatch(source.name) and re.match(r"(?i)\W*ID\W+WIDTH\W+HEIGHT", top):
        read = _paired_tables
    if not read:
        return None
    drafts = read(source)
    for draft in drafts:
        draft.settings["first_cut"] = ("length", draft.line)
    if not source.options.first_cut:
        source.note("is a benchmark layout, so its strips run along the panel's length", routine=True)
    return drafts, NumberStyle(source, [value for draft in drafts for value in draft.values()], point_is_usual=True)


class _Lines:
    """The numbers that each line begins with. Words may follow them."""

    def __init__(self, source: Source, after: int = 0) -> None:
        self._source = source
        lines = [(line, text.split()) for line, text in enumerate(source.text.split("\n"), 1) if line > after]
        self._lines = [each for each in lines if each[1]][::-1]
        self.line = after

    def take(self, count: int, what: str) -> list[str]:
        if not self._lines:
            raise self._source.error(self.line, f"ends where {what} should follow; is it cut off?")
        self.line, words = self._lines.pop()
        numbers = [word for word in words[: count + 1] if re.fullmatch(r"[0-9]{1,15}(\.[0-9]{1,9})?", word)]
        if numbers != words[:count] or len(numbers) != count:
            raise self._source.error(self.line, f"expected {what}, found {shorten(' '.join(words))!r}; correct it")
        return numbers

    def counts(self, count: int, what: str) -> list[int]:
        numbers = self.take(count, what)
        if not all(map(str.isdigit, numbers)):
            raise self._source.error(self.line, f"expected {what} in whole numbers; correct it")
        return list(map(int, numbers))

    def rows(self, count: int, columns: int, what: str, row: Callable[..., tuple[Value, Value, Value]]) -> list[Row]:
        found = (row(*self.take(columns, what)) for _ in range(count))
        return [Row(self.line, length, demand, width=width) for length, width, demand in found]

    def __bool__(self) -> bool:
        return bool(self._lines)

    def require_end(self) -> None:
        """A name may follow."""
        for line, words in reversed(self._lines):
            if words[0][0].isdigit():
                raise self._source.error(line, "has more rows than its header says; correct the count")


def _classes(source: Source) -> list[Draft]:
    """Berkey and Wang's, and Martello and Vigo's. The height comes first."""
    lines, drafts = _Lines(source), []
    while lines:
        (group,), (count,) = lines.counts(1, "the class"), lines.counts(1, "the number of items")
        number, _ = lines.counts(2, "the instance's two numbers")
        width, length = lines.take(2, "the panel's height and width")
        draft = Draft(
            lines.line, [], f"cl_{group:02}_{count:03}_{number:02}", [StockCells(lines.line, length, width=width)]
        )
        draft.rows = lines.rows(count, 2, "an item's height and width", lambda height, width: (width, height, 1))
        drafts.append(draft)
    return drafts


def _starred(source: Source) -> list[Draft]:
    """Becker's, with a legend between lines of stars."""
    stars = [line for line, text in enumerate(source.text.split("\n")[:100], 1) if text.lstrip().startswith("*")]
    lines, drafts = _Lines(source, stars[-1]), []
    for _ in range(lines.counts(1, "the number of instances")[0]):
        length, width = lines.take(2, "the panel's length and width")
        drafts.append(draft := Draft(lines.line, [], stocks=[StockCells(lines.line, length, width=width)]))
        count = lines.counts(1, "the number of item types")[0]
        draft.rows = lines.rows(count, 3, "a length, a width and a demand", lambda *row: row)
    lines.require_end()
    return drafts or [Draft(lines.line, [])]


def _several_sizes(source: Source) -> list[Draft]:
    """That of Cintra and others."""
    lines, draft = _Lines(source), Draft(1, [])
    _, sizes, types, *_ = lines.counts(6, "the header")
    for _ in range(sizes):
        length, width, cost = lines.take(3, "a panel's length, width and cost")
        draft.stocks.append(StockCells(lines.line, length, cost, width=width))
    draft.rows = lines.rows(types, 4, "a length, a width, a demand and a 0", lambda *row: row[:3])
    lines.require_end()
    return [draft]


def _paired_tables(source: Source) -> list[Draft]:
    """packingsolver's, in which `NAME_items.csv` has `NAME_bins.csv` beside it. Either stands for both."""
    stem = _PAIRED.sub(r"\1", source.name)
    items, bins = (_records(open_source(Path(f"{stem}_{kind}.csv"), source.options)) for kind in ("items", "bins"))
    rows = [Row(line, row["width"], row.get("copies", 1), width=row["height"]) for line, row in items]
    stocks = [
        StockCells(line, row["width"], row.get("cost"), row.get("copies"), "", row["height"]) for line, row in bins
    ]
    return [Draft(1, rows, Path(stem).name, stocks)]


def _records(source: Source) -> list[tuple[int, dict[str, Value]]]:
    grid = find_grid(source, lambda cells: (0, 3) if {"width", "height"} <= {str(c).lower() for c in cells} else None)
    if not grid:
        raise source.error(1, "has no header ID,WIDTH,HEIGHT; add it")
    names = [name.lower() for name in grid.header]
    if unknown := [name for name in grid.header if name and name.lower() not in _UNDERSTOOD]:
        raise source.error(grid.header_line, f"the column {shorten(unknown[0])!r} could change the plan; remove it")
    return [(line, {name: cell_at(cells, at) for at, name in enumerate(names)}) for line, cells in grid.lines]
