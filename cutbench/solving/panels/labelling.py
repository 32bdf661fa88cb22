"""A plan's layouts as they are sawn: on the whole panel, with no kerf in the sizes, and with labels."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from models.problem.lengths import show_length
from models.problem.panels.cut_list import PanelCutList, PanelRow, PartRow
from models.problem.panels.cuts import Piece, X
from models.problem.panels.instance import MAX_PIECES
from models.problem.panels.plan import PanelPlan, with_items
from models.problem.panels.sawing import Cut, sawing


class Part(NamedTuple):
    x: int
    y: int
    length: int
    """Along x, as it lies."""
    width: int
    row: PartRow

    @property
    def rotated(self) -> bool:
        return self.length != self.row.length


@dataclass(frozen=True)
class LabelledLayout:
    """All measures are scaled, as the cut list's are, and from the panel's corner."""

    cut_list: PanelCutList
    repeat: int
    panel: PanelRow
    parts: list[Part]
    cuts: list[Cut]
    """Each position is where the kerf begins."""
    offcut: Piece | None
    """The largest."""

    def size(self, length: int, width: int) -> str:
        return f"{show_length(self.cut_list, length)} × {show_length(self.cut_list, width)}"

    def heading(self) -> str:
        name = f"{self.size(*self.panel[:2])} {self.cut_list.unit} {self.panel.label}"
        used = sum(part.length * part.width for part in self.parts) / (self.panel.length * self.panel.width)
        first = [cut.axis for cut in self.cuts if cut.stage == 1]
        words = [" ".join(name.split()), f"yield {100 * used:.1f}%"]
        words += [f"first cuts along the {'width' if first[0] == X else 'length'}"] if first else []
        return ", ".join([*words, *([f"offcut {self.size(*self.offcut[2:])}"] if self.offcut else [])])

    def contents(self) -> list[str]:
        counts = Counter((part.row, part.rotated) for part in self.parts)
        return [
            f"{count} of {self.size(row.length, row.width)} {row.label}".rstrip() + " (rotated)" * rotated
            for (row, rotated), count in counts.items()
        ]


def lay_out(cut_list: PanelCutList, plan: PanelPlan) -> list[LabelledLayout]:
    """The largest panels first, and then the fullest."""
    instance, found = cut_list.to_instance(), []
    types, left = cut_list.panel_types(), [row.count_ or MAX_PIECES for row in cut_list.stock]
    for layout, rows in with_items(plan, [cut_list.item_of(row) for row in cut_list.rows]):
        panel, repeat = instance.panels[layout.panel], layout.repeat
        own = [
            at
            for at, each in enumerate(types)
            if each and (each.length, each.width, each.cost) == (panel.length, panel.width, panel.cost)
        ]
        for at in sorted(own, key=left.__getitem__):  # what is on the rack goes first
            if times := min(repeat, left[at]):
                parts = [
                    Part(*_sawn(cut_list, piece), cut_list.rows[row])
                    for piece, row in zip(layout.pieces, rows, strict=True)
                ]
                cuts, offcut = sawing(instance, layout)
                cuts, offcut = [_on_the_panel(cut_list, cut) for cut in cuts], _sawn(cut_list, offcut)
                found.append(
                    LabelledLayout(
                        cut_list, times, cut_list.stock[at], parts, cuts, offcut if min(offcut[2:]) > 0 else None
                    )
                )
                repeat, left[at] = repeat - times, left[at] - times
    return sorted(
        found,
        key=lambda each: (-each.panel.length * each.panel.width, -sum(part.length * part.width for part in each.parts)),
    )


def _sawn(cut_list: PanelCutList, piece: Piece) -> Piece:
    x, y, length, width = piece
    return x + cut_list.trim, y + cut_list.trim, length - cut_list.kerf, width - cut_list.kerf


def _on_the_panel(cut_list: PanelCutList, cut: Cut) -> Cut:
    to_kerf = cut_list.trim - cut_list.kerf
    return cut._replace(position=cut.position + to_kerf, start=cut.start + cut_list.trim, end=cut.end + to_kerf)
