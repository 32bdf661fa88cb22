"""A solution as JSON and as a table."""

from typing import Any

from cutbench.output.table import Table, plain
from cutbench.solving.bars.labelling import Layout, bars_by_row
from cutbench.solving.bars.solved import SolvedBars
from models.problem.costs import as_number

_OF_A_GROUP = ("status", "bars", "lower_bound", "cost", "cost_bound", "waste", "message")
_SAW_LIST = ("layout", "pattern", "repeat", "length", "count", "label", "offcut")


def as_record(solution: SolvedBars) -> dict[str, Any]:
    return {
        "status": solution.status.value,
        "bars": solution.bars,
        "lower_bound": solution.lower_bound,
        "waste": solution.waste,
        "seconds": solution.seconds,
        "instance": solution.name,
        "method": solution.method,
        "message": solution.message,
        "yield_pct": solution.yield_pct,
        **{key: getattr(solution, key) for key in ("patterns_used", "open_stacks", "open_stacks_proved")},
        "stock_length": max(part.cut_list.in_units(part.cut_list.stock_length) for part in solution.parts),
        **{key: solution.cut_list.in_units(getattr(solution.cut_list, key)) for key in ("kerf", "trim")},
        "unit": solution.cut_list.unit or None,
        "cost": solution.cost,
        "cost_bound": solution.cost_bound,
        "plan": _entries(solution),
        "stock_used": [entry for part in solution.parts for entry in _stock_used(part)],
        "surplus": _surplus(solution),
        "materials": [
            {"material": group.material} | {key: getattr(group, key) for key in _OF_A_GROUP}
            for group in solution.groups
        ],
        **({"tradeoff": _trade_off(solution)} if any(part.tradeoff for part in solution.parts) else {}),
        "remarks": list(solution.remarks),
        "trace": solution.trace,
        "metrics": {name: plain(value) for name, value in solution.metrics.items()},
    }


def _trade_off(solution: SolvedBars) -> list[dict[str, Any]]:
    return [
        {key: getattr(option, key) for key in ("bars", "patterns_used", "cost", "waste", "open_stacks")}
        | ({"material": option.material} if option.material else {})
        | {"plan": _entries(option), "surplus": _surplus(option)}
        for part in solution.parts
        for option in part.tradeoff
    ]


def _numbered_layouts(solution: SolvedBars) -> list[tuple[SolvedBars, Layout, int]]:
    """With a pattern number that runs through all the materials."""
    numbered: list[tuple[SolvedBars, Layout, int]] = []
    for part in solution.parts:
        before = numbered[-1][2] if numbered else 0
        numbered += [(part, layout, before + layout.pattern) for layout in part.layouts]
    return numbered


def _entries(solution: SolvedBars) -> list[dict[str, Any]]:
    return [
        {
            "repeat": layout.repeat,
            "pieces": [part.cut_list.in_units(run.length) for run in layout.runs for _ in range(run.count_)],
            "labels": [run.label for run in layout.runs for _ in range(run.count_)],
            "offcut": part.cut_list.in_units(layout.offcut),
            "pattern": pattern,
            "stock_length": part.cut_list.in_units(layout.bar),
            **(
                {"stock_cost": as_number(part.cut_list.stock[layout.stock_row].price)}
                if part.cut_list.is_priced
                else {}
            ),
            **({"material": part.material} if part.material else {}),
            **({} if part.min_offcut is None else {"remnant": part.portion().is_remnant(layout)}),
        }
        for part, layout, pattern in _numbered_layouts(solution)
    ]


def _surplus(solution: SolvedBars) -> list[dict[str, Any]]:
    return [
        {"length": part.cut_list.in_units(length), "count": count, "label": label}
        | ({"material": part.material} if part.material else {})
        for part in solution.parts
        for length, count, label in part.surplus
    ]


def _stock_used(solution: SolvedBars) -> list[dict[str, Any]]:
    rows = [(solution.cut_list.stock[row], bars) for row, bars in sorted(bars_by_row(solution.layouts).items())]
    return [
        {
            "length": solution.cut_list.in_units(row.length),
            "bars": bars,
            "cost": as_number(row.price),
            "label": row.label,
        }
        | {"from_rack": row.count_ is not None}
        | ({"material": solution.material} if solution.material else {})
        for row, bars in rows
    ]


def as_saw_list(solution: SolvedBars) -> Table:
    """One row for each run of equal pieces in a layout. Stock and material are named where there are several."""
    if options := [option for part in solution.parts for option in part.tradeoff]:
        tables = [as_saw_list(option) for option in options]
        rows = [
            [option.bars, option.patterns_used, option.material, *row[: len(_SAW_LIST) + 1]]
            for option, table in zip(options, tables, strict=True)
            for row in table.rows
        ]
        return Table(["bars", "patterns", "material", *tables[0].columns[: len(_SAW_LIST) + 1]], rows)
    more = solution.groups or solution.cut_list.stock_rows
    rows = [
        [
            *(number, pattern, layout.repeat, part.cut_list.in_units(run.length), run.count_, run.label),
            part.cut_list.in_units(layout.offcut),
            *([part.cut_list.in_units(layout.bar), part.material] if more else []),
        ]
        for number, (part, layout, pattern) in enumerate(_numbered_layouts(solution), 1)
        for run in layout.runs
    ]
    return Table(
        [
            *_SAW_LIST,
            *(["stock_length", "material"] if more else []),
        ],
        rows,
    )
