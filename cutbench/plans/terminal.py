"""A plan drawn in text."""

import shutil
import sys
import textwrap
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import IO

from cutbench.plans.layouts import Layout
from cutbench.plans.worksheet import Section, Worksheet
from models.text import count_of, printable

_WIDEST = 110


def draw(sheet: Worksheet, out: IO[str] | None = None) -> None:
    out = out or sys.stdout
    marks = "░▒" if "utf" in (getattr(out, "encoding", None) or "utf").lower() else ".:"
    width = max(40, min(_WIDEST, shutil.get_terminal_size((100, 0)).columns))
    lines = [f"{sheet.title}: {sheet.headline}", *sheet.facts]
    for heading, rows in sheet.lists.items():
        lines += ["", f"{heading}:", *(f"  {row}" for row in rows)]
    for section in sheet.sections:
        lines += ["", *section.heading] if section.heading else []
        lines += _patterns(section, width, marks)
    out.write("".join(f"{printable(line)}\n" for line in lines))


def _patterns(section: Section, width: int, marks: str) -> Iterator[str]:
    patterns = [list(layouts) for _, layouts in groupby(section.layouts, lambda layout: layout.pattern)]
    repeats = [sum(layout.repeat for layout in layouts) for layouts in patterns]
    margin = len(f"{max(repeats, default=1):,} × ")
    for times, layouts in zip(repeats, patterns, strict=True):
        yield ""
        yield f"{times:,} × ".rjust(margin) + _bar(
            section, layouts[0], width - margin - 1, marks[section.is_remnant(layouts[0])]
        )
        for layout in layouts:
            words, indent = (
                f"{count_of(layout.repeat, 'bar')}: " * (len(layouts) > 1) + section.words(layout),
                " " * margin,
            )
            yield from textwrap.wrap(printable(words), width, initial_indent=indent, subsequent_indent=indent + "  ")


def _bar(section: Section, layout: Layout, width: int, offcut_mark: str) -> str:
    """To scale. Pieces too narrow for their own box share one."""
    cut_list, counts = section.cut_list, Counter[int]()
    for run in layout.runs:
        counts[run.length] += run.count_
    per_column = max(each.bar for each in section.layouts) / (width - 1)
    drawn, position, end = "|", cut_list.trim, round(layout.bar / per_column)
    for length, count in counts.items():
        name = section.show(length)
        alone = length / per_column >= len(name) + 1
        for pieces in [1] * count if alone else [count]:
            position += pieces * (length + cut_list.kerf)
            inside = min(end, round(position / per_column)) - len(drawn)
            text = name if pieces == 1 else f"{pieces}×{name}"
            if inside >= 0:
                drawn += (text if len(text) <= inside else "").center(inside) + "|"
    return drawn.ljust(end + 1, offcut_mark)
