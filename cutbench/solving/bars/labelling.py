"""A plan as the saw sees it: labelled pieces on the rows of the author's stock."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from models.problem.bars.cut_list import CutList
from models.problem.bars.plan import Pattern, Plan, used_length
from models.problem.lengths import show_length


class Run(NamedTuple):
    """Equal pieces side by side. Lengths here are scaled, as in the cut list."""

    length: int
    count_: int
    label: str


class Layout(NamedTuple):
    """Bars that are cut and labelled alike. Layouts that differ only in their labels share a pattern."""

    pattern: int
    repeat: int
    runs: tuple[Run, ...]
    offcut: int
    """What is left once the last piece is cut free."""
    bar: int = 0
    """Its length."""
    stock_row: int = 0


def by_stock_and_repeats(plan: Plan) -> list[tuple[int, Pattern, int]]:
    return sorted(plan.with_stocks(), key=lambda cut: (cut[2], -cut[0]))


def lay_out(cut_list: CutList, plan: Plan, order: Iterable[int]) -> list[Layout]:
    """`order` has positions in `by_stock_and_repeats`."""
    labels: dict[int, deque[list[Any]]] = {}
    for (length, demand, label), surplus in zip(cut_list.rows, surplus_by_row(cut_list, plan), strict=True):
        labels.setdefault(length, deque()).append([label, demand + surplus])
    rows, layouts = _rows_by_stock_type(cut_list), []
    for number, (repeat, pattern, stock) in enumerate(map(by_stock_and_repeats(plan).__getitem__, order), 1):
        pieces = tuple((size - cut_list.kerf, count) for size, count in pattern)
        while repeat:
            row, left = entry = rows[stock][0]
            taken, bar = min(repeat, left or repeat), cut_list.stock[row].length
            offcut = max(0, bar - 2 * cut_list.trim - used_length(pattern))
            layouts += [
                Layout(number, times, runs, offcut, bar, row) for times, runs in _labelled(pieces, taken, labels)
            ]
            repeat, entry[1] = repeat - taken, left and left - taken
            if entry[1] == 0:
                rows[stock].popleft()
    return layouts


def surplus_by_row(cut_list: CutList, plan: Plan) -> list[int]:
    """The pieces that the plan cuts beyond each row's demand. Rows that share a length take theirs in turn."""
    if not cut_list.surplus:
        return [0] * len(cut_list.rows)
    left, taken = plan.made(), []
    for length, demand, _ in cut_list.rows:
        left[length + cut_list.kerf] -= demand
    for (length, _, _), allowed in zip(cut_list.rows, cut_list.surplus, strict=True):
        taken.append(min(allowed, left[length + cut_list.kerf]))
        left[length + cut_list.kerf] -= taken[-1]
    return taken


def _rows_by_stock_type(cut_list: CutList) -> list[deque[list[Any]]]:
    """Rows of equal length and cost are one stock type. Those with a count are on hand, so they go first."""
    rows: dict[tuple[int, int], deque[list[Any]]] = {}
    for row, stock in sorted(enumerate(cut_list.stock_types()), key=lambda each: not (each[1] and each[1].count)):
        if stock:
            rows.setdefault((-stock.length, stock.cost), deque()).append([row, stock.count])
    return [rows[key] for key in sorted(rows)]


def bars_by_row(layouts: list[Layout]) -> Counter[int]:
    taken: Counter[int] = Counter()
    for layout in layouts:
        taken[layout.stock_row] += layout.repeat
    return taken


def describe_pieces(cut_list: CutList, layout: Layout) -> str:
    runs = [
        f"{run.count_} × " * (run.count_ > 1) + f"{show_length(cut_list, run.length)} {run.label}".strip()
        for run in layout.runs
    ]
    return ", ".join(runs)


def _labelled(
    pieces: Pattern, repeat: int, labels: dict[int, deque[list[Any]]]
) -> Iterator[tuple[int, tuple[Run, ...]]]:
    """Hand out each length's labels in the order of the list. A pattern's bars split where a label runs out."""
    while repeat:
        times = max(1, min(repeat, *(labels[length][0][1] // count for length, count in pieces)))
        runs = []
        for length, count in pieces:
            while count:
                entry = labels[length][0]
                taken = min(count, entry[1])
                runs.append(Run(length, taken, entry[0]))
                count, entry[1] = count - taken, entry[1] - taken * times
                if not entry[1]:
                    labels[length].popleft()
        yield times, tuple(runs)
        repeat -= times
