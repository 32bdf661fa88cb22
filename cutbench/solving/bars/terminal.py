"""A plan drawn in text."""

import sys
import textwrap
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import IO

from cutbench.output.fitting import terminal_width
from cutbench.solving.bars.labelling import Layout
from cutbench.solving.bars.worksheet import Portion, Worksheet
from models.text import count_of, printable

_WIDEST = 110


def draw(sheet: Worksheet, out: IO[str] | None = None) -> None:
    out = out or sys.stdout
    marks = "░▒" if "utf" in (getattr(out, "encoding", None) or "utf").lower() else ".:"
    width = min(_WIDEST, terminal_width())
    lines = [f"{sheet.title}: {sheet.headline}", *sheet.facts]
    lines += (
        ["", *textwrap.wrap(printable(" ".join(sheet.remarks)), width, break_on_hyphens=False)] if sheet.remarks else []
    )
    for heading, rows in sheet.lists.items():
        lines += ["", f"{heading}:", *(f"  {row}" for row in rows)]
    lines += _trade_off(sheet.trade_off, width, marks[1])
    for portion in sheet.portions:
        lines += ["", *portion.heading] if portion.heading else []
        lines += _patterns(portion, width, marks)
    out.write("".join(f"{printable(line)}\n" for line in lines))


def _trade_off(rows: list[tuple[str, int]], width: int, mark: str) -> list[str]:
    if not rows:
        return []
    names, most = max(len(name) for name, _ in rows), max(patterns for _, patterns in rows)
    scale = min(2, max(10, width - names - 20) / most)
    drawn = [f"  {name:>{names}}  {mark * round(scale * count)} {count_of(count, 'pattern')}" for name, count in rows]
    return ["", "The fewest patterns found:", *drawn]


def _patterns(portion: Portion, width: int, marks: str) -> Iterator[str]:
    patterns = [list(layouts) for _, layouts in groupby(portion.layouts, lambda layout: layout.pattern)]
    repeats = [sum(layout.repeat for layout in layouts) for layouts in patterns]
    margin = len(f"{max(repeats, default=1):,} × ")
    for times, layouts in zip(repeats, patterns, strict=True):
        yield ""
        yield f"{times:,} × ".rjust(margin) + _bar(
            portion, layouts[0], width - margin - 1, marks[portion.is_remnant(layouts[0])]
        )
        for layout in layouts:
            words = f"{count_of(layout.repeat, 'bar')}: " * (len(layouts) > 1) + portion.words(layout)
            indent = " " * margin
            yield from textwrap.wrap(printable(words), width, initial_indent=indent, subsequent_indent=indent + "  ")


def _bar(portion: Portion, layout: Layout, width: int, offcut_mark: str) -> str:
    """To scale. Pieces too narrow for their own box share one."""
    cut_list, counts = portion.cut_list, Counter[int]()
    for run in layout.runs:
        counts[run.length] += run.count_
    per_column = portion.longest_bar / (width - 1)
    drawn, position, end = "|", cut_list.trim, round(layout.bar / per_column)
    for length, count in counts.items():
        name = portion.show(length)
        alone = length / per_column >= len(name) + 1
        for pieces in [1] * count if alone else [count]:
            position += pieces * (length + cut_list.kerf)
            inside = min(end, round(position / per_column)) - len(drawn)
            text = name if pieces == 1 else f"{pieces}×{name}"
            if inside >= 0:
                drawn += (text if len(text) <= inside else "").center(inside) + "|"
    return drawn.ljust(end + 1, offcut_mark)
