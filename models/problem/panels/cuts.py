"""Finding the guillotine cuts that part pieces, from where they lie."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

Piece = tuple[int, int, int, int]
"""`(x, y, length, width)`, from the panel's corner."""
X, Y = 0, 1
FIRST_AXES = {"length": (Y,), "width": (X,), "any": (Y, X)}
_MOST_EXAMINED = 300


class Uncuttable(Exception):
    pass


class Section(NamedTuple):
    """A strip, a stack, or the place of one piece: what a stage cuts off between `start` and `end` on its `axis`."""

    axis: int
    start: int
    end: int
    pieces: list[Piece]
    parts: list["Section"]
    """Those of the next stage. Empty after the last."""


def show_piece(piece: Piece) -> str:
    return "the piece of {2} × {3} at ({0}, {1})".format(*piece)


def find_cuts(pieces: Sequence[Piece], stages: int, first_cut: str) -> list[Section]:
    """The strips, in the first direction that works. Cutting wherever one can is never worse, so there is no search."""
    flaws = []
    for axis in FIRST_AXES[first_cut]:
        try:
            return sections(pieces, axis, stages)
        except Uncuttable as flaw:
            flaws.append(str(flaw))
    along = f"with strips along the length, {flaws[0]}; along the width, {flaws[-1]}"
    raise Uncuttable(flaws[0] if flaws[0] == flaws[-1] else along)


def sections(pieces: Sequence[Piece], axis: int, stages: int) -> list[Section]:
    found = list(_apart(pieces, axis))
    for section in found:
        if stages == 1 and len(section.pieces) > 1:
            raise Uncuttable(_why_together(section.pieces))
        if stages > 1:
            section.parts.extend(sections(section.pieces, 1 - axis, stages - 1))
        for piece in section.pieces if stages == 2 else ():
            if piece[axis] != section.start and piece[axis] + piece[2 + axis] != section.end:
                raise Uncuttable(f"{show_piece(piece)} needs two cuts after the last stage; move it to an edge")
    return found


def _apart(pieces: Sequence[Piece], axis: int) -> Iterator[Section]:
    together: list[Piece] = []
    end = 0
    for piece in sorted(pieces, key=lambda piece: piece[axis]):
        if together and piece[axis] >= end:
            yield Section(axis, together[0][axis], end, together, [])
            together = []
        together.append(piece)
        end = max(end, piece[axis] + piece[2 + axis])
    yield Section(axis, together[0][axis], end, together, [])


def _why_together(pieces: list[Piece]) -> str:
    for one, other in combinations(pieces[:_MOST_EXAMINED], 2):
        if all(one[at] < other[at] + other[2 + at] and other[at] < one[at] + one[2 + at] for at in (X, Y)):
            return f"{show_piece(one)} overlaps {show_piece(other)}"
    if all(len(list(_apart(pieces, axis))) == 1 for axis in (X, Y)):
        return f"no cut right across parts {show_piece(pieces[0])} from its {len(pieces) - 1} neighbours"
    return f"it takes another stage to part {show_piece(pieces[0])} from {show_piece(pieces[1])}"
