"""A plan as a printable A4 sheet. All measures here are points."""

import io
import textwrap
from collections.abc import Iterator
from typing import Any, NamedTuple

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from cutbench.output.charts import house_style, rendered
from cutbench.solving.bars.labelling import Layout
from cutbench.solving.bars.worksheet import Portion, Worksheet
from models.text import printable, shorten

_PAGE_WIDTH, _PAGE_HEIGHT, _MARGIN = 595, 842, 40
_BAR_LEFT, _BAR_HEIGHT, _LINE, _GAP = 92, 20, 11, 11
_BAR_WIDTH = _PAGE_WIDTH - _MARGIN - _BAR_LEFT
_CHARACTER = 4.8
_SHADES = ("#d6e6f2", "#f7e6c4")
_SCRAP, _REMNANT, _INK = "#8a8a8a", "#bfe0b8", "#333333"
_LIST_COLUMNS = 2
_GAUGE_LEFT, _GAUGE_WIDTH = 250, 275


class _Text(NamedTuple):
    left: float
    top: float
    words: str
    size: float
    weight: str = "normal"


class _Block(NamedTuple):
    """What stays together on one page. Its texts are placed from its own top."""

    height: float
    texts: list[_Text]
    bar: tuple[Portion, Layout] | None = None
    with_next: bool = False
    gauge: float = 0
    """The width of a bar of the trade-off chart."""


def sheet_svg(sheet: Worksheet, most_layouts: int | None = None) -> str:
    """One page, as tall as it needs to be."""
    blocks = list(_blocks(sheet))
    bars = [at for at, block in enumerate(blocks) if block.bar]
    more = bars[most_layouts:] if most_layouts else []
    blocks = blocks[: more[0] if more else None]
    height = 2 * _MARGIN + sum(block.height for block in blocks)
    with house_style():
        return rendered(_page(blocks, height, f"and {len(more):,} more" if more else ""), "svg").decode()


def sheet_pdf(sheet: Worksheet) -> bytes:
    pages: list[list[_Block]] = [[]]
    blocks, used = list(_blocks(sheet)), 0.0
    for block, following in zip(blocks, [*blocks[1:], blocks[-1]], strict=True):
        if pages[-1] and used + block.height + following.height * block.with_next > _PAGE_HEIGHT - 2 * _MARGIN:
            pages.append([_Block(24, [_Text(_MARGIN, 4, shorten(printable(sheet.title), 70), 9.5, "bold")])])
            used = pages[-1][0].height
        pages[-1].append(block)
        used += block.height
    out = io.BytesIO()
    with house_style(), PdfPages(out) as document:
        for number, page in enumerate(pages, 1):
            document.savefig(_page(page, _PAGE_HEIGHT, f"Page {number} of {len(pages)}"))
    return out.getvalue()


def _paragraph(bold: str, others: list[str], top: float, size: float) -> _Block:
    width = int((_PAGE_WIDTH - 2 * _MARGIN) / (0.6 * size))
    lines = [
        (line, weight)
        for text, weight in ((bold, "bold"), *((each, "normal") for each in others))
        for line in textwrap.wrap(printable(text), width, break_on_hyphens=False)
    ]
    texts = [_Text(_MARGIN, top + 13 * number, line, size, weight) for number, (line, weight) in enumerate(lines)]
    return _Block(top + 13 * len(texts) - 4, texts, with_next=True)


