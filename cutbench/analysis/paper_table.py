"""The table of a paper: sets or instances down, methods across, the best in bold and a row of totals."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from cutbench.analysis.frame import Results
from cutbench.analysis.measures import charged_seconds
from cutbench.analysis.summary import summarise_results
from cutbench.analysis.summary_tables import records
from cutbench.output.table import Best, Figure, Table, fixed, seconds, significant
from models.errors import InputError, suggest
from models.problem.outcome import Status
from models.text import count_of

ROW_COLUMNS = {"set": ["instance_set"], "instance": ["instance_set", "instance", "instance_id"], "size": ["item_types"]}
NEEDED = ("patterns_used",)
_MOST_CELLS = 500_000


class Quantity(NamedTuple):
    heading: str
    column: str
    """Of the summary."""
    style: Callable[[Any], Figure]
    best: Callable[..., Any] | None = min
    sample: str = "instances"
    """The column that counts the instances behind it."""


def _count(value: float | None) -> Figure:
    return fixed(value, 0)


def _amount(value: float | None) -> Figure:
    return fixed(value, 0 if value is None or value == int(value) else 2)


MEASURES = {
    "gap": Quantity("GAP %", "gap_mean_pct", fixed, sample="gap_instances"),
    "worst-gap": Quantity("worst %", "gap_worst_pct", fixed, sample="gap_instances"),
    "bound-gap": Quantity("to bound %", "paired_bound_gap_pct", fixed, sample="complete"),
    "at-optimum": Quantity("at opt. %", "at_optimum_pct", lambda value: fixed(value, 1), max),
    "proved": Quantity("proved", "proved", _count, max),
    "plans": Quantity("plans", "plans", _count, max),
    "cost": Quantity("", "cost_sum", _amount, sample="complete"),
    "patterns": Quantity("patterns", "patterns_sum", _amount, sample="complete"),
    "time": Quantity("time s", "sgm_s", seconds),
    "mean-time": Quantity("mean s", "charged_s", seconds),
    "time-to-best": Quantity("to best s", "paired_time_to_best_s", seconds, sample="complete"),
    "primal-integral": Quantity("primal int. s", "primal_integral_s", seconds),
}
MEASURES["bars"] = MEASURES["cost"]


def paper_table(results: Results, rows: str, measures: Sequence[str], *, raw: bool = False) -> tuple[Table, list[str]]:
    """Every figure of a row rests on the same instances for each method. `raw` keeps numbers as numbers."""
    known = MEASURES | {name: Quantity(name, name, significant, None) for name in results.metrics}
    for name in measures:
        if name not in known:
            raise InputError(f"there is no measure {name!r}; {suggest(name, known)}")
    chosen = [known[name]._replace(heading=known[name].heading or results.measure) for name in dict.fromkeys(measures)]
    dropped, keys = results.frame["dropped"].to_numpy(bool), ROW_COLUMNS[rows]
    results = replace(results, frame=results.frame[~dropped])
    methods = [str(name) for name in results.variants["variant"] if name in set(results.frame["variant"].unique())]
    if (cells := len(results.frame.drop_duplicates(keys)) * len(methods)) > _MOST_CELLS:
        raise InputError(
            f"that is {cells:,} cells, past the limit of {_MOST_CELLS:,}; choose some with --where, or use export"
        )
    if not methods:
        raise InputError(f"{results.experiment!r} has no results to put in a table; wait for some, or widen --where")
    by_row, by_row_notes = _figures(results, keys)
    overall, overall_notes = _figures(results, [])
    lines = [_line(str(key[rows == "instance"]), own, methods, chosen, raw) for key, own in by_row.items()]
    lines.append(_line("all", overall[()], methods, chosen, raw))
    single = len(chosen) == 1 and not raw
    columns = methods if single else [each.heading for _ in methods for each in chosen]
    groups = [chosen[0].heading] * len(methods) if single else [name for name in methods for _ in chosen]
    is_short = rows != "instance" and any(line[1] != line[2] for line in lines)
    shown = [0] if rows == "instance" else [0, 1, 2] if is_short else [0, 1]
    table = Table(
        [*([rows, "n", "paired"][at] for at in shown), *columns],
        [[*(line[at] for at in shown), *line[3:]] for line in lines],
        keys=len(shown),
        groups=[""] * len(shown) + groups,
        totals=1,
    )
    notes = overall_notes + ["'paired' counts the instances behind the gaps and sums."] * is_short
    if by_row_notes != overall_notes:
        notes.append("The last row pairs the methods over all instances, so it may rest on fewer than the others do.")
    notes += [f"Left out as superseded: {count_of(int(dropped.sum()), 'result')}."] if dropped.any() else []
    return Table(table.full_names, table.rows) if raw else table, notes


def _figures(results: Results, keys: list[str]) -> tuple[dict[tuple[Any, ...], dict[str, dict[str, Any]]], list[str]]:
    """By row and by method."""
    summary, frame = summarise_results(results, by := [*keys, "variant"]), results.frame
    frame = frame[summary.shared]
    has_plan = frame["cost"].notna()
    # As with the GAP, a method with no plan at all in a row does not take the others' figures away.
    takes_part = has_plan.groupby([frame[key] for key in by], observed=True).transform("any")
    complete = has_plan & (has_plan | ~takes_part).groupby(frame["instance_id"]).transform("all")
    paired = {
        "cost_sum": "cost",
        "patterns_sum": "patterns_used",
        "paired_bound_gap_pct": "bound_gap_pct",
        "paired_time_to_best_s": "time_to_best_s",
    }
    values = pd.DataFrame({name: frame[source].where(complete) for name, source in paired.items()}).assign(
        charged_s=charged_seconds(frame), proved=frame["status"] == Status.OPTIMAL, plans=has_plan
    )
    cells = values.groupby([frame[key] for key in dict.fromkeys([*by, "instance_id"])], observed=True)
    means, counts = cells.mean().groupby(level=by, observed=True), cells[["proved", "plans"]].sum()
    more = means[["paired_bound_gap_pct", "paired_time_to_best_s", "charged_s"]].mean()
    more["complete"] = means["cost_sum"].count()
    more = more.join(means[["cost_sum", "patterns_sum"]].sum(min_count=1)).join(
        counts.groupby(level=by, observed=True).sum()
    )
    found: dict[tuple[Any, ...], dict[str, dict[str, Any]]] = {}
    for row in records(summary.table.join(more, on=by)):
        found.setdefault(tuple(row[key] for key in keys), {})[row["variant"]] = row
    notes = [note.replace(" (--unpaired keeps those)", "") for note in summary.notes]
    if left_out := int((has_plan & ~complete).sum()):
        notes.append(f"Sums and gaps leave out {count_of(left_out, 'plan')} on instances where another job has none.")
    return found, notes


def _line(
    name: str, by_method: dict[str, dict[str, Any]], methods: list[str], chosen: list[Quantity], raw: bool
) -> list[Any]:
    columns = []
    for quantity in chosen:
        values = [by_method.get(method, {}).get(quantity.column) for method in methods]
        known, shown = [value for value in values if value is not None], list(map(quantity.style, values))
        best = quantity.style(quantity.best(known)) if quantity.best and known and len(methods) > 1 else None
        columns.append(values if raw else [Best(text) if text == best else text for text in shown])
    instances, *samples = (
        max(row[column] for row in by_method.values()) for column in ("instances", *(each.sample for each in chosen))
    )
    return [
        name,
        *(count if raw else _count(count) for count in (instances, min(samples))),
        *(cell for cells in zip(*columns, strict=True) for cell in cells),
    ]
