"""The cuts of a valid layout in the order of sawing, and what they leave. Sizes include the kerf, as a method's do."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from models.problem.panels.cuts import FIRST_AXES, Piece, Section, Uncuttable, X, sections
from models.problem.panels.instance import PanelInstance
from models.problem.panels.plan import Layout


class Cut(NamedTuple):
    stage: int
    """One more than the instance has, for a cut that parts a piece from its waste."""
    axis: int
    position: int
    """On that axis, where the kerf ends."""
    start: int
    end: int
    """On the other."""


def sawing(instance: PanelInstance, layout: Layout) -> tuple[list[Cut], Piece]:
    """All strips are cut first, and then each strip to its end. Also gives the largest rectangle that is left.

    Where both directions work, it takes that which leaves the larger one.
    """
    panel, ways = instance.panels[layout.panel], []
    for axis in FIRST_AXES[instance.first_cut]:
        with suppress(Uncuttable):
            strips = sections(layout.pieces, axis, instance.stages)
            steps = list(_steps(strips, (0, 0, panel.length, panel.width), 1))
            offcut = max((each for each in steps if not isinstance(each, Cut)), key=_area, default=(0, 0, 0, 0))
            ways.append(([each for each in steps if isinstance(each, Cut)], offcut))
    return max(ways, key=lambda way: (_area(way[1]), -len(way[0])))


def _area(piece: Piece) -> int:
    return piece[2] * piece[3]


def _steps(cut_off: list[Section], region: Piece, stage: int) -> Iterator[Cut | Piece]:
    axis = cut_off[0].axis
    low, high, span = (
        region[axis],
        region[axis] + region[2 + axis],
        (region[1 - axis], region[1 - axis] + region[3 - axis]),
    )

    def between(start: int, end: int) -> Piece:
        return (start, region[1], end - start, region[3]) if axis == X else (region[0], start, region[2], end - start)

    edges = [low, *(edge for section in cut_off for edge in (section.start, section.end)), high]
    yield from (Cut(stage, axis, edge, *span) for edge in dict.fromkeys(edges) if low < edge < high)
    yield from (between(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end)
    for section in cut_off:
        piece, own = section.pieces[0], between(section.start, section.end)
        if section.parts:
            yield from _steps(section.parts, own, stage + 1)
        elif piece != own:
            start = piece[1 - axis]
            yield from _steps([Section(1 - axis, start, start + piece[3 - axis], [piece], [])], own, stage + 1)
