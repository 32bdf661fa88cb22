"""Layouts drawn to scale on printable A4 sheets. All measures here are points."""

import io
import textwrap
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from cutbench.output.charts import house_style, rendered
from cutbench.solving.panels.labelling import LabelledLayout
from models.problem.panels.cuts import Piece, X
from models.text import printable, shorten

Numbered = Sequence[tuple[int, str, LabelledLayout]]
_PAGE_WIDTH, _PAGE_HEIGHT, _MARGIN = 595, 842, 40
_MOST_WIDTH, _MOST_HEIGHT, _INDENT = 495, 295, 10
_EM = 0.62
"""A character's width, as a share of its size."""
_SHADES = ("#d6e6f2", "#f7e6c4", "#e6dcf0", "#f6d9d5", "#d5ece8")
_SCRAP, _OFFCUT, _INK, _CUT = "#c9c9c9", "#cfe8c8", "#333333", "#b3261e"
_MOST_NUMBERED_CUTS, _MOST_NAMED_PARTS = 70, 250
_LEGEND = (
    "Red numbers give the order of the cuts; a dashed cut parts a piece from its waste. The grain runs left to right, "
    "and an arrow marks a part that must follow it. Sizes are as in the list."
)


class _Block(NamedTuple):
    """What stays together on one page."""

    height: float
    draw: Callable[[Any, float], None]
    """On the axes, from this top."""


def sheet_svg(top: list[str], layouts: Numbered, most_layouts: int | None = None) -> str:
    """One page, as tall as it needs to be. `top` is the title, the headline and the facts."""
    blocks = list(_blocks(top, shown := layouts[:most_layouts]))
    height, more = 2 * _MARGIN + sum(block.height for block in blocks), len(layouts) - len(shown)
    with house_style():
        return rendered(_page(blocks, height, f"and {more:,} more" if more else ""), "svg").decode()


def sheet_pdf(top: list[str], layouts: Numbered) -> bytes:
    pages, used = [list[_Block]()], 0.0
    for block in _blocks(top, layouts):
        if pages[-1] and used + block.height > _PAGE_HEIGHT - 2 * _MARGIN:
            pages.append([])
            used = 0
        pages[-1].append(block)
        used += block.height
    out = io.BytesIO()
    with house_style(), PdfPages(out) as document:
        for number, page in enumerate(pages, 1):
            footer = f"{shorten(printable(top[0]), 70)}, page {number} of {len(pages)}"
            document.savefig(_page(page, _PAGE_HEIGHT, footer))
    return out.getvalue()


def _page(blocks: list[_Block], height: float, footer: str) -> Figure:
    figure = Figure((_PAGE_WIDTH / 72, height / 72))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, _PAGE_WIDTH), ylim=(height, 0))
    axes.set_axis_off()
    top = float(_MARGIN)
    for block in blocks:
        block.draw(axes, top)
        top += block.height
    axes.text(_PAGE_WIDTH - _MARGIN, height - _MARGIN / 2, footer, size=8, ha="right", color="#555555")
    return figure


def _lines(text: str, size: float, weight: str = "normal") -> list[_Block]:
    def draw(line: str, axes: Any, top: float) -> None:
        axes.text(_MARGIN, top + size, line, size=size, weight=weight)

    width = int((_PAGE_WIDTH - 2 * _MARGIN) / (size * (_EM if weight == "bold" else 0.55)))
    return [
        _Block(1.35 * size, partial(draw, line))
        for line in textwrap.wrap(printable(text), width, break_on_hyphens=False)
    ]


def _together(blocks: list[_Block]) -> _Block:
    def draw(axes: Any, top: float) -> None:
        for block in blocks:
            block.draw(axes, top)
            top += block.height

    return _Block(sum(block.height for block in blocks), draw)


def _blocks(top: list[str], layouts: Numbered) -> Iterator[_Block]:
    yield from (*_lines(shorten(top[0], 55), 14, "bold"), *_lines(top[1], 9.5, "bold"))
    yield from (block for fact in top[2:] for block in _lines(fact, 9))
    yield from _lines(_LEGEND, 7.5) if layouts else ()
    panels = [(layout.panel, layout.cut_list.scale) for *_, layout in layouts]
    points = min(
        [min(_MOST_WIDTH / each.length, _MOST_HEIGHT / each.width) * scale for each, scale in panels], default=1
    )
    for number, material, layout in layouts:
        title = f"Layout {number}{material and f', {shorten(material, 60)}'}: cut {layout.repeat:,} ×"
        own = points / layout.cut_list.scale
        picture = _Block(layout.panel.width * own + 18, partial(_draw_layout, layout, own))
        gap = _Block(10, lambda *_: None)
        yield _together([gap, *_lines(title, 10, "bold"), *_lines(layout.heading(), 8.5), picture])
        yield from _lines("; ".join(each.replace(" ", "\N{NO-BREAK SPACE}") for each in layout.contents()), 7.5)


