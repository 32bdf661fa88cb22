"""All that is drawn of a plan, in a terminal or on paper."""

from dataclasses import dataclass, field
from functools import cached_property

from cutbench.solving.bars.labelling import Layout, describe_pieces
from models.problem.bars.cut_list import CutList
from models.problem.lengths import show_length


@dataclass(frozen=True)
class Portion:
    """The plan of one material."""

    heading: list[str]
    """Empty where there is only one."""
    cut_list: CutList
    layouts: list[Layout]
    min_offcut: float | None = None

    @cached_property
    def longest_bar(self) -> int:
        return max(layout.bar for layout in self.layouts)

    def show(self, length: int) -> str:
        return show_length(self.cut_list, length)

    def is_remnant(self, layout: Layout) -> bool:
        return self.min_offcut is not None and layout.offcut >= self.min_offcut and layout.offcut > 0

    def words(self, layout: Layout) -> str:
        row, words = self.cut_list.stock[layout.stock_row], describe_pieces(self.cut_list, layout)
        if len(self.cut_list.stock) > 1:
            words = f"from {self.show(layout.bar)}{f' {row.label}'.rstrip()}{' (rack)' if row.count_ else ''}: {words}"
        left = "offcut" if self.min_offcut is None else "remnant" if self.is_remnant(layout) else "scrap"
        return f"{words}; {left} {self.show(layout.offcut)}" if layout.offcut else words


@dataclass(frozen=True)
class Worksheet:
    title: str
    headline: str
    facts: list[str]
    remarks: tuple[str, ...]
    lists: dict[str, list[str]]
    """What to buy, what to take from the rack, what to put back and what is surplus, each under its heading."""
    portions: list[Portion]
    trade_off: list[tuple[str, int]] = field(default_factory=list)
    """The bars of each plan in words, and its patterns."""
