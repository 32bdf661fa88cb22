"""A result in the author's own units, with labels on the pieces: its figures, and those in words."""

from collections import Counter
from collections.abc import Hashable, Iterator
from fractions import Fraction
from functools import cached_property

from cutbench.solving.bars.labelling import Layout, Run, by_stock_and_repeats, describe_pieces, lay_out, surplus_by_row
from cutbench.solving.bars.worksheet import Portion
from cutbench.solving.solved import Solved
from models.problem.bars.cut_list import CutList
from models.problem.bars.plan import Plan
from models.problem.costs import Exact, as_number, show_amount
from models.problem.lengths import show_length
from models.text import count_of


class SolvedBars(Solved):
    stock_word = "bar"
    cut_list: CutList
    plan: Plan | None
    tradeoff: tuple["SolvedBars", ...]  # type: ignore[assignment]
    groups: tuple["SolvedBars", ...]  # type: ignore[assignment]

    @property
    def size_unit(self) -> str | None:
        return self.cut_list.unit if self.cut_list.has_several_lengths and not self.cut_list.is_priced else None

    @property
    def patterns_used(self) -> int | None:
        return self.bars and sum(len(part.plan.cuts) for part in self.parts if part.plan)

    def _length(self, of: str) -> Exact:
        return sum(Fraction(getattr(part.cut_list, of)(part.plan), part.cut_list.scale) for part in self.parts)

    @property
    def waste(self) -> float | None:
        """All that does not end up in a piece that is in demand: offcuts, kerf, trim and surplus."""
        return as_number(self._length("waste")) if self.bars else None

    @property
    def yield_pct(self) -> float | None:
        return float(100 - 100 * self._length("waste") / self._length("material_used")) if self.bars else None

    @cached_property
    def layouts(self) -> list[Layout]:
        """In the order of cutting."""
        return lay_out(self.cut_list, self.plan, self._cutting_order.positions) if self.plan else []

    def _item_types(self) -> list[list[int]]:
        assert self.plan
        return [[length for length, _ in pattern] for _, pattern, _ in by_stock_and_repeats(self.plan)]

    def pieces_by_layout(self) -> Iterator[list[Hashable]]:
        """Each as its exact length and its label. Two stand for any more that are equal."""
        scale = self.cut_list.scale
        for layout in self.layouts:
            yield [
                (Fraction(length, scale), label) for length, count, label in layout.runs for _ in range(min(2, count))
            ]

    @property
    def surplus(self) -> list[Run]:
        """The pieces that are cut beyond the demand."""
        counts = surplus_by_row(self.cut_list, self.plan) if self.plan else []
        return [Run(row[0], count, row[2]) for row, count in zip(self.cut_list.rows, counts, strict=False) if count]

    @property
    def remnants(self) -> Counter[int]:
        """The offcuts that are worth keeping, by scaled length."""
        kept: Counter[int] = Counter()
        for layout in filter(self.portion().is_remnant, self.layouts):
            kept[layout.offcut] += layout.repeat
        return kept

    def show(self, length: int) -> str:
        """A scaled length as a tape measure has it."""
        return show_length(self.cut_list, length)

    def describe(self, layout: Layout) -> str:
        return describe_pieces(self.cut_list, layout)

    def facts(self) -> list[str]:
        cut_list, unit = self.cut_list, f" {self.cut_list.unit}".rstrip()
        saw = [] if self.groups or cut_list.has_several_lengths else [f"bar {self.show(cut_list.stock_length)}{unit}"]
        saw += [f"kerf {self.show(cut_list.kerf)}{unit}"] if cut_list.kerf else []
        saw += [f"trim {self.show(cut_list.trim)}{unit} at each end"] if cut_list.trim else []
        saw += [f"at most {count_of(cut_list.max_pieces, 'piece')} a bar"] if cut_list.max_pieces else []
        saw += [] if cut_list.max_offcut is None else [f"offcuts of at most {self.show(cut_list.max_offcut)}{unit}"]
        saw += [f"{show_amount(cut_list.setup_cost)} a set-up"] if cut_list.setup_cost else []
        saw += [f"material {self.material}"] if self.material else []
        line = ", ".join(saw)
        return [
            *([line[0].upper() + line[1:]] if saw else []),
            *([self.sizes()] if self.bars else []),
            *self.stacks_in_words(),
        ]

    def sizes(self) -> str:
        pieces = count_of(sum(demand for part in self.parts for _, demand, _ in part.cut_list.rows), "piece")
        if surplus := sum(run.count_ for part in self.parts for run in part.surplus):
            pieces += f" and {surplus:,} surplus"
        exact = self._length("waste")
        waste = show_length(
            CutList(1, (), scale=exact.denominator, unit=self.cut_list.unit), exact.numerator, with_unit=True
        )
        return f"{pieces} in {count_of(self.patterns_used or 0, 'pattern')}, yield {self.yield_pct:.1f}%, waste {waste}"

    def portion(self, *heading: str) -> Portion:
        return Portion(list(heading), self.cut_list, self.layouts, self.min_offcut)
