"""A stored plan for people to read. This part of a problem's contract lives here, with the terminal and the palette."""

import json
from collections.abc import Callable
from dataclasses import asdict
from functools import singledispatch
from typing import Any, NamedTuple

from cutbench.output.table import Figure, Table
from cutbench.solving.bars.solution import Solution
from cutbench.solving.panels.solution import PanelSolution
from cutbench.solving.solved import bound_in_bars
from models.problem.bars.cut_list import CutList
from models.problem.bars.instance import ANY_SURPLUS
from models.problem.costs import show_amount
from models.problem.lengths import show_length
from models.problem.outcome import Status
from models.problem.panels.cut_list import PanelCutList
from models.problem.problems import problem_of
from models.text import some_of

_MOST_LAYOUTS, _MOST_PANELS = 100, 12


class Drawing(NamedTuple):
    headline: str
    records: Callable[[], Any]
    """The plan for JSON."""
    print: Callable[[], None]
    svg: Callable[[], str] | None = None


@singledispatch
def drawing_of(cut_list: Any, name: str, status: Status, plan: Any, bound: int, message: str | None) -> Drawing:
    """A problem with no drawing of its own shows the plan as it is stored."""
    instance, text = cut_list.to_instance(), plan.to_json() if plan else "[]"
    words = problem_of(instance).show_cost(plan.cost(instance), instance, cut_list) if plan else "No plan"
    return Drawing(f"{words} ({status})", lambda: json.loads(text), lambda: print(text))


@drawing_of.register
def _of_bars(cut_list: CutList, name: str, status: Status, plan: Any, bound: int, message: str | None) -> Drawing:
    solved = Solution(name, "", cut_list, status, plan, bound_in_bars(cut_list, bound), 0, message, whole_bound=bound)
    return _drawing(solved, _MOST_LAYOUTS)


@drawing_of.register
def _of_panels(
    cut_list: PanelCutList, name: str, status: Status, plan: Any, bound: int, message: str | None
) -> Drawing:
    in_panels = bound_in_bars(cut_list, bound)
    return _drawing(
        PanelSolution(name, "", cut_list, status, plan, in_panels, 0, message, whole_bound=bound), _MOST_PANELS
    )


def _drawing(solved: Solution | PanelSolution, most_layouts: int) -> Drawing:
    return Drawing(
        solved.headline(), lambda: solved.as_dict()["plan"], solved.draw, lambda: solved.as_svg(most_layouts)
    )


@singledispatch
def items_of(cut_list: Any) -> tuple[str, Table]:
    """Its stock in words, and its item types."""
    return "", Table(["as stored"], [[cut_list.to_json()]])


@items_of.register
def _items_of_bars(cut_list: CutList) -> tuple[str, Table]:
    def show(length: int) -> str:
        return show_length(cut_list, length, with_unit=True)

    stock = [
        show(row.length)
        + (f" × {row.count_:,}" if row.count_ else "")
        + ("" if row.price is None else f" at {show_amount(row.price)}")
        for row in cut_list.stock
    ]
    saw = {
        "kerf": cut_list.kerf and show(cut_list.kerf),
        "trim": cut_list.trim and show(cut_list.trim),
        "pieces a bar at most": cut_list.max_pieces,
        "offcuts of at most": cut_list.max_offcut is not None and show(cut_list.max_offcut),
        "set-up cost": cut_list.setup_cost and show_amount(cut_list.setup_cost),
    }
    words = "; ".join([f"Bars of {some_of(stock, 12)}", *(f"{name} {value}" for name, value in saw.items() if value)])
    width = 2 + any(label for *_, label in cut_list.rows)
    rows = [[Figure(show(length)), demand, label][:width] for length, demand, label in cut_list.rows]
    for row, surplus in zip(rows, cut_list.surplus, strict=False):
        row.append(Figure("any") if surplus == ANY_SURPLUS else surplus)
    return f"{words}.", Table(
        ["length", "demand", "label"][:width] + ["surplus allowed"] * bool(cut_list.surplus), rows
    )


@items_of.register
def _items_of_panels(cut_list: PanelCutList) -> tuple[str, Table]:
    def show(length: int) -> str:
        return show_length(cut_list, length, with_unit=True)

    stock = [
        f"{show_length(cut_list, row.length)} × {show(row.width)}"
        + (f" ({row.count_:,} in stock)" if row.count_ else "")
        + ("" if row.price is None else f" at {show_amount(row.price)}")
        for row in cut_list.stock
    ]
    saw = [f"{name} {show(size)}" for name, size in (("kerf", cut_list.kerf), ("trim", cut_list.trim)) if size]
    first_cut = "either way" if cut_list.first_cut == "any" else f"along the {cut_list.first_cut}"
    words = "; ".join([f"Panels of {some_of(stock, 12)}", f"{cut_list.stages} stages, the first {first_cut}", *saw])
    columns = ["length", "width", "demand", "grain", "label"][: 4 + any(row.label for row in cut_list.rows)]
    rows = [
        [Figure(show(length)), Figure(show(width)), demand, grain or "may rotate", label][: len(columns)]
        for length, width, demand, label, grain in cut_list.rows
    ]
    return f"{words}.", Table(columns, rows)


def whole_instance(cut_list: Any) -> dict[str, Any]:
    """As a method and a certificate have it, with what turns its numbers into the author's."""
    fields = asdict(instance := cut_list.to_instance())
    if isinstance(cut_list, CutList):
        del fields["stock_list"]
        fields["stocks"] = list(map(asdict, instance.stocks))
    elif isinstance(cut_list, PanelCutList):
        fields["items"] = [item._asdict() for item in instance.items]
    authored = {key: getattr(cut_list, key) for key in ("scale", "unit", "kerf", "trim") if hasattr(cut_list, key)}
    return fields | authored | {"cost_unit": str(cut_list.cost_unit)}