def _blocks(sheet: Worksheet) -> Iterator[_Block]:
    yield _Block(12, [_Text(_MARGIN, 4, shorten(printable(sheet.title), 55), 14, "bold")])
    yield _paragraph(sheet.headline, sheet.facts, 9, 9.5)
    if sheet.remarks:
        yield _paragraph(" ".join(sheet.remarks), [], 12, 9.5)
    step = (_PAGE_WIDTH - 2 * _MARGIN) / _LIST_COLUMNS
    for heading, rows in sheet.lists.items():
        yield _paragraph(heading, [], 12, 9.5)
        for first in range(0, len(rows), _LIST_COLUMNS):
            wrapped = [
                textwrap.wrap(printable(f"☐ {row}"), int(step / 5.2), subsequent_indent="   ")
                for row in rows[first : first + _LIST_COLUMNS]
            ]
            texts = [
                _Text(_MARGIN + at * step, 4 + _LINE * n, line, 8.5)
                for at, lines in enumerate(wrapped)
                for n, line in enumerate(lines)
            ]
            yield _Block(_LINE * max(map(len, wrapped)) + 1, texts)
    if sheet.trade_off:
        yield _paragraph("The fewest patterns found", [], 12, 9.5)
    for name, patterns in sheet.trade_off:
        width = _GAUGE_WIDTH * patterns / max(count for _, count in sheet.trade_off)
        texts = [
            _Text(_MARGIN, 8, shorten(printable(name), 42), 8.5),
            _Text(_GAUGE_LEFT + width + 5, 8, str(patterns), 8.5),
        ]
        yield _Block(_LINE + 2, texts, gauge=width)
    for portion in sheet.portions:
        yield _paragraph(portion.heading[0], portion.heading[1:], 20, 9.5) if portion.heading else _Block(8, [])
        for layout in portion.layouts:
            words = textwrap.wrap(
                printable(f"Pattern {layout.pattern}: {portion.words(layout)}"), int(_BAR_WIDTH / _CHARACTER)
            )
            texts = [
                _Text(_BAR_LEFT, _BAR_HEIGHT + _LINE * number - 1, line, 8) for number, line in enumerate(words, 1)
            ]
            yield _Block(_BAR_HEIGHT + _LINE * len(words) + _GAP, texts, (portion, layout))


def _page(blocks: list[_Block], height: float, footer: str) -> Figure:
    figure = Figure((_PAGE_WIDTH / 72, height / 72))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, _PAGE_WIDTH), ylim=(height, 0))
    axes.set_axis_off()
    boxes, top = [], float(_MARGIN)
    for block in blocks:
        boxes += _bar(axes, *block.bar, top) if block.bar else []
        boxes += [_box(_GAUGE_LEFT, top, block.gauge, _SHADES[0], _LINE - 1)] if block.gauge else []
        for text in block.texts:
            axes.text(text.left, top + text.top, text.words, size=text.size, weight=text.weight)
        top += block.height
    if boxes:
        axes.add_collection(PatchCollection(boxes, match_original=True))
    axes.text(_PAGE_WIDTH - _MARGIN, height - _MARGIN / 2, footer, size=8, ha="right", color="#555555")
    return figure


def _box(left: float, top: float, width: float, colour: str, height: float = _BAR_HEIGHT) -> Rectangle:
    return Rectangle((left, top), width, height, facecolor=colour, edgecolor=_INK, linewidth=0.6)


def _bar(axes: Any, portion: Portion, layout: Layout, top: float) -> list[Rectangle]:
    cut_list, middle = portion.cut_list, top + _BAR_HEIGHT / 2
    points = _BAR_WIDTH / portion.longest_bar
    axes.text(_BAR_LEFT - 7, middle, f"{layout.repeat:,} ×", size=10, weight="bold", ha="right", va="center")
    boxes = [_box(_BAR_LEFT, top, layout.bar * points, _SCRAP)]
    if portion.is_remnant(layout):
        width, words = layout.offcut * points, f"keep {portion.show(layout.offcut)}"
        boxes.append(_box(start := _BAR_LEFT + (layout.bar - cut_list.trim) * points - width, top, width, _REMNANT))
        if (len(words) + 0.5) * _CHARACTER <= width:
            axes.text(start + width / 2, middle, words, size=7.5, ha="center", va="center", style="italic")
    left = _BAR_LEFT + cut_list.trim * points
    for shade, run in enumerate(layout.runs):
        name, step = portion.show(run.length), (run.length + cut_list.kerf) * points
        for pieces in [1] * run.count_ if step >= 2 else [run.count_]:  # hairlines would print as a black band
            width = pieces * step - cut_list.kerf * points
            boxes.append(_box(left, top, width, _SHADES[shade % 2]))
            choices = [f"{name} {printable(run.label)}".strip(), name] if pieces == 1 else [f"{pieces} × {name}"]
            if text := next((choice for choice in choices if (len(choice) + 0.5) * _CHARACTER <= width), None):
                axes.text(left + width / 2, middle, text, size=7.5, ha="center", va="center")
            left += pieces * step
    return boxes
