"""The answer to `solve` for panels, and the forms that it can take."""

import sys
import textwrap
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import IO, Any

from cutbench.output.fitting import terminal_width
from cutbench.output.table import Table, plain
from cutbench.solving.panels.labelling import LabelledLayout, lay_out
from cutbench.solving.solved import Solved
from models.problem.costs import as_number, show_money
from models.problem.lengths import show_length
from models.problem.panels.cut_list import PanelCutList, PanelRow
from models.problem.panels.cuts import X
from models.problem.panels.plan import PanelPlan
from models.text import count_of, printable

_LAYOUTS_IN_A_NOTEBOOK = 12
_OF_A_GROUP = ("material", "status", "bars", "lower_bound", "cost", "cost_bound", "waste", "message")
_SIDES = ("x", "y", "length", "width")


@dataclass(frozen=True)
class PanelSolution(Solved):
    """A plan with its figures. Jupyter draws it. `bars` counts panels."""

    stock_word = "panel"
    cut_list: PanelCutList
    plan: PanelPlan | None

    @property
    def size_unit(self) -> str | None:
        cut_list = self.cut_list
        return cut_list.unit and f"{cut_list.unit}²" if cut_list.has_several_sizes and not cut_list.is_priced else None

    @cached_property
    def _unordered(self) -> list[LabelledLayout]:
        return lay_out(self.cut_list, self.plan) if self.plan else []

    @cached_property
    def layouts(self) -> list[LabelledLayout]:
        """In the order of cutting."""
        return [self._unordered[at] for at in self._cutting_order.positions]

    def _item_types(self) -> list[set[Hashable]]:
        items = [{self.cut_list.item_of(part.row) for part in layout.parts} for layout in self._unordered]
        return [{(*sorted(item[:2]), True) if item.rotate else item[:2] for item in each} for each in items]

    def pieces_by_layout(self) -> Iterator[list[Hashable]]:
        """Each as its exact sizes and its label."""
        scale = self.cut_list.scale
        for layout in self.layouts:
            yield [(Fraction(row.length, scale), Fraction(row.width, scale), row.label) for *_, row in layout.parts]

    @property
    def patterns_used(self) -> int | None:
        return self.bars and sum(len(part.plan.layouts) for part in self.parts if part.plan)

    def _area(self, of: str) -> Fraction:
        return sum(
            (getattr(part.cut_list, of)(part.plan, part.cut_list.to_instance()) for part in self.parts), Fraction()
        )

    @property
    def waste(self) -> float | None:
        """The area that does not end up in a piece: offcuts, kerf and trim."""
        return as_number(self._area("waste")) if self.bars else None

    @property
    def yield_pct(self) -> float | None:
        return float(100 - 100 * self._area("waste") / self._area("area_used")) if self.bars else None

    def facts(self) -> list[str]:
        cut_list = self.cut_list
        saw = [f"{cut_list.stages} stages"]
        saw += [f"kerf {show_length(cut_list, cut_list.kerf, with_unit=True)}"] if cut_list.kerf else []
        saw += [f"trim {show_length(cut_list, cut_list.trim, with_unit=True)} at each edge"] if cut_list.trim else []
        saw += [f"material {self.material}"] if self.material else []
        pieces = count_of(sum(row.demand for part in self.parts for row in part.cut_list.rows), "piece")
        layouts = count_of(sum(len(part.layouts) for part in self.parts), "layout")
        sizes = [f"{pieces} in {layouts}, yield {self.yield_pct:.1f}%"] if self.bars else []
        stock = [
            f"{'From the rack' if row.count_ else 'To buy'}: {count:,} of {part.layouts[0].size(*row[:2])} "
            + " ".join(f"{cut_list.unit} {part.material} {row.label}".split())
            + (f" at {show_money(row.price)} = {show_money(count * row.price)}" if row.price else "")
            for part in self.parts
            for row, count in part.stock_used.items()
        ]
        return [", ".join(saw), *sizes, *self.stacks_in_words(), *map(str.strip, stock), *self.remarks]

    @property
    def stock_used(self) -> Counter[PanelRow]:
        used = Counter[PanelRow]()
        for layout in self.layouts:
            used[layout.panel] += layout.repeat
        return used

    def numbered_layouts(self) -> list[tuple[int, str, LabelledLayout]]:
        """Each with its material."""
        every = [(part.material, layout) for part in self.parts for layout in part.layouts]
        return [(number, *each) for number, each in enumerate(every, 1)]

    def as_dict(self) -> dict[str, Any]:
        """What `cutbench solve --format json` prints."""
        cut_list = self.cut_list
        return {
            **{key: getattr(self, key) for key in ("status", "bars", "lower_bound", "waste", "seconds")},
            "instance": self.name,
            **{
                key: getattr(self, key)
                for key in ("method", "message", "yield_pct", "patterns_used", "cost", "cost_bound")
            },
            **{key: getattr(self, key) for key in ("open_stacks", "open_stacks_proved")},
            "problem": "panels",
            **{key: cut_list.in_units(getattr(cut_list, key)) for key in ("kerf", "trim")},
            "unit": cut_list.unit or None,
            "stages": cut_list.stages,
            "first_cut": cut_list.first_cut,
            "plan": [_entry(material, layout) for _, material, layout in self.numbered_layouts()],
            "materials": [{key: getattr(group, key) for key in _OF_A_GROUP} for group in self.groups],
            "remarks": list(self.remarks),
            "trace": self.trace,
            "metrics": {name: plain(value) for name, value in self.metrics.items()},
        }

    def as_table(self) -> Table:
        """One row for each piece of each layout."""
        columns = ["layout", "repeat", "material", "panel_length", "panel_width", *_SIDES, "rotated", "label"]
        rows = [
            [
                number,
                layout.repeat,
                material,
                *map(layout.cut_list.in_units, (*layout.panel[:2], *part[:4])),
                int(part.rotated),
                part.row.label,
            ]
            for number, material, layout in self.numbered_layouts()
            for part in layout.parts
        ]
        return Table(columns, rows)

    def draw(self, out: IO[str] | None = None) -> None:
        """As the terminal shows it."""
        lines, width = [f"{self.name}: {self.headline()}"], terminal_width()
        lines += [
            line for fact in self.facts() for line in textwrap.wrap(printable(fact), width, break_on_hyphens=False)
        ]
        lines += [f"{group.material}: {group.headline()}" for group in self.groups]
        for number, material, layout in self.numbered_layouts():
            heading = f"Layout {number}, cut {layout.repeat:,} ×: {material}{', ' * bool(material)}{layout.heading()}"
            lines += ["", *textwrap.wrap(printable(heading), width, subsequent_indent="    ")]
            lines += [f"  {each}" for each in layout.contents()]
        lines += ["", "-o plan.pdf draws each layout, with the order of its cuts."] if self.bars else []
        (out or sys.stdout).write("".join(f"{printable(line)}\n" for line in lines))

    def as_svg(self, most_layouts: int | None = None) -> str:
        from cutbench.solving.panels.sheet import sheet_svg

        return sheet_svg(self._top(), self.numbered_layouts(), most_layouts)

    def as_pdf(self) -> bytes:
        from cutbench.solving.panels.sheet import sheet_pdf

        return sheet_pdf(self._top(), self.numbered_layouts())

    def _top(self) -> list[str]:
        return [
            self.name,
            self.headline(),
            *(f"{each.material}: {each.headline()}" for each in self.groups),
            *self.facts(),
        ]

    def _repr_svg_(self) -> str:
        return self.as_svg(_LAYOUTS_IN_A_NOTEBOOK)


def _entry(material: str, layout: LabelledLayout) -> dict[str, Any]:
    units = layout.cut_list.in_units

    def placed(sides: tuple[Any, ...]) -> dict[str, float]:
        return dict(zip(_SIDES, map(units, sides[:4]), strict=True))

    return {
        "repeat": layout.repeat,
        "panel_length": units(layout.panel.length),
        "panel_width": units(layout.panel.width),
        "pieces": [placed(part) | {"rotated": part.rotated, "label": part.row.label} for part in layout.parts],
        "cuts": [
            {"stage": stage, "x" if axis == X else "y": units(position), "from": units(start), "to": units(end)}
            for stage, axis, position, start, end in layout.cuts
        ],
        "offcut": layout.offcut and placed(layout.offcut),
        **({} if layout.panel.price is None else {"panel_cost": as_number(layout.panel.price)}),
        **({"material": material} if material else {}),
    }
