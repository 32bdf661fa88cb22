"""The rack as it will be after cutting, as a table that `--stock-file` reads."""

from collections import Counter
from fractions import Fraction

from cutbench.output.table import Table
from cutbench.solving.bars.labelling import bars_by_row
from cutbench.solving.bars.solution import Solution
from models.problem.bars.cut_list import StockRow
from models.problem.costs import Exact, show_amount
from producer.readers.instances import Order


def rack_after(order: Order, solution: Solution) -> Table:
    """Less the bars that are taken, and with the new remnants, which are free."""
    taken: Counter[int] = Counter()
    remnants: list[tuple[StockRow, str]] = []
    for group, part in zip(order.groups, solution.parts, strict=True):
        taken.update({group.rack_rows[row]: bars for row, bars in bars_by_row(part.layouts).items()})
        price = Fraction(0) if part.cut_list.is_priced else None
        material = max(
            [group.material, *(order.rack[at].material for at in group.rack_rows)],
            key=lambda name: name.count(" / ") + bool(name),
        )
        for length, count in sorted(part.remnants.items(), reverse=True):
            remnants.append((StockRow(Fraction(length, part.cut_list.scale), price, count), material))
    kept = [
        (row.stock._replace(count_=row.stock.count_ and row.stock.count_ - taken[at]), row.material)
        for at, row in enumerate(order.rack)
        if row.in_rack
    ]
    rows = [
        [
            _exactly(stock.length),
            stock.count_ or "unlimited",
            None if stock.price is None else _exactly(stock.price),
            stock.label,
            material,
        ]
        for stock, material in kept + remnants
        if stock.count_ != 0
    ]
    unit = solution.cut_list.unit
    columns = [f"length ({unit})" if unit else "length", "count", "cost", "label", "material"]
    filled = [at for at in range(len(columns)) if at < 2 or any(row[at] for row in rows)]
    return Table([columns[at] for at in filled], [[row[at] for at in filled] for row in rows])


def _exactly(amount: Exact) -> str:
    return show_amount(amount) if 10**9 % amount.denominator == 0 else str(amount)