def _draw_layout(layout: LabelledLayout, points: float, axes: Any, top: float) -> None:
    left, top = _MARGIN + _INDENT, top + 12

    def on_paper(piece: Piece) -> tuple[float, float, float, float]:
        return left + piece[0] * points, top + piece[1] * points, piece[2] * points, piece[3] * points

    def box(piece: Piece, colour: str, line: float = 0.4) -> Rectangle:
        x, y, length, width = on_paper(piece)
        return Rectangle((x, y), length, width, facecolor=colour, edgecolor=_INK, linewidth=line)

    boxes = [box((0, 0, *layout.panel[:2]), _SCRAP, 0.9)]
    shades = {
        row: _SHADES[at % len(_SHADES)] for at, row in enumerate(dict.fromkeys(part.row for part in layout.parts))
    }
    for part in layout.parts:
        boxes.append(box(part[:4], shades[part.row]))
        if len(layout.parts) <= _MOST_NAMED_PARTS:
            words = [printable(part.row.label), layout.size(part.row.length, part.row.width)]
            _name(axes, on_paper(part[:4]), words, has_grain=bool(part.row.grain))
    if layout.offcut:
        boxes.append(box(layout.offcut, _OFFCUT, 0))
        _name(axes, on_paper(layout.offcut), ["offcut", layout.size(*layout.offcut[2:])], has_grain=False)
    axes.add_collection(PatchCollection(boxes, match_original=True))
    _draw_cuts(axes, layout, points, left, top)


def _name(axes: Any, box: tuple[float, float, float, float], words: list[str], *, has_grain: bool) -> None:
    """As much as fits, lying or upright. The list below the picture has the rest."""
    (x, y, length, width), (label, size) = box, words
    texts = [[label, size], [f"{label} {size}"], [shorten(label, 12), size]] if label else []
    for lines in (*texts, [size], size.replace(" × ", "\n× ").split("\n")):
        for font, angle in ((7.5, 0), (6, 0), (7.5, 90), (6, 90), (5, 0), (5, 90)):
            along, across = (width, length) if angle else (length, width)
            if max(map(len, lines)) * font * _EM + 8 <= along and len(lines) * font * 1.2 <= across:
                text = "\n".join(lines)
                axes.text(x + length / 2, y + width / 2, text, size=font, ha="center", va="center", rotation=angle)
                if (
                    has_grain
                    and length > 18
                    and (
                        width > 18 + len(lines) * font * 1.2
                        or (not angle and length > 36 + max(map(len, lines)) * font * _EM)
                    )
                ):
                    axes.text(x + length - 3, y + width - 1, "↔", size=8, ha="right", va="bottom", color=_INK)
                return


def _draw_cuts(axes: Any, layout: LabelledLayout, points: float, left: float, top: float) -> None:
    stages, segments = layout.cut_list.stages, []
    for number, (stage, axis, position, start, end) in enumerate(layout.cuts, 1):
        middle = position + layout.cut_list.kerf / 2
        ends = [(middle, start), (middle, end)] if axis == X else [(start, middle), (end, middle)]
        segments.append([(left + x * points, top + y * points) for x, y in ends])
        if len(layout.cuts) <= _MOST_NUMBERED_CUTS or (stage == 1 and number <= _MOST_NUMBERED_CUTS):
            (x, y), inward = segments[-1][0], -6 if stage == 1 else min(7, (end - start) * points / 2)
            place = (x, y + inward) if axis == X else (x + inward, y)
            disc = {"boxstyle": "circle,pad=0.12", "facecolor": "white", "edgecolor": _CUT, "linewidth": 0.4}
            axes.text(*place, str(number), size=5.5, ha="center", va="center", color=_CUT, bbox=disc, zorder=5)
    widths = [1.2 if cut.stage == 1 else 0.6 for cut in layout.cuts]
    styles: Any = ["dashed" if cut.stage > stages else "solid" for cut in layout.cuts]
    if segments:
        axes.add_collection(LineCollection(segments, linewidths=widths, linestyles=styles, colors=_CUT))
