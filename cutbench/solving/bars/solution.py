"""The answer to `solve`, and the forms that it can take."""

from typing import IO, Any

from cutbench.output.table import Table
from cutbench.solving.bars.labelling import bars_by_row
from cutbench.solving.bars.records import as_record, as_saw_list
from cutbench.solving.bars.solved import SolvedBars
from cutbench.solving.bars.worksheet import Worksheet
from models.problem.costs import show_money
from models.problem.lengths import show_length

_LAYOUTS_IN_A_NOTEBOOK = 30


class Solution(SolvedBars):
    """A plan with its figures. Jupyter draws it."""

    def _repr_svg_(self) -> str:
        return self.as_svg(_LAYOUTS_IN_A_NOTEBOOK)

    def as_dict(self) -> dict[str, Any]:
        """What `cutbench solve --format json` prints."""
        return as_record(self)

    def as_table(self) -> Table:
        return as_saw_list(self)

    def draw(self, out: IO[str] | None = None) -> None:
        """As the terminal shows it."""
        from cutbench.solving.bars.terminal import draw

        draw(self.worksheet(), out)

    def as_svg(self, most_layouts: int | None = None) -> str:
        from cutbench.solving.bars.sheet import sheet_svg

        return sheet_svg(self.worksheet(), most_layouts)

    def as_pdf(self) -> bytes:
        from cutbench.solving.bars.sheet import sheet_pdf

        return sheet_pdf(self.worksheet())

    def worksheet(self) -> Worksheet:
        if options := [option for part in self.parts for option in part.tradeoff]:
            rows = [(self._name_of(option), option.patterns_used or 0) for option in options]
            portions = [option.portion(name, option.sizes()) for option, (name, _) in zip(options, rows, strict=True)]
            return Worksheet(self.name, self.headline(), self.facts(), self.remarks, {}, portions, rows)
        portions = [
            part.portion(f"{part.material}: {part.headline()}", *([part.sizes()] if part.bars else []))
            for part in self.groups
        ]
        return Worksheet(
            self.name, self.headline(), self.facts(), self.remarks, self._stock_lists(), portions or [self.portion()]
        )

    def _name_of(self, option: SolvedBars) -> str:
        return f"{option.material}: " * bool(self.groups) + option.extent()

    def _stock_lists(self) -> dict[str, list[str]]:
        lists: dict[str, list[str]] = {"To buy": [], "From the rack": [], "Back to the rack": [], "Surplus": []}
        for part in self.parts:
            material, cut_list = f" {part.material}" if self.groups else "", part.cut_list
            for row, bars in sorted(
                bars_by_row(part.layouts).items(), key=lambda each: -cut_list.stock[each[0]].length
            ):
                length, price, count, label = cut_list.stock[row]
                words = f"{bars:,} × {show_length(cut_list, length, with_unit=True)}{material} {label}".rstrip()
                words += f" at {show_money(price)} = {show_money(bars * price)}" if price else ""
                lists["From the rack" if count else "To buy"] += [words] if self.groups or cut_list.stock_rows else []
            for length, count in sorted(part.remnants.items(), reverse=True):
                lists["Back to the rack"].append(
                    f"{count:,} × {show_length(cut_list, length, with_unit=True)}{material}"
                )
            for length, count, label in part.surplus:
                size = show_length(cut_list, length, with_unit=True)
                lists["Surplus"].append(f"{count:,} × {size}{material} {label}".rstrip())
        return {heading: rows for heading, rows in lists.items() if rows}
