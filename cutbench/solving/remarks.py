"""What whoever saws a plan must know of how its list was read. A note on standard error never reaches the saw."""

from collections.abc import Hashable, Iterator
from typing import Any

from models.text import shorten
from producer.readers.instances import Order

_MOST_COLUMNS = 4


def remarks_on(order: Order, solution: Any) -> tuple[str, ...]:
    differing: dict[str, tuple[str, str]] = {}
    for group, part in zip(order.groups, solution.parts, strict=True):
        for pieces in _shared_stock(part) if group.ignored.columns else ():
            differing = group.ignored.differing(pieces) | differing
    remarks = [f"The list {each}." for each in order.remarks]
    columns = list(differing)
    for column in columns[:_MOST_COLUMNS]:
        one, other = (repr(shorten(text, 30)) if text else "nothing" for text in differing[column])
        name = f"column {column if column.isdecimal() else repr(shorten(column, 30))}"
        where = f"of pieces on one {solution.stock_word}"
        remarks.append(f"Check before cutting: {name} was ignored, and says {one} and {other} {where}.")
    if more := [repr(shorten(column, 30)) for column in columns[_MOST_COLUMNS:]]:
        remarks.append(f"So it is with {', '.join(more)}.")
    if columns:
        remarks.append(
            "If a column sets materials apart, plan again with --group-by NAME; if not, --ignore-column NAME says so."
        )
    return tuple(remarks)


def _shared_stock(solution: Any) -> Iterator[list[Hashable]]:
    """The pieces of each bar or panel that has several."""
    for option in solution.tradeoff or (solution,):
        yield from (pieces for pieces in option.pieces_by_layout() if len(pieces) > 1)
